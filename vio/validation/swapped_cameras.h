#pragma once

#include <optional>
#include <span>

#include "core/finding.h"
#include "models/rig.h"
#include "models/tracks.h"

namespace boresight::vio {

/// Looks for two cameras whose common features lie behind them, and in front once the two are
/// exchanged. A wrong rotation can do that too, but then the exchange spoils the epipolar lines.
std::optional<Finding> find_swapped_cameras(const Rig& rig, std::span<const FeatureTracks> tracks);

}  // namespace boresight::vio
