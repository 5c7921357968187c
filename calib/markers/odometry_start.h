#pragma once

#include <optional>
#include <span>
#include <vector>

#include "calib/markers/odometry_model.h"

namespace boresight::calib {

/// From the body's path, T_world_body, in stretches that each have one world and are in order of
/// time. Nothing, and a finding, if the odometry is not of this motion. Without `has_unit` the
/// path's lengths are arbitrary, and the odometry is taken to be in metres.
std::optional<OdometryModel> start_odometry(std::size_t index, const PoseTrack& given,
                                            std::span<const std::vector<StampedPose>> stretches,
                                            bool has_unit, Findings& findings);

/// A lone camera's path has a scale that drifts, and is often far off in places. This is the body's
/// path in metres by the odometry, placed by the directions of that rough path. It has no poses if
/// the odometry places no base.
PoseTrack path_by_odometry(const PoseTrack& given, const std::vector<StampedPose>& rough);

}  // namespace boresight::calib
