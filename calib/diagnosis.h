#pragma once

#include "calib/inertial/trajectory.h"
#include "calib/result.h"

namespace boresight {

/// What the fit and the covariance say about a result. docs/findings.md lists the thresholds.
Findings diagnose(const CalibrationResult& result, bool converged);

/// Views taken up to `seconds` apart were treated as simultaneous.
Findings diagnose_lag(double seconds);

Findings diagnose_gaps(const ImuSignal& signal, const Trajectory& trajectory);

}  // namespace boresight
