#pragma once

#include "models/calibration.h"

namespace boresight::calib {

/// What something outside a solver's problem says of its named parameters x, about their estimate:
///   jacobian dx = innovation + noise
struct LinearMeasurement {
  MatX jacobian;
  VecX innovation;
  MatX noise;  ///< Its covariance.

  /// How far it is from the estimate, against what chance allows at a confidence of 99.9 %: 1 at
  /// the limit.
  double disagreement(const Covariance& covariance) const;
  /// The chi-square for each degree of freedom.
  double reduced_chi_square(const Covariance& covariance) const;
};

/// The least-squares solution of both together, with its covariance:
///   K = P H^T (H P H^T + R)^-1,   x' = x + K innovation
/// What was not measured follows through its correlations.
Calibration conditioned(const Calibration& calibration, const LinearMeasurement& measurement);

}  // namespace boresight::calib
