#pragma once

#include "calib/data/estimate.h"

namespace boresight::calib {

/// What the views, the residuals and the covariance say of each lens, and of the board.
void judge_cameras(const CalibrationResult& result, const Covariance& covariance,
                   Findings& findings);

}  // namespace boresight::calib
