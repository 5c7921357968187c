#include "io/calibrations/format.h"

#include <fmt/format.h>

#include "core/catalogue/formats.h"
#include "core/catalogue/scene.h"
#include "core/setting.h"

namespace boresight::io {

std::filesystem::path CalibrationSource::beside(const std::filesystem::path& name) {
  return other_files.emplace_back(path.parent_path() / name);
}

std::filesystem::path CalibrationSource::take_companion() {
  other_files.push_back(companions.front());
  companions.erase(companions.begin());
  return other_files.back();
}

void CalibrationSource::leave_out(std::string_view what, Severity severity) {
  findings.push_back({rules::kNotRead, severity,
                      fmt::format("{} holds {}, which Boresight leaves out.", path.native(), what),
                      "Keep that file if you need it."});
}

void CalibrationSource::report_guessed_poses(std::string_view setting) {
  findings.push_back({rules::kPoseIsAGuess, Severity::kWarn,
                      fmt::format("{} has {}, so its camera poses may be only a first guess.",
                                  path.native(), setting),
                      "Run boresight check on a recording before relying on them."});
}

std::string default_camera_name(std::size_t place) {
  return fmt::format("cam{}", place);
}

std::string default_camera_topic(std::size_t place) {
  return fmt::format("/cam{}/image_raw", place);
}

void read_length_unit(const YamlNode& node, Rig& rig, CalibrationSource& source) {
  const std::optional<YamlNode> unit = node.find(kLengthUnitKey);
  if (!unit) return;
  if (unit->text() != "none")
    unit->fail("the only unit that can be named is 'none'", "For metres, remove this key");
  if (!std::exchange(rig.is_metric, false)) return;
  source.findings.push_back(
      {rules::kNoUnit, Severity::kWarn,
       fmt::format("The lengths in {} have no unit, and nor has any that follows from them.",
                   source.path.native()),
       "For metres, calibrate with an IMU or with a measured board."});
}

std::string mode_list(std::span<const VideoMode> modes) {
  std::string list;
  for (const VideoMode& mode : modes) {
    const ImageSize size = mode.rig.cameras.front().size;
    list +=
        fmt::format("{}{} ({} x {})", list.empty() ? "" : ", ", mode.name, size.width, size.height);
  }
  return list;
}

Finding mode_chosen(const std::filesystem::path& file, std::span<const VideoMode> modes,
                    const VideoMode& chosen) {
  return {rules::kModeChosen, Severity::kInfo,
          fmt::format("{} holds the video modes {}, of which {} was taken.", file.native(),
                      mode_list(modes), chosen.name),
          "Choose another with " + setting("mode") + " in boresight convert."};
}

void refer_to_first_camera(Rig& rig) {
  const Pose T_body_first = rig.cameras.front().T_cam_body.inverse();
  for (Camera& camera : rig.cameras) camera.T_cam_body = camera.T_cam_body * T_body_first;
  for (Marker& marker : rig.markers) marker.T_marker_body = marker.T_marker_body * T_body_first;
  rig.cameras.front().T_cam_body = {};
}

Finding frame_rate_assumed(std::string_view file, std::string_view key, int rate_hz) {
  return {rules::kFrameRateAssumed, Severity::kInfo,
          fmt::format("A calibration holds no frame rate, so {} says {} Hz.", file, rate_hz),
          fmt::format("Set {} to your camera's.", key)};
}

double read_imu_rate(const YamlNode& node, CalibrationSource& source, Severity if_absent) {
  if (const auto rate = node.find("imu_rate")) return rate->positive_number();
  return assume_imu_rate(source, if_absent);
}

double assume_imu_rate(CalibrationSource& source, Severity severity) {
  const double assumed = ImuNoise().rate_hz;
  source.findings.push_back(
      {rules::kImuRateAssumed, severity,
       fmt::format("{} does not give the IMU's rate, so its noise was read for {} Hz.",
                   source.path.native(), assumed),
       "Add imu_rate beside the noise, or give an imu.yaml with " + setting("imu") + "."});
  return assumed;
}

}  // namespace boresight::io
