#pragma once

#include "vio/validation/validation.h"

namespace boresight::vio {

/// What the two passes say of the calibration. The limits are in core/catalogue/odometry.h.
Findings judge_validation(const Validation& validation, const OdometryInput& input);

/// The first estimator's findings, and those of the others that are new or worse, under their
/// names.
Findings joint_findings(std::span<const Validation> runs);

}  // namespace boresight::vio
