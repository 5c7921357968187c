#pragma once

#include <filesystem>

#include "io/recordings/recording.h"

namespace boresight::io {

/// A marker's poses, as docs/poses.md describes them: a table with stamps, a table with a row for
/// each of the camera's frames, or a folder with a file for each. The latter two give an untimed
/// track with the frames' stamps. Odometry may be a planar table too. Throws Error.
PoseTrack read_marker_poses(const std::filesystem::path& path, const CameraStream& camera,
                            bool is_odometry, Findings& findings);

}  // namespace boresight::io
