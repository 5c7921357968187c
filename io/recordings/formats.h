#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/recordings/recording.h"

namespace boresight::io {

/// A way to store a recording. A new one is a file that defines one of these, and a line in the
/// registry in recording.cpp.
///
/// `open` may leave work to open_recording(), which names the streams, finds the size of images
/// where none is set, and gives stamps to frames that have only `frame_names`.
struct RecordingFormat {
  std::string_view description;
  bool (*recognises)(const std::filesystem::path& input);
  Recording (*open)(std::span<const std::filesystem::path> inputs, const RecordingOptions& options);
  /// Whether all inputs of this format are opened together. If not, `inputs` is always one.
  bool joins_inputs = false;
};

/// Adds the IMU tables that lie loose in a folder, as kalibr_bagcreater takes them: "imu*.csv".
/// If there is none, a gyroscope's table and an accelerometer's make one.
void add_loose_imus(const std::filesystem::path& folder, const RecordingOptions& options,
                    Recording& recording);

/// The Gyroflow log that has a video's name; empty if there is none.
std::filesystem::path gcsv_beside(const std::filesystem::path& video);

/// Images that were named one by one: each folder's are taken as if it held no others.
std::vector<CameraStream> cameras_of_image_inputs(std::span<const std::filesystem::path> files);

/// One camera. Its frames are timed if every file is named by its stamp.
CameraStream camera_of_files(std::span<const std::filesystem::path> files, std::string_view label,
                             const std::filesystem::path& origin);

/// The images directly in a folder, in natural order.
std::vector<std::filesystem::path> images_in(const std::filesystem::path& folder);

/// The same, or else those of all the folders below it.
std::vector<std::filesystem::path> images_below(const std::filesystem::path& folder);

/// Makes these files the camera's frames.
void set_image_files(CameraStream& camera, std::span<const std::filesystem::path> files);

/// "/left/image_raw" for "left". Empty if ROS would not take the label as a name.
std::string image_topic(std::string_view label);

}  // namespace boresight::io
