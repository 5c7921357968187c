#include "models/dense.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <limits>

namespace boresight {

MatX solve_symmetric(const MatX& A, const MatX& B) {
  return A.ldlt().solve(B);
}

MatX product(const MatX& A, const MatX& B) {
  return A * B;
}

MatX gram(const MatX& A) {
  MatX result = MatX::Zero(A.cols(), A.cols());
  if (A.size() > 0) result.selfadjointView<Eigen::Lower>().rankUpdate(A.transpose());
  result.triangularView<Eigen::StrictlyUpper>() = result.transpose();
  return result;
}

MatX whiten(const MatX& S, MatX B) {
  const Eigen::LLT<MatX> factor(S);
  if (factor.info() != Eigen::Success)
    return B.setConstant(std::numeric_limits<double>::quiet_NaN());
  factor.matrixL().solveInPlace(B);
  return B;
}

SquareRoot square_root(const MatX& hessian, const VecX& gradient) {
  // Cholesky's method, skipping pivots lost in rounding.
  constexpr double kSmallestPivot = 1e-10;
  const Eigen::Index size = gradient.size();
  MatX root = MatX::Zero(size, size);
  VecX residual = VecX::Zero(size);
  for (Eigen::Index i = 0; i < size; ++i) {
    const auto above = root.col(i).head(i);
    const double pivot = hessian(i, i) - above.squaredNorm();
    if (!(pivot > kSmallestPivot * hessian(i, i))) continue;
    root(i, i) = std::sqrt(pivot);
    for (Eigen::Index j = i + 1; j < size; ++j)
      root(i, j) = (hessian(i, j) - above.dot(root.col(j).head(i))) / root(i, i);
    residual[i] = (gradient[i] - above.dot(residual.head(i))) / root(i, i);
  }
  return {std::move(root), std::move(residual)};
}

}  // namespace boresight
