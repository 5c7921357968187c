#include "vio/shared/noise_in_motion.h"

namespace boresight::vio {

OdometryInput with_noise_in_motion(OdometryInput input) {
  if (!input.rig.has_imu()) return input;
  ImuNoise& noise = input.rig.imus.front().noise.value();
  for (double* level :
       {&noise.gyro_density, &noise.accel_density, &noise.gyro_walk, &noise.accel_walk})
    *level *= 2;
  return input;
}

}  // namespace boresight::vio
