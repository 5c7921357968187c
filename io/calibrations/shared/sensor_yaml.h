#pragma once

#include <string>

#include "io/calibrations/format.h"

namespace boresight::io {

// A file for each sensor, as EuRoC has them and Kimera-VIO after it. T_BS maps from the sensor to a
// body, which in both is the IMU.

inline constexpr const char* kKimeraImuFile = "ImuParams.yaml";

/// A camera's keys, from T_BS on.
std::string sensor_camera_yaml(const Camera& camera);

/// One camera, on the IMU whose file lies where either layout keeps it.
Calibration read_sensor_yaml(CalibrationSource& source);

}  // namespace boresight::io
