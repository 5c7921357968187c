#pragma once

#include "vio/validation.h"

namespace boresight {

/// What the two passes say of the calibration. docs/findings.md lists the thresholds.
Findings judge_validation(const Validation& validation, const OdometryInput& input);

}  // namespace boresight
