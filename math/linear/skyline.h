#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "math/linear/dense.h"

namespace boresight::inline math {

/// A symmetric matrix that stores each row from its first non-zero to the diagonal. A trajectory
/// (a band) followed by calibration parameters (an arrow) factorises in this shape with no fill,
/// in time linear in its length. Unlike the sparse libraries it also gives the inverse's entries.
class SkylineMatrix {
 public:
  static constexpr double kSmallestPivot = 1e-14;  // Of the diagonal entry: the level of rounding.

  /// With its entries still to be written.
  static SkylineMatrix unset(std::vector<int> first_columns);
  /// A matrix of zeros, given each row's first column.
  explicit SkylineMatrix(std::vector<int> first_columns);

  int size() const { return static_cast<int>(shape_->first.size()); }
  int first_column(int row) const { return shape_->first[row]; }
  /// For first_column(row) <= column <= row.
  double& at(int row, int column) { return values_[shape_->origin[row] + column]; }
  const double& at(int row, int column) const { return values_[shape_->origin[row] + column]; }

  /// The kRowBundle rows from this one on, if all begin at one column and it is left of `row`.
  std::optional<RowBundle> bundle(int row) const;

  void set_zero() { values_.setZero(); }
  double quadratic_form(const VecX& x) const;

  /// Becomes its Cholesky factor L. A direction with no information gets a tiny pivot, and so a
  /// huge variance, instead of failing.
  void factorise();
  /// The same a few rows at a time: from where it last stopped, up to `to` or a little
  /// beyond. Returns where it stopped. `reciprocals` keeps those of the pivots, one for each row.
  int factorise_rows(int from, int to, VecX& reciprocals);
  /// After factorise(): the solution of A x = b.
  VecX solve(VecX b) const { return solve_upper(solve_lower(std::move(b))); }
  VecX solve_lower(VecX b) const;
  VecX solve_upper(VecX b) const;
  /// After factorise(): becomes the entries of A's inverse within this shape, by Takahashi's
  /// recursion.
  void invert();
  /// After factorise(): the last `count` rows and columns of A's inverse.
  MatX trailing_inverse(int count) const;

 private:
  SkylineMatrix() = default;

  struct Shape {
    std::vector<int> first;
    std::vector<std::ptrdiff_t> origin;  ///< Where each row's column 0 would be stored.
  };

  /// If a bundle() starts at `row`, does its part left of there. `reciprocals` are of the earlier
  /// rows' pivots.
  bool factorise_bundle(int row, const VecX& reciprocals);

  std::shared_ptr<const Shape> shape_;
  VecX values_;
};

}  // namespace boresight::inline math
