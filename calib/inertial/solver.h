#pragma once

#include <span>

#include "calib/halves.h"
#include "calib/inertial/state.h"
#include "core/progress.h"

namespace boresight {

struct InertialSummary {
  bool converged = false;
  Covariance covariance;
  HalfEstimates halves;
  ImuFit fit;
};

/// Refines the state and the lenses together. Between rounds it screens the corners and sets each
/// noise level to what its residuals show, so no stated noise value can skew the result.
InertialSummary solve_inertial(std::span<CameraState> cameras, InertialState& state,
                               const ImuSignal& signal, const Progress& progress);

}  // namespace boresight
