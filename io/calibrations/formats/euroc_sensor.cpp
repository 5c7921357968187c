// EuRoC's sensor.yaml, one in each sensor's folder.

#include "io/calibrations/kalibr_imu.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/sensor_yaml.h"

namespace boresight::io {
namespace {

std::vector<NamedFile> write_euroc_sensors(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  std::vector<NamedFile> files;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    files.push_back({default_camera_name(i) + "/sensor.yaml",
                     "sensor_type: camera\n" + sensor_camera_yaml(rig.cameras[i])});
  }
  findings.push_back(frame_rate_assumed("sensor.yaml", "rate_hz"));
  if (rig.has_imu()) {
    const std::optional<ImuNoise>& noise = rig.imus.front().noise;
    files.push_back({"imu0/sensor.yaml", "sensor_type: imu\n" +
                                             plain_matrix("T_BS", Mat4::Identity()) +
                                             (noise ? imu_noise_yaml(*noise, 0, "rate_hz") : "")});
  }
  return files;
}

bool is_euroc_sensor(std::string_view text) {
  return has_yaml_key(text, "T_BS") && has_yaml_key(text, "intrinsics");
}

const FormatLimits kEurocSensorLimits{{kRadtanModel, kEquidistantModel},
                                      {Trait::kImu, Trait::kImuNoise}};

}  // namespace

extern const CalibrationFormat kEurocSensorFormat{
    "euroc",         "EuRoC's sensor.yaml", kEurocSensorLimits,
    is_euroc_sensor, read_sensor_yaml,      write_euroc_sensors};

}  // namespace boresight::io
