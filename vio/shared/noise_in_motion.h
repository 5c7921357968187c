#pragma once

#include "vio/shared/odometry.h"

namespace boresight::vio {

/// The input, with the noise levels that the estimators should assume for its IMU. Stated levels
/// are measured at rest, or copied from elsewhere; vibration and scale errors can make the real
/// ones ten times higher.
///
/// This is variance component estimation, on the keyframe graphs of a few stretches. With e an IMU
/// factor's whitened residual, J its Jacobian, P the states' covariance and A the share of its own
/// covariance that one of the four kinds of noise makes, that kind's variance s is iterated as
///   s <- (s_stated + s sum e^T A e) / (1 + sum trace(A (I - J P J^T)))
/// The stated level counts as one residual, so it stands where the tracks cannot tell.
OdometryInput with_noise_in_motion(OdometryInput input);

}  // namespace boresight::vio
