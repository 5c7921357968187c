#pragma once

#include "math/algebra.h"
#include "math/linear/dense.h"
#include "math/solver/loss.h"

namespace boresight::inline math {

/// The normal equations in N unknowns of residuals r that have `Rows` rows and Jacobians J:
///   information = sum w J^T J,   gradient = sum w J^T r,   w = rho'(|r|^2) of the robust loss
template <int Rows, int N>
struct GaussNewtonSystem {
  Mat<N, N> information = Mat<N, N>::Zero();
  Vec<N> gradient = Vec<N>::Zero();
  double squares = 0;  ///< The sum of |r|^2, without the loss.
  int count = 0;

  void add(const Vec<Rows>& residual, const Mat<Rows, N>& jacobian, const Loss& loss = {}) {
    const Mat<N, Rows> weighted = loss.weight(residual.squaredNorm()) * jacobian.transpose();
    information += weighted.lazyProduct(jacobian);
    gradient += weighted.lazyProduct(residual);
    squares += residual.squaredNorm();
    ++count;
  }
  double rms() const { return std::sqrt(squares / count); }
};

/// A set number of undamped Gauss-Newton steps, for a few unknowns that begin near their minimum.
/// `linearise(system)` adds the residuals at the current estimate, and `update(step)` moves it by
/// step = -information^-1 gradient. Returns the system that gave the last step.
template <int Rows, int N, class Linearise, class Update>
GaussNewtonSystem<Rows, N> gauss_newton(int iterations, const Linearise& linearise,
                                        const Update& update) {
  GaussNewtonSystem<Rows, N> system;
  for (int i = 0; i < iterations; ++i) {
    system = {};
    linearise(system);
    update(Vec<N>(-Vec<N>(solve_symmetric(system.information, system.gradient).data())));
  }
  return system;
}

}  // namespace boresight::inline math
