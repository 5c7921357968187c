#pragma once

#include <array>
#include <vector>

#include "math/algebra.h"

namespace boresight::inline math {

/// The cost 2 g.x + x.H x.
struct Quadratic {
  MatX hessian;
  VecX gradient;

  Quadratic& operator+=(const Quadratic& other) {
    hessian += other.hessian;
    gradient += other.gradient;
    return *this;
  }
};

/// A least-squares problem about its minimum, cut into consecutive blocks of time. Each residual is
/// a function of the shared parameters alone, as the local ones follow them.
struct TimeBlocks {
  Quadratic common;  ///< What belongs to no time, such as the priors.
  std::vector<Quadratic> blocks;

  Quadratic sum() const;
  /// The step to the minimum, which is zero for a whole problem.
  VecX step() const;
  /// The inverse of the normal matrix: it holds if the model is right and the noise is white.
  MatX formal_covariance() const;
  /// The earlier and the later blocks, as problems of their own.
  std::array<TimeBlocks, 2> halves() const;
};

/// Errors that a model leaves out last for seconds, so they do not average away as noise does, and
/// the formal covariance cannot see them. They do make the blocks disagree. This is the block
/// jackknife's covariance in each direction in which that is the larger, or the formal one if the
/// blocks differ by no more than chance.
MatX resampled_covariance(const TimeBlocks& problem);

}  // namespace boresight::inline math
