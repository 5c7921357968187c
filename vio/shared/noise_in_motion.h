#pragma once

#include "vio/shared/odometry.h"

namespace boresight::vio {

/// The input, with the noise levels that the estimators should assume for its IMU.
OdometryInput with_noise_in_motion(OdometryInput input);

}  // namespace boresight::vio
