#pragma once

#include "vio/estimators/registry.h"

namespace boresight::vio {

/// One pass with the calibration held. Where it ends for want of anything to see, the estimator
/// starts again once there is. Only a loop can tell where the new part truly lies.
Odometry run_with_restarts(const Estimator& estimator, const OdometryInput& input,
                           const Progress& progress = {});

}  // namespace boresight::vio
