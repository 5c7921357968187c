#include "math/linear/dense.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

#include "math/vectors.h"

namespace boresight::inline math {

namespace {

/// Adds A B^T to N columns of one tile of C, or overwrites them. Eight sums are under way at once,
/// which keeps two multipliers busy.
template <int N>
void multiply_tile(const double* A, Eigen::Index rows, const double* B, Eigen::Index columns,
                   Eigen::Index depth, bool adds, double* C) {
  constexpr int kParts = kTileRows / N;
  Lanes<double, N> sums[kTileRows] = {};
  for (Eigen::Index k = 0; k < depth; ++k, A += rows, B += columns) {
#pragma GCC unroll 8
    for (int i = 0; i < kTileRows; ++i)
      sums[i] += load_lanes<N>(A + i % kParts * N) * B[i / kParts];
  }
#pragma GCC unroll 8
  for (int i = 0; i < kTileRows; ++i) {
    double* const out = C + i / kParts * rows + i % kParts * N;
    store_lanes(out, adds ? sums[i] + load_lanes<N>(out) : sums[i]);
  }
}

enum class Tiles { kAll, kUpper, kAddToUpper };

/// C = A B^T, for column-major matrices whose rows fill whole tiles.
void multiply_tiles(const double* A, Eigen::Index rows, const double* B, Eigen::Index columns,
                    Eigen::Index depth, Tiles tiles, double* C) {
  with_lanes<double>([=]<int N>() {
    for (Eigen::Index i = 0; i < rows; i += kTileRows) {
      for (Eigen::Index j = tiles == Tiles::kAll ? 0 : i; j < columns; j += N)
        multiply_tile<N>(A + i, rows, B + j, columns, depth, tiles == Tiles::kAddToUpper,
                         C + j * rows + i);
    }
  });
}

/// C -= a a^T + b b^T, for a square C of any size.
void subtract_two_outer(double* C, Eigen::Index size, const double* a, const double* b) {
  with_lanes<double>([=]<int N>() {
    for (Eigen::Index j = 0; j < size; ++j) {
      double* const out = C + j * size;
      const double x = a[j];
      const double y = b[j];
      Eigen::Index i = 0;
      for (; i + N <= size; i += N)
        store_lanes(out + i,
                    load_lanes<N>(out + i) - (load_lanes<N>(a + i) * x + load_lanes<N>(b + i) * y));
      for (; i < size; ++i) out[i] -= a[i] * x + b[i] * y;
    }
  });
}

/// The sum of N rows of A's columns, each times its x. Four sums are kept apart, so that each need
/// not wait for the last.
template <int N>
Lanes<double, N> combine_columns(const double* A, Eigen::Index rows, const double* x,
                                 Eigen::Index columns) {
  Lanes<double, N> sums[4] = {};
  Eigen::Index j = 0;
  for (; j + 4 <= columns; j += 4) {
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) sums[k] += load_lanes<N>(A + (j + k) * rows) * x[j + k];
  }
  for (; j < columns; ++j) sums[0] += load_lanes<N>(A + j * rows) * x[j];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// As many rows of a bundle's columns Y as stay in the registers.
template <int N>
class BundleTile {
 public:
  static constexpr int kRows = std::min(kTileRows, 2 * N);

  BundleTile(const double* Y, Eigen::Index rows) {
#pragma GCC unroll 12
    for (int i = 0; i < kVectors; ++i)
      vectors_[i] = load_lanes<N>(Y + i / kParts * rows + i % kParts * N);
  }

  void store(double* Y, Eigen::Index rows) const {
#pragma GCC unroll 12
    for (int i = 0; i < kVectors; ++i)
      store_lanes(Y + i / kParts * rows + i % kParts * N, vectors_[i]);
  }

  /// Y -= a x^T, with x that column of X.
  void subtract_column(const double* a, const RowBundle& X, Eigen::Index column) {
#pragma GCC unroll 12
    for (int i = 0; i < kVectors; ++i)
      vectors_[i] -= load_lanes<N>(a + i % kParts * N) * X[i / kParts][column];
  }

  /// a -= Y x, likewise.
  void subtract_from_column(double* a, const RowBundle& X, Eigen::Index column) const {
    Lanes<double, N> parts[kParts];
#pragma GCC unroll 2
    for (int i = 0; i < kParts; ++i) parts[i] = load_lanes<N>(a + i * N);
#pragma GCC unroll 12
    for (int i = 0; i < kVectors; ++i) parts[i % kParts] -= vectors_[i] * X[i / kParts][column];
#pragma GCC unroll 2
    for (int i = 0; i < kParts; ++i) store_lanes(a + i * N, parts[i]);
  }

 private:
  static constexpr int kParts = kRows / N;
  static constexpr int kVectors = kParts * kRowBundle;

