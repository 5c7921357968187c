#pragma once

#include <span>
#include <utility>
#include <vector>

#include "math/linear/skyline.h"

namespace boresight::inline math {

/// Residuals that share one noise level, linearised: the cost is c + 2 g.x + x.H x.
struct GroupEquations {
  SkylineMatrix hessian;
  VecX gradient;
  double cost = 0;
  double rows = 0;

  void set_zero() {
    hessian.set_zero();
    gradient.setZero();
    cost = rows = 0;
  }
};

/// The range within which a group's assumed noise may be rescaled.
struct ScaleLimits {
  double lower = 1;
  double upper = 1;
};

/// A least-squares problem at its solution, for questions about noise and uncertainty.
struct NormalEquations {
  std::vector<GroupEquations> groups;
  int shared_size = 0;

  /// Variance component estimation: the factor by which each group's sigma must grow to explain
  /// its residuals. With H the sum of the groups' H_k / scale_k^2, this is iterated:
  ///   scale_k^2 = cost_k / (rows_k - trace(H^-1 H_k) / scale_k^2)
  std::vector<double> noise_scales(std::span<const ScaleLimits> limits,
                                   int max_iterations = 8) const;

  /// The step that the shared parameters take to the minimum, and their covariance, with each
  /// group's sigma scaled.
  std::pair<VecX, MatX> trailing_solution(std::span<const double> scales) const;

  /// One column for each parameter. With y a step of the shared ones from the minimum, and the
  /// local ones at their best, all parameters lie at basis^T [y; 1] from where they are. Rows of
  /// zeros fill it up to whole tiles.
  MatX minimum_basis(std::span<const double> scales) const;
};

}  // namespace boresight::inline math
