#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "calib/data/input.h"
#include "io/recordings/recording.h"

namespace boresight::jobs {

/// What is known of the robot beside the recording. Each part may be empty.
struct RobotInputs {
  /// A marker's poses: a table, a folder with a file for each image, or a topic.
  std::filesystem::path poses;
  std::filesystem::path odometry;    ///< Likewise.
  std::vector<std::string> heights;  ///< As HeightWords::parse() takes them.
  std::filesystem::path urdf;        ///< Gives the heights that those do not.
};

/// One sensor's height as a user states it: "cam0=0.40", "cam0=0.40:0.002" with a sigma, or
/// "cam0=camera_link" for a link of the URDF. "base=base_footprint" names the odometry's link.
struct HeightWords {
  std::string sensor;
  std::optional<double> metres;
  std::string link;
  double sigma = 0.003;  ///< A tape measure's, or an assembly's against its drawing.

  static std::optional<HeightWords> parse(const std::string& text);
};

/// For the input's sensors. Throws Error.
std::vector<calib::Height> read_heights(const RobotInputs& robot,
                                        const calib::CalibrationInput& input);

/// Makes the recording's reader take these poses along, if they are a topic.
void ask_for_pose_topic(const std::filesystem::path& poses, io::RecordingOptions& options);

/// Reads poses or odometry. `recording` was opened from `inputs` with `options`. Throws Error.
PoseTrack read_poses(const std::filesystem::path& poses, bool is_odometry,
                     std::span<const std::filesystem::path> inputs,
                     const io::RecordingOptions& options, io::Recording& recording);

}  // namespace boresight::jobs
