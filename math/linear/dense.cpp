#include "math/linear/dense.h"

#include <Eigen/Cholesky>
#include <cmath>
#include <limits>

namespace boresight::inline math {

namespace {

using Lanes = double __attribute__((vector_size(32), aligned(8), may_alias));
constexpr Eigen::Index kTileRows = 8;
constexpr Eigen::Index kTileColumns = 4;

// Eigen picks its instructions when compiled, and a package must run on any x86-64, so these
// kernels are where the solvers get AVX2 on machines that have it.
#if defined(__x86_64__) && !defined(__clang__)
#define BORESIGHT_WIDE __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define BORESIGHT_WIDE
#endif

/// C = A B^T, for column-major matrices whose rows fill whole tiles; with `upper`, only the tiles
/// that reach the upper triangle.
BORESIGHT_WIDE void multiply_tiles(const double* A, Eigen::Index rows, const double* B,
                                   Eigen::Index columns, Eigen::Index depth, bool upper,
                                   double* C) {
  for (Eigen::Index i = 0; i < rows; i += kTileRows) {
    for (Eigen::Index j = upper ? i : 0; j < columns; j += kTileColumns) {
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

/// C -= a a^T + b b^T, for a square C of any size.
BORESIGHT_WIDE void subtract_two_outer(double* C, Eigen::Index size, const double* a,
                                       const double* b) {
  for (Eigen::Index j = 0; j < size; ++j, C += size) {
    const double x = a[j];
    const double y = b[j];
    Eigen::Index i = 0;
    for (; i + 4 <= size; i += 4)
      *reinterpret_cast<Lanes*>(C + i) -=
          *reinterpret_cast<const Lanes*>(a + i) * x + *reinterpret_cast<const Lanes*>(b + i) * y;
    for (; i < size; ++i) C[i] -= a[i] * x + b[i] * y;
  }
}

template <class Matrix>
MatX padded_to_tiles(const Matrix& matrix) {
  if (matrix.size() == 0) return MatX::Zero(whole_tiles(matrix.rows()), matrix.cols());
  MatX padded(whole_tiles(matrix.rows()), matrix.cols());
  padded.topRows(matrix.rows()) = matrix;
  padded.bottomRows(padded.rows() - matrix.rows()).setZero();
  return padded;
}

}  // namespace

MatX solve_symmetric(const MatX& A, const MatX& B) {
  return A.ldlt().solve(B);
}

void subtract_outer_products(MatX& C, const MatX& W) {
  const VecX none = VecX::Zero(W.rows());
  for (Eigen::Index k = 0; k < W.cols(); k += 2)
    subtract_two_outer(C.data(), C.rows(), W.col(k).data(),
                       k + 1 < W.cols() ? W.col(k + 1).data() : none.data());
}

MatX product(const MatX& A, const MatX& B) {
  if (A.size() == 0 || B.size() == 0) return MatX::Zero(A.rows(), B.cols());
  const MatX left = padded_to_tiles(A);
  const MatX right = padded_to_tiles(B.transpose());
  MatX result(left.rows(), right.rows());
  multiply_tiles(left.data(), left.rows(), right.data(), right.rows(), A.cols(), false,
                 result.data());
  return result.topLeftCorner(A.rows(), B.cols());
}

MatX gram(const MatX& A) {
  const MatX side = padded_to_tiles(A.transpose());
  MatX upper(side.rows(), side.rows());
  upper_products(side.data(), side.rows(), side.cols(), upper.data());
  return upper.topLeftCorner(A.cols(), A.cols()).selfadjointView<Eigen::Upper>();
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

void upper_products(const double* A, Eigen::Index rows, Eigen::Index columns, double* C) {
  multiply_tiles(A, rows, A, rows, columns, true, C);
}

BORESIGHT_WIDE void subtract_columns(const double* A, Eigen::Index rows, const double* x,
                                     Eigen::Index columns, double* y, Eigen::Index used) {
  for (Eigen::Index i = 0; i < used; i += kTileRows) {
    // Even and odd columns are summed apart, so that each sum need not wait for the last.
    Lanes sums[4] = {};
    Eigen::Index j = 0;
    for (; j + 1 < columns; j += 2) {
      const auto* even = reinterpret_cast<const Lanes*>(A + j * rows + i);
      const auto* odd = reinterpret_cast<const Lanes*>(A + (j + 1) * rows + i);
      sums[0] += even[0] * x[j];
      sums[1] += even[1] * x[j];
      sums[2] += odd[0] * x[j + 1];
      sums[3] += odd[1] * x[j + 1];
    }
    if (j < columns) {
      const auto* last = reinterpret_cast<const Lanes*>(A + j * rows + i);
      sums[0] += last[0] * x[j];
      sums[1] += last[1] * x[j];
    }
    auto* out = reinterpret_cast<Lanes*>(y + i);
    out[0] -= sums[0] + sums[2];
    out[1] -= sums[1] + sums[3];
  }
}

BORESIGHT_WIDE void subtract_from_columns(double* A, Eigen::Index rows, const double* x,
                                          Eigen::Index columns, const double* y) {
  for (Eigen::Index i = 0; i < rows; i += kTileRows) {
    const Lanes low = *reinterpret_cast<const Lanes*>(y + i);
    const Lanes high = *reinterpret_cast<const Lanes*>(y + i + 4);
    for (Eigen::Index j = 0; j < columns; ++j) {
      auto* out = reinterpret_cast<Lanes*>(A + j * rows + i);
      const double weight = x[j];
      out[0] -= low * weight;
      out[1] -= high * weight;
    }
  }
}

BORESIGHT_WIDE void dot_columns(const double* A, Eigen::Index rows, const double* y,
                                Eigen::Index columns, double* x) {
  for (Eigen::Index j = 0; j < columns; ++j) {
    Lanes sums[2] = {};
    for (Eigen::Index i = 0; i < rows; i += kTileRows) {
      const auto* a = reinterpret_cast<const Lanes*>(A + j * rows + i);
      const auto* b = reinterpret_cast<const Lanes*>(y + i);
      sums[0] += a[0] * b[0];
      sums[1] += a[1] * b[1];
    }
    sums[0] += sums[1];
    x[j] = (sums[0][0] + sums[0][2]) + (sums[0][1] + sums[0][3]);
  }
}

BORESIGHT_WIDE Vec<kRowBundle> dot_rows(const double* const* rows, Eigen::Index begin,
                                        const double* y, Eigen::Index length) {
  Lanes sums[kRowBundle] = {};
  Eigen::Index k = 0;
  for (; k + 4 <= length; k += 4) {
    const Lanes common = *reinterpret_cast<const Lanes*>(y + k);
#pragma GCC unroll 6
    for (int i = 0; i < kRowBundle; ++i)
      sums[i] += common * *reinterpret_cast<const Lanes*>(rows[i] + begin + k);
  }
  Vec<kRowBundle> result;
#pragma GCC unroll 6
  for (int i = 0; i < kRowBundle; ++i) {
    double sum = (sums[i][0] + sums[i][1]) + (sums[i][2] + sums[i][3]);
    for (Eigen::Index j = k; j < length; ++j) sum += y[j] * rows[i][begin + j];
    result[i] = sum;
  }
  return result;
}

}  // namespace boresight::inline math
