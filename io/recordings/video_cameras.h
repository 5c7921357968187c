#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "io/recordings/recording.h"
#include "io/telemetry/embedded.h"

namespace boresight::io {

// Video files as cameras. All of it throws Error or Cancelled.

struct VideoCameras {
  /// One for each picture track. Their stamps are the frames' times in the first file.
  std::vector<CameraStream> cameras;
  std::vector<Stamp> periods;  ///< Of each camera's frames.
  std::vector<Chapter> chapters;
};

/// `files` are the chapters of one recording. A cut, and tracks that cannot be read, go to
/// `recording`.
VideoCameras open_video_cameras(std::span<const std::filesystem::path> files,
                                const Progress& progress, Recording& recording);

/// The same for a logger's video, which has one camera.
CameraStream open_video_camera(const std::filesystem::path& file, const Progress& progress,
                               Recording& recording);

/// Replaces the stamps of a video's frames, and keeps those that ascend. `source` gave them.
void stamp_frames(CameraStream& camera, std::vector<Stamp> stamps,
                  const std::filesystem::path& source, Findings& findings);

/// The video that has this lower-case stem, in any letter case; empty if there is none.
std::filesystem::path find_video(const std::filesystem::path& folder, std::string_view stem);

/// A logger's recording is named by its folder, or by its video there, which has this stem. Empty
/// if the input is neither.
std::filesystem::path logger_folder(const std::filesystem::path& input, std::string_view stem);

}  // namespace boresight::io
