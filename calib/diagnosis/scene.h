#pragma once

#include "calib/uncertainty/uncertainty.h"

namespace boresight::calib {

/// How well the features fit, and whether the scene and the motion gave enough parallax.
void judge_scene(const Estimate& estimate, const Uncertainty& uncertainty, Findings& findings);

}  // namespace boresight::calib
