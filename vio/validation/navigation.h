#pragma once

#include "vio/validation/validation.h"

namespace boresight::vio {

/// How well the estimator navigated on the calibration as given. The limits are in
/// core/catalogue/odometry.h.
Findings judge_navigation(const Validation& validation, const OdometryInput& input);

}  // namespace boresight::vio
