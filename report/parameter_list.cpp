#include "report/parameter_list.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "math/lie/so3.h"
#include "report/numbers.h"

namespace boresight::report {
namespace {

/// A parameter that was not estimated has a variance of zero.
ParameterRow parameter_row(std::string name, std::string unit, double value, double variance,
                           double scale, int decimals) {
  return {std::move(name), std::move(unit), with_decimals(scale * value, decimals),
          variance == 0 ? "fixed" : "± " + with_digits(scale * std::sqrt(variance), 2)};
}

ParameterRows pose_rows(const Pose& pose, const Mat6& covariance, const char* unit = "mm") {
  const Vec3 rotation = so3::log(pose.R);
  ParameterRows rows;
  for (int i = 0; i < 3; ++i)
    rows.push_back(parameter_row(fmt::format("Rotation {}", "xyz"[i]), "°", rotation[i],
                                 covariance(i, i), to_degrees(1), 3));
  for (int i = 0; i < 3; ++i)
    rows.push_back(parameter_row(fmt::format("Translation {}", "xyz"[i]), unit, pose.t[i],
                                 covariance(3 + i, 3 + i), 1e3, 2));
  return rows;
}

}  // namespace

ParameterRows lens_rows(const Calibration& calibration, std::size_t camera) {
  const Lens& lens = calibration.rig.cameras[camera].lens;
  const MatX covariance = calibration.covariance.block(parameter_names::lens(camera, lens));
  const VecX values = lens.parameters();
  ParameterRows rows;
  for (int i = 0; i < lens.readable_size(); ++i) {
    const bool in_pixels = i < 4;
    rows.push_back(parameter_row(std::string(lens.parameter_names()[i]), in_pixels ? "px" : "",
                                 values[i], covariance(i, i), 1, in_pixels ? 3 : 6));
  }
  if (const double delay = calibration.rig.cameras[camera].line_delay; delay != 0)
    rows.push_back(parameter_row(
        "Line delay", "µs", delay,
        calibration.covariance.block(parameter_names::line_delay(camera))(0, 0), 1e6, 3));
  return rows;
}

ParameterRows camera_imu_rows(const Calibration& calibration, std::size_t camera) {
  const Camera& own = calibration.rig.cameras[camera];
  const Covariance& covariance = calibration.covariance;
  ParameterRows rows = pose_rows(own.T_cam_body, covariance.block(parameter_names::pose(camera)));
  rows.push_back(parameter_row("Time shift", "ms", own.timeshift,
                               covariance.block(parameter_names::timeshift(camera))(0, 0), 1e3, 3));
  return rows;
}

ParameterRows marker_rows(const Calibration& calibration, std::size_t marker) {
  const Marker& own = calibration.rig.markers[marker];
  const Covariance& covariance = calibration.covariance;
  const auto [pose, of_pose] = calibration.marker_in_first_camera(marker);
  ParameterRows rows = pose_rows(pose, of_pose);
  if (const auto sigma = covariance.sigmas(parameter_names::marker_timeshift(marker)))
    rows.push_back(parameter_row("Time shift", "ms", own.timeshift, square((*sigma)[0]), 1e3, 3));
  rows.push_back(parameter_row(
      "Scale", "", own.scale, covariance.block(parameter_names::marker_scale(marker))(0, 0), 1, 4));
  return rows;
}

ParameterRows stereo_rows(const Calibration& calibration, std::size_t camera) {
  const Pose pose = calibration.rig.T_a_b(camera, camera - 1);
  Mat6 covariance = calibration.relative_pose_covariance(camera, camera - 1);
  // Cameras that are fixed to each other move as one, and their variances cancel to rounding error.
  const MatX own = calibration.covariance.block(parameter_names::pose(camera));
  if (covariance.norm() <= 1e-9 * own.norm()) covariance.setZero();

  const Vec3 direction = pose.t.normalized();
  ParameterRows rows = pose_rows(pose, covariance, calibration.rig.small_unit());
  rows.push_back(parameter_row("Baseline", calibration.rig.small_unit(), pose.t.norm(),
                               direction.dot(covariance.bottomRightCorner<3, 3>() * direction), 1e3,
                               2));
  return rows;
}

ParameterRows imu_rows(const Calibration& calibration, std::size_t imu) {
  const Imu& own = calibration.rig.imus[imu];
  const Covariance& covariance = calibration.covariance;
  ParameterRows rows;
  if (imu > 0) {
    rows = pose_rows(own.T_imu_body, covariance.block(parameter_names::imu_pose(imu)));
    rows.push_back(parameter_row("Time shift", "ms", own.timeshift,
                                 covariance.block(parameter_names::imu_timeshift(imu))(0, 0), 1e3,
                                 3));
  }
  const auto add = [&](const char* key, const char* words, const Mat3& matrix, const char* unit,
                       double scale, int decimals) {
    for (int entry = 0; entry < 9; ++entry) {
      const std::string place{"xyz"[entry / 3], "xyz"[entry % 3]};
      const std::string name = parameter_names::imu_matrix(imu, key)[entry % 3 * 3 + entry / 3];
      if (const auto sigma = covariance.sigmas({&name, 1}))
        rows.push_back(parameter_row(fmt::format("{} {}", words, place), unit,
                                     matrix(entry / 3, entry % 3), square((*sigma)[0]), scale,
                                     decimals));
    }
  };
  add("gyro_matrix", "Gyroscope", own.intrinsics.gyro_matrix, "", 1, 5);
  add("accel_matrix", "Accelerometer", own.intrinsics.accel_matrix, "", 1, 5);
  add("g_sensitivity", "g-sensitivity", own.intrinsics.g_sensitivity, "°/s/g",
      to_degrees(kStandardGravity), 4);
  add("accel_levers", "Size effect", own.intrinsics.accel_levers, "mm", 1e3, 2);
  return rows;
}

}  // namespace boresight::report
