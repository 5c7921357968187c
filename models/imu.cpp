#include "models/imu.h"

#include <Eigen/Geometry>
#include <Eigen/LU>

namespace boresight {

bool ImuIntrinsics::is_ideal() const {
  return gyro_matrix.isIdentity(0) && accel_matrix.isIdentity(0) && g_sensitivity.isZero(0) &&
         offset.gyro.isZero(0) && offset.accel.isZero(0);
}

ImuSample ImuIntrinsics::measure(const ImuSample& ideal, const ImuBias& bias) const {
  return {ideal.stamp,
          gyro_matrix * ideal.gyro + g_sensitivity * ideal.accel + offset.gyro + bias.gyro,
          accel_matrix * ideal.accel + offset.accel + bias.accel};
}

ImuSample ImuIntrinsics::correct(const ImuSample& reading, const ImuBias& bias) const {
  const Vec3 force = accel_matrix.inverse() * (reading.accel - offset.accel - bias.accel);
  return {reading.stamp,
          gyro_matrix.inverse() * (reading.gyro - g_sensitivity * force - offset.gyro - bias.gyro),
          force};
}

std::pair<Mat3, Mat3> split_off_rotation(const Mat3& matrix) {
  const Vec3 x = matrix.row(0).normalized();
  const Vec3 z = x.cross(Vec3(matrix.row(1))).normalized();
  Mat3 R;
  R << x.transpose(), z.cross(x).transpose(), z.transpose();
  return {Mat3(matrix * R.transpose()).triangularView<Eigen::Lower>(), R};
}

}  // namespace boresight
