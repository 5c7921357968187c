#pragma once

#include <array>

#include "math/algebra.h"

// Eigen's large-matrix code takes many seconds to compile, so it is compiled once, here.

namespace boresight::inline math {

/// X with A X = B, for a symmetric A that is positive definite or nearly so.
MatX solve_symmetric(const MatX& A, const MatX& B);
MatX product(const MatX& A, const MatX& B);
/// y += A x
void add_product(const MatX& A, const VecX& x, VecX& y);
/// A^T A
MatX gram(const MatX& A);
/// C -= W W^T in one sweep over C, for a W of a few columns.
void subtract_outer_products(MatX& C, const MatX& W);
/// L^-1 B, with L L^T = S. Not finite unless S is positive definite.
MatX whiten(const MatX& S, MatX B);

/// The cost |residual + jacobian x|^2.
struct SquareRoot {
  MatX jacobian;  ///< Upper triangular; a direction with no information has a row of zeros.
  VecX residual;
};

/// The square root of 2 g.x + x.H x, up to a constant. H may be singular.
SquareRoot square_root(const MatX& hessian, const VecX& gradient);

// Kernels on column-major arrays, whose `rows` come from whole_tiles().

inline constexpr int kTileRows = 8;
constexpr Eigen::Index whole_tiles(Eigen::Index rows) {
  return (rows + kTileRows - 1) / kTileRows * kTileRows;
}

/// The upper triangle of C = A A^T, and some entries below it.
void upper_products(const double* A, Eigen::Index rows, Eigen::Index columns, double* C);
/// Adds the same to C.
void add_upper_products(const double* A, Eigen::Index rows, Eigen::Index columns, double* C);
/// C = A B^T in the first `used` rows, for a B of one tile's rows whose columns lie `step` apart.
void multiply_panel(const double* A, Eigen::Index rows, Eigen::Index used, const double* B,
                    Eigen::Index step, Eigen::Index columns, double* C);
/// y -= A x, in the first `used` rows.
void subtract_columns(const double* A, Eigen::Index rows, const double* x, Eigen::Index columns,
                      double* y, Eigen::Index used);
/// A -= y x^T
void subtract_from_columns(double* A, Eigen::Index rows, const double* x, Eigen::Index columns,
                           const double* y);
/// x = A^T y
void dot_columns(const double* A, Eigen::Index rows, const double* y, Eigen::Index columns,
                 double* x);

/// y += weight x, of any length.
void add_scaled(const double* x, double weight, Eigen::Index length, double* y);
/// x . y, of any length.
double dot_product(const double* x, const double* y, Eigen::Index length);

/// So many rows, those of a pose, are worked together. What they share is then read only once.
inline constexpr int kRowBundle = 6;
using RowBundle = std::array<const double*, kRowBundle>;

/// The products of y with the rows of X from column `begin` on. Any length will do.
Vec<kRowBundle> dot_rows(const RowBundle& X, Eigen::Index begin, const double* y,
                         Eigen::Index length);
/// Y -= A X^T
void subtract_columns(const double* A, Eigen::Index rows, const RowBundle& X, Eigen::Index columns,
                      double* Y);
/// A -= Y X
void subtract_from_columns(double* A, Eigen::Index rows, const RowBundle& X, Eigen::Index columns,
                           const double* Y);

}  // namespace boresight::inline math