  Lanes<double, N> vectors_[kVectors];
};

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
  multiply_tiles(left.data(), left.rows(), right.data(), right.rows(), A.cols(), Tiles::kAll,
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

void add_product(const MatX& A, const VecX& x, VecX& y) {
  with_lanes<double>([&]<int N>() {
    Eigen::Index i = 0;
    for (; i + N <= A.rows(); i += N)
      store_lanes(&y[i], load_lanes<N>(&y[i]) +
                             combine_columns<N>(A.data() + i, A.rows(), x.data(), x.size()));
    for (; i < A.rows(); ++i) {
      for (Eigen::Index j = 0; j < x.size(); ++j) y[i] += A(i, j) * x[j];
    }
  });
}

void upper_products(const double* A, Eigen::Index rows, Eigen::Index columns, double* C) {
  multiply_tiles(A, rows, A, rows, columns, Tiles::kUpper, C);
}

void add_upper_products(const double* A, Eigen::Index rows, Eigen::Index columns, double* C) {
  multiply_tiles(A, rows, A, rows, columns, Tiles::kAddToUpper, C);
}

void multiply_panel(const double* A, Eigen::Index rows, Eigen::Index used, const double* B,
                    Eigen::Index step, Eigen::Index columns, double* C) {
  with_lanes<double>([=]<int N>() {
    for (Eigen::Index i = 0; i < used; i += kTileRows) {
      for (int j = 0; j < kTileRows; j += N)
        multiply_tile<N>(A + i, rows, B + j, step, columns, false, C + j * rows + i);
    }
  });
}

void subtract_columns(const double* A, Eigen::Index rows, const double* x, Eigen::Index columns,
                      double* y, Eigen::Index used) {
  with_lanes<double>([=]<int N>() {
    for (Eigen::Index i = 0; i < used; i += N)
      store_lanes(y + i, load_lanes<N>(y + i) - combine_columns<N>(A + i, rows, x, columns));
  });
}

void dot_columns(const double* A, Eigen::Index rows, const double* y, Eigen::Index columns,
                 double* x) {
  with_lanes<double>([=]<int N>() {
    for (Eigen::Index j = 0; j < columns; ++j) {
      Lanes<double, N> sum{};
      for (Eigen::Index i = 0; i < rows; i += N)
        sum += load_lanes<N>(A + j * rows + i) * load_lanes<N>(y + i);
      x[j] = sum_of_lanes<double, N>(sum);
    }
  });
}

void subtract_from_columns(double* A, Eigen::Index rows, const double* x, Eigen::Index columns,
                           const double* y) {
  with_lanes<double>([=]<int N>() {
    for (Eigen::Index i = 0; i < rows; i += N) {
      const Lanes<double, N> part = load_lanes<N>(y + i);
      for (Eigen::Index j = 0; j < columns; ++j)
        store_lanes(A + j * rows + i, load_lanes<N>(A + j * rows + i) - part * x[j]);
    }
  });
}

void add_scaled(const double* x, double weight, Eigen::Index length, double* y) {
  with_lanes<double, 4>([=]<int N>() {
    Eigen::Index i = 0;
    for (; i + N <= length; i += N)
      store_lanes(y + i, load_lanes<N>(y + i) + weight * load_lanes<N>(x + i));
    for (; i < length; ++i) y[i] += weight * x[i];
  });
}

double dot_product(const double* x, const double* y, Eigen::Index length) {
  return with_lanes<double, 4>([=]<int N>() {
    Lanes<double, N> even{};
    Lanes<double, N> odd{};
    Eigen::Index i = 0;
    for (; i + 2 * N <= length; i += 2 * N) {
      even += load_lanes<N>(x + i) * load_lanes<N>(y + i);
      odd += load_lanes<N>(x + i + N) * load_lanes<N>(y + i + N);
    }
    double rest = 0;
    for (; i < length; ++i) rest += x[i] * y[i];
    return sum_of_lanes<double, N>(even + odd) + rest;
  });
}

Vec<kRowBundle> dot_rows(const RowBundle& X, Eigen::Index begin, const double* y,
                         Eigen::Index length) {
  // The rows are short, so wider vectors would leave too much to the remainder.
  return with_lanes<double, 4>([=]<int N>() {
    Lanes<double, N> sums[kRowBundle] = {};
    Eigen::Index k = 0;
    for (; k + N <= length; k += N) {
      const Lanes<double, N> common = load_lanes<N>(y + k);
#pragma GCC unroll 6
      for (int i = 0; i < kRowBundle; ++i) sums[i] += common * load_lanes<N>(X[i] + begin + k);
    }
    Vec<kRowBundle> result;
#pragma GCC unroll 6
    for (int i = 0; i < kRowBundle; ++i) {
      double sum = sum_of_lanes<double, N>(sums[i]);
      for (Eigen::Index j = k; j < length; ++j) sum += y[j] * X[i][begin + j];
      result[i] = sum;
    }
    return result;
  });
}

void subtract_columns(const double* A, Eigen::Index rows, const RowBundle& X, Eigen::Index columns,
                      double* Y) {
  with_lanes<double>([=]<int N>() {
    for (Eigen::Index i = 0; i < rows; i += BundleTile<N>::kRows) {
      BundleTile<N> tile(Y + i, rows);
      for (Eigen::Index j = 0; j < columns; ++j) tile.subtract_column(A + j * rows + i, X, j);
      tile.store(Y + i, rows);
    }
  });
}

void subtract_from_columns(double* A, Eigen::Index rows, const RowBundle& X, Eigen::Index columns,
                           const double* Y) {
  with_lanes<double>([=]<int N>() {
    for (Eigen::Index i = 0; i < rows; i += BundleTile<N>::kRows) {
      const BundleTile<N> tile(Y + i, rows);
      for (Eigen::Index j = 0; j < columns; ++j) tile.subtract_from_column(A + j * rows + i, X, j);
    }
  });
}

}  // namespace boresight::inline math
