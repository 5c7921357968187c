#pragma once

#include <string>
#include <vector>

#include "models/calibration.h"

namespace boresight::report {

/// One parameter, as people read it.
struct ParameterRow {
  std::string name;
  std::string unit;
  std::string value;
  std::string sigma;  ///< "± 0.012", or "fixed".
};

using ParameterRows = std::vector<ParameterRow>;

ParameterRows lens_rows(const Calibration& calibration, std::size_t camera);
/// T_cam_imu and the time shift.
ParameterRows camera_imu_rows(const Calibration& calibration, std::size_t camera);
/// The transform from the camera before, and their baseline.
ParameterRows stereo_rows(const Calibration& calibration, std::size_t camera);

/// Its pose in the first camera's frame, and its poses' time shift and scale.
ParameterRows marker_rows(const Calibration& calibration, std::size_t marker);

/// Its pose on the first IMU, and what was estimated of its intrinsics; none for an ideal first
/// one.
ParameterRows imu_rows(const Calibration& calibration, std::size_t imu);

}  // namespace boresight::report
