#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/finding.h"
#include "io/base/files.h"
#include "io/calibrations/lens_names.h"
#include "io/text/json.h"
#include "io/text/yaml.h"
#include "models/calibration.h"

namespace boresight::io {

/// A device's cameras at one of its resolutions.
struct VideoMode {
  std::string name;  ///< The maker's: "HD".
  Rig rig;
};

/// A file that is being read, and what its reader learns besides the calibration.
struct CalibrationSource {
  std::filesystem::path path;
  std::string text;
  /// The other files that the user named. A reader removes those that it takes.
  std::vector<std::filesystem::path> companions;
  bool joins_rig = false;  ///< It only adds a camera to those of an earlier file.

  Findings findings;
  std::vector<std::filesystem::path> other_files;  ///< Those that were read too.
  /// Set by a one-camera file whose T_cam_body is in a frame that other files may share. Files
  /// with the same value make a rig.
  std::string shared_frame;
  /// Set by a file that holds several. Its reader returns the first.
  std::vector<VideoMode> modes;

  YamlNode yaml() const { return YamlNode::parse(text, path); }
  YamlNode json() const { return json_node(text, path); }
  /// The path of a file that this one refers to, which is noted as read.
  std::filesystem::path beside(const std::filesystem::path& name);
  /// Takes the first of the companions, which is noted as read.
  std::filesystem::path take_companion();
  /// Reports something in the file that a Calibration has no place for.
  void leave_out(std::string_view what, Severity severity);
  /// For a `setting` with which an estimator finds the cameras' poses as it runs.
  void report_guessed_poses(std::string_view setting);
};

/// What a format has a place for, or demands.
enum class Trait {
  kImu,           ///< It can place the cameras on an IMU,
  kNeedsImu,      ///< and it must.
  kOneTimeshift,  ///< For all cameras.
  kTimeshifts,    ///< One for each.
  kImuNoise,
  kImuIntrinsics,  ///< Scales, misalignment and g-sensitivity.
  kFullImus,       ///< Several IMUs, and the size effect and biases too.
  kLineDelay,
  kNames,
  kTopics,
  kRawImageTopics,  ///< Its consumer subscribes to sensor_msgs/Image alone.
  kOverlaps,
  kStereoPair,    ///< Its consumer takes the first two cameras to overlap.
  kNoUnit,        ///< It can say that lengths are not in metres.
  kOneLensModel,  ///< All cameras must have the same.
  kOneImageSize,
  kEstimator,   ///< It needs the IMU's noise, and has settings besides.
  kFactory,     ///< It comes with a device, and may be for more cameras or another video mode.
  kEverything,  ///< No limit applies.
};

/// Writers are given a calibration that is within these limits.
struct FormatLimits {
  std::vector<std::string_view> lenses;  ///< Our names of its models, the preferred first.
  std::set<Trait> traits;
  std::size_t cameras = SIZE_MAX;
  std::size_t refit_choices = SIZE_MAX;  ///< A refit chooses among this many of `lenses`.

  bool has(Trait trait) const { return traits.contains(trait); }
};

/// One tool's way to store a calibration. A new one is a file that defines one of these, and a
/// line in the registry in calibration_file.cpp.
struct CalibrationFormat {
  std::string_view name;   ///< As users give it: "kalibr".
  std::string_view title;  ///< For messages: "Kalibr's camchain.yaml".
  FormatLimits limits;
  /// Both null for a format that is only written. A camera's name and topic may be left empty.
  bool (*recognises)(std::string_view text) = nullptr;
  Calibration (*read)(CalibrationSource& source) = nullptr;
  /// Null for a format that is only read. Reports any loss that `limits` does not describe.
  std::vector<NamedFile> (*write)(const Calibration& calibration, Findings& findings) = nullptr;
  /// For a file that holds more than a calibration: writes into a copy of the device's own.
  std::vector<NamedFile> (*amend)(const Calibration& calibration, CalibrationSource& dump,
                                  Findings& findings) = nullptr;
};

/// What a camera is called when nothing else says: "cam0" and "/cam0/image_raw".
std::string default_camera_name(std::size_t place);
std::string default_camera_topic(std::size_t place);

/// How our own file and a camera chain mark a rig that is known only up to scale.
inline constexpr const char* kLengthUnitKey = "length_unit";
inline constexpr const char* kNoUnitComment =
    "# THE TRANSLATIONS IN THIS FILE ARE NOT IN METRES: the rig is known only up to scale.\n";
/// Marks the rig, with a finding, if the node says that its lengths have no unit.
void read_length_unit(const YamlNode& node, Rig& rig, CalibrationSource& source);

/// "2K (2208 x 1242), HD (1280 x 720)"
std::string mode_list(std::span<const VideoMode> modes);
Finding mode_chosen(const std::filesystem::path& file, std::span<const VideoMode> modes,
                    const VideoMode& chosen);

/// Makes the first camera the body, as in a rig without an IMU.
void refer_to_first_camera(Rig& rig);

/// For formats that need a frame rate, which is no part of a calibration.
inline constexpr int kAssumedFrameRateHz = 20;
Finding frame_rate_assumed(std::string_view file, std::string_view key,
                           int rate_hz = kAssumedFrameRateHz);

/// The IMU's rate under `imu_rate`. Boresight adds that key to formats that have none; without it
/// the rate is assumed, with a finding, which is a warning where the noise depends on the rate.
double read_imu_rate(const YamlNode& node, CalibrationSource& source, Severity if_absent);
double assume_imu_rate(CalibrationSource& source, Severity severity);

}  // namespace boresight::io
