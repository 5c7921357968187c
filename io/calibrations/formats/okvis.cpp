// The configuration of the first OKVIS.

#include <fmt/format.h>

#include "core/catalogue/formats.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/okvis_sensors.h"

namespace boresight::io {
namespace {

constexpr std::string_view kOkvisCameraSettings = R"(  timestamp_tolerance: 0.004
  # Zeros keep the cameras' poses as they are.
  sigma_absolute_translation: 0.0
  sigma_absolute_orientation: 0.0
  sigma_c_relative_translation: 0.0
  sigma_c_relative_orientation: 0.0
)";

constexpr std::string_view kOkvisSettings = R"(
numKeyframes: 6
numImuFrames: 3
displayImages: false
useDriver: false

ceres_options:
  minIterations: 3
  maxIterations: 12
  timeLimit: 0.04

detection_options:
  threshold: 35.0
  octaves: 0
  maxNoKeypoints: 450

publishing_options:
  publish_rate: 100
  publishLandmarks: true
  landmarkQualityThreshold: 0.01
  maximumLandmarkQuality: 0.06
  maxPathLength: 500
  publishImuPropagatedState: true
  trackedBodyFrame: B
  velocitiesFrame: Wc
)";

std::vector<NamedFile> write_okvis(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  findings.push_back(frame_rate_assumed("okvis.yaml", "camera_rate"));
  if (rig.cameras.front().timeshift != 0) {
    findings.push_back({rules::kEstimatorCaveat, Severity::kInfo,
                        "Only OKVIS's ROS node applies imageDelay.",
                        "With its other programs, subtract imageDelay from the images' stamps."});
  }
  return {{"okvis.yaml",
           fmt::format("{}\nimageDelay: {}\n\ncamera_params:\n  camera_rate: {}\n{}\n"
                       "imu_params:\n{}  tau: 3600.0\n{}  T_Wc_W: {}\n",
                       okvis_cameras_yaml(rig, ""), okvis_image_delay(rig), kAssumedFrameRateHz,
                       kOkvisCameraSettings, okvis_imu_yaml(rig.imus.front()), kOkvisSettings,
                       flat_list(Mat4::Identity()))}};
}

Calibration read_okvis(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  return {read_okvis_rig(top["cameras"], top["imu_params"], top["imageDelay"], source)};
}

bool is_okvis(std::string_view text) {
  return text.find("T_SC") != std::string_view::npos && !has_yaml_key(text, "imu_parameters") &&
         has_yaml_key(text, "cameras");
}

}  // namespace

extern const CalibrationFormat kOkvisFormat{
    "okvis", "OKVIS's configuration", kOkvisLimits, is_okvis, read_okvis, write_okvis};

}  // namespace boresight::io
