#include "models/imu.h"

#include <Eigen/LU>

namespace boresight {

ImuSample ImuIntrinsics::measure(const ImuSample& ideal, const ImuBias& bias) const {
  return {ideal.stamp, gyro_matrix * ideal.gyro + g_sensitivity * ideal.accel + bias.gyro,
          accel_matrix * ideal.accel + bias.accel};
}

ImuSample ImuIntrinsics::correct(const ImuSample& reading, const ImuBias& bias) const {
  const Vec3 force = accel_matrix.inverse() * (reading.accel - bias.accel);
  return {reading.stamp, gyro_matrix.inverse() * (reading.gyro - g_sensitivity * force - bias.gyro),
          force};
}

}  // namespace boresight
