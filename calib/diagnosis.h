#pragma once

#include "calib/inertial/trajectory.h"
#include "calib/result.h"

namespace boresight {

/// What the fit and the covariance say about a result. docs/findings.md lists the thresholds.
Findings diagnose(const CalibrationResult& result, bool converged);

/// Views up to `lag` seconds apart were paired, and `split` of the `shared` pairs disagreed.
Findings diagnose_pairing(double lag, std::size_t split, std::size_t shared);

Findings diagnose_gaps(const ImuSignal& signal, const Trajectory& trajectory);

}  // namespace boresight
