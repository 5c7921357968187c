#pragma once

#include "vio/estimators/registry.h"

namespace boresight::vio {

/// One pass with the calibration held, in which the estimator starts again after each divergence.
///
/// A new part begins where the one before ended, and the gyroscope carries the heading across.
/// Only a loop can tell where it truly lies. After blindness, what the estimator made of the IMU
/// alone is dropped, and it starts again as soon as a camera sees. `first_part` is the plain pass,
/// if that has been made already.
Odometry run_with_restarts(const Estimator& estimator, const OdometryInput& input,
                           const Progress& progress = {}, std::optional<Odometry> first_part = {});

}  // namespace boresight::vio
