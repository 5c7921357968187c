#pragma once

#include <filesystem>
#include <string>

#include "core/finding.h"
#include "math/lie/pose_track.h"

namespace boresight::io {

/// Reads a trajectory, whose format is told by its first row:
///   TUM    seconds, position, quaternion x y z w, between spaces; with 12 more fields, covariances
///   EuRoC  nanoseconds, position, quaternion w x y z, between commas
///   KITTI  the 12 numbers of [R t], row by row, with no time
/// It has at least two poses. Throws Error.
PoseTrack read_trajectory(const std::filesystem::path& path, Findings& findings);

/// A ground robot's path: in each row a stamp, x, y and the heading in radians. Throws Error.
PoseTrack read_planar_trajectory(const std::filesystem::path& path, Findings& findings);

/// In the TUM format. Covariances follow as OpenVINS writes them: the upper triangles of the
/// rotation's, in the body's frame, and of the position's.
std::string trajectory_text(const PoseTrack& track, bool with_covariances = false);

}  // namespace boresight::io
