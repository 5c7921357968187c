#pragma once

#include "calib/data/result.h"

namespace boresight::calib {

/// How each marker's poses were read, how well they fit, and how well they place it.
void judge_markers(const CalibrationResult& fit, const Covariance& covariance, Findings& findings);

}  // namespace boresight::calib
