#include "models/dense.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <limits>

namespace boresight {

namespace {

using Lanes = double __attribute__((vector_size(32), aligned(8), may_alias));
constexpr Eigen::Index kTileRows = 8;
constexpr Eigen::Index kTileColumns = 4;

/// C = A B^T, for column-major matrices whose rows fill whole tiles; with `lower`, only the tiles
/// that reach the lower triangle. Eigen picks its instructions when compiled, and a package must
/// run on any x86-64, so this is where the filters' products get AVX2 on machines that have it.
#if defined(__x86_64__) && !defined(__clang__)
__attribute__((target_clones("arch=x86-64-v3", "default")))
#endif
void multiply_tiles(const double* A, Eigen::Index rows, const double* B, Eigen::Index columns, Eigen::Index depth, bool lower, double* C) {
  for (Eigen::Index i = 0; i < rows; i += kTileRows) {
    for (Eigen::Index j = 0; j < (lower ? i + kTileRows : columns); j += kTileColumns) {
      Lanes sums[kTileColumns][2] = {};
      for (Eigen::Index k = 0; k < depth; ++k) {
        const auto* a = reinterpret_cast<const Lanes*>(A + k * rows + i);
#pragma GCC unroll 4
        for (Eigen::Index c = 0; c < kTileColumns; ++c) {
          sums[c][0] += a[0] * B[k * columns + j + c];
          sums[c][1] += a[1] * B[k * columns + j + c];
        }
      }
#pragma GCC unroll 4
      for (Eigen::Index c = 0; c < kTileColumns; ++c) {
        auto* out = reinterpret_cast<Lanes*>(C + (j + c) * rows + i);
        out[0] = sums[c][0];
        out[1] = sums[c][1];
      }
    }
  }
}

template <class Matrix>
MatX padded_to_tiles(const Matrix& matrix) {
  MatX padded((matrix.rows() + kTileRows - 1) / kTileRows * kTileRows, matrix.cols());
  padded.topRows(matrix.rows()) = matrix;
  padded.bottomRows(padded.rows() - matrix.rows()).setZero();
  return padded;
}

}  // namespace

MatX solve_symmetric(const MatX& A, const MatX& B) {
  return A.ldlt().solve(B);
}

MatX product(const MatX& A, const MatX& B) {
  const MatX left = padded_to_tiles(A);
  const MatX right = padded_to_tiles(B.transpose());
  MatX result(left.rows(), right.rows());
  multiply_tiles(left.data(), left.rows(), right.data(), right.rows(), A.cols(), false,
                 result.data());
  return result.topLeftCorner(A.rows(), B.cols());
}

MatX gram(const MatX& A) {
  const MatX side = padded_to_tiles(A.transpose());
  MatX lower(side.rows(), side.rows());
  multiply_tiles(side.data(), side.rows(), side.data(), side.rows(), A.rows(), true, lower.data());
  return lower.topLeftCorner(A.cols(), A.cols()).selfadjointView<Eigen::Lower>();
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
