// The three files of Kimera-VIO's parameter folder that describe the sensors. imu_time_shift has
// Kalibr's sign.

#include <fmt/format.h>

#include "core/catalogue/formats.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/sensor_yaml.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

constexpr std::string_view kKimeraImuSettings = R"(
# 0 preintegrates with the biases in one factor, and 1 gives them a factor of their own.
imu_preintegration_type: 1
imu_bias_init_sigma: 0.001
imu_integration_sigma: 1.0e-8
n_gravity: [0.0, 0.0, -9.80665]

# These act only if the front end is told to find the time shift for itself.
do_imu_rate_time_alignment: 1
time_alignment_window_size_s: 8.0
time_alignment_variance_threshold_scaling: 30.0
)";

std::vector<NamedFile> write_kimera(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  std::vector<NamedFile> files;
  for (const Camera& camera : rig.cameras) {
    files.push_back({files.empty() ? "LeftCameraParams.yaml" : "RightCameraParams.yaml",
                     fmt::format("{}camera_id: {}\n{}", kOpenCvHeader, opencv_text(camera.name),
                                 sensor_camera_yaml(camera))});
  }
  files.push_back(
      {kKimeraImuFile,
       fmt::format("{}{}{}# Seconds: t_imu = t_cam + imu_time_shift.\n{}: {}\n{}", kOpenCvHeader,
                   plain_matrix("T_BS", Mat4::Identity()),
                   imu_noise_yaml(rig.imus.front().noise.value(), 0, "rate_hz"), kImuTimeShiftKey,
                   yaml_number(rig.cameras.front().timeshift), kKimeraImuSettings)});
  findings.push_back(frame_rate_assumed("each camera's file", "rate_hz"));
  findings.push_back({rules::kEstimatorCaveat, Severity::kInfo,
                      "Kimera-VIO also needs the settings of its front end and back end.",
                      "Copy one of its params folders, and put these files into the copy."});
  return files;
}

bool is_kimera(std::string_view text) {
  return has_yaml_key(text, "camera_id") && has_yaml_key(text, "T_BS") &&
         has_yaml_key(text, "intrinsics") && !has_yaml_key(text, "sensor_type");
}

const FormatLimits kKimeraLimits{
    {kRadtanModel, kEquidistantModel},
    {Trait::kOneLensModel, Trait::kOneImageSize, Trait::kImu, Trait::kNeedsImu,
     Trait::kOneTimeshift, Trait::kImuNoise, Trait::kNames, Trait::kStereoPair, Trait::kEstimator},
    /*cameras=*/2};

}  // namespace

extern const CalibrationFormat kKimeraFormat{"kimera",         "Kimera-VIO's configuration",
                                             kKimeraLimits,    is_kimera,
                                             read_sensor_yaml, write_kimera};

}  // namespace boresight::io
