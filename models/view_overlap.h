#pragma once

#include <cstddef>

#include "models/rig.h"

namespace boresight::inline models {

/// The share of camera a's image that camera b sees too, for a scene 50 baselines away.
double view_overlap(const Rig& rig, std::size_t a, std::size_t b);

}  // namespace boresight::inline models
