#include "math/linear/skyline.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace boresight::inline math {
namespace {

using Tile = Mat<kTileRows, kTileRows>;

/// L^-T of a factor's diagonal block from `begin` to `end`, filled up with zeros.
Tile transposed_inverse(const SkylineMatrix& factor, int begin, int end) {
  Tile inverse = Tile::Zero();
  for (int i = begin; i < end; ++i) {
    Vec<kTileRows> row = Vec<kTileRows>::Unit(i - begin);
    for (int j = std::max(begin, factor.first_column(i)); j < i; ++j)
      row -= factor.at(i, j) * inverse.col(j - begin);
    inverse.col(i - begin) = row / factor.at(i, i);
  }
  return inverse;
}

/// The inverse among the later rows that reach the present columns. It is carried from the last
/// columns to the first. Beyond `rows`, `values` holds leftovers that no result depends on.
struct ActiveBlock {
  std::vector<int> rows;
  MatX values = MatX::Zero(8 * kTileRows, 8 * kTileRows);

  /// Drops the rows that begin at `column` or later, and makes room for one more tile.
  void reach(const SkylineMatrix& factor, int column) {
    for (Eigen::Index slot = std::ssize(rows) - 1; slot >= 0; --slot) {
      if (factor.first_column(rows[slot]) < column) continue;
      const Eigen::Index last = std::ssize(rows) - 1;
      values.col(slot).head(last + 1) = values.col(last).head(last + 1);
      for (Eigen::Index i = 0; i < last; ++i) values(slot, i) = values(last, i);
      rows[slot] = rows.back();
      rows.pop_back();
    }
    if (const Eigen::Index size = values.rows(); std::ssize(rows) + kTileRows > size) {
      MatX larger = MatX::Zero(size + 4 * kTileRows, size + 4 * kTileRows);
      larger.topLeftCorner(size, size) = values;
      values = std::move(larger);
    }
  }
};

}  // namespace

SkylineMatrix SkylineMatrix::unset(std::vector<int> first_columns) {
  Shape shape{std::move(first_columns), {}};
  std::ptrdiff_t stored = 0;
  for (int row = 0; row < std::ssize(shape.first); ++row) {
    shape.origin.push_back(stored - shape.first[row]);
    stored += row + 1 - shape.first[row];
  }
  SkylineMatrix matrix;
  matrix.shape_ = std::make_shared<const Shape>(std::move(shape));
  matrix.values_.resize(stored);
  return matrix;
}

SkylineMatrix::SkylineMatrix(std::vector<int> first_columns)
    : SkylineMatrix(unset(std::move(first_columns))) {
  set_zero();
}

double SkylineMatrix::quadratic_form(const VecX& x) const {
  double sum = 0;
  for (int i = 0; i < size(); ++i) {
    const int first = first_column(i);
    sum += x[i] * (2 * dot_product(&at(i, first), x.data() + first, i - first) + at(i, i) * x[i]);
  }
  return sum;
}

std::optional<RowBundle> SkylineMatrix::bundle(int row) const {
  if (row < 0 || row + kRowBundle > size() || first_column(row) == row) return std::nullopt;
  RowBundle rows{};
  for (int i = 0; i < kRowBundle; ++i) {
    if (first_column(row + i) != first_column(row)) return std::nullopt;
    rows[i] = &at(row + i, first_column(row));
  }
  return rows;
}

bool SkylineMatrix::factorise_bundle(int row, const VecX& reciprocals) {
  const std::optional<RowBundle> rows = bundle(row);
  if (!rows) return false;
  const int first = first_column(row);
  const std::ptrdiff_t* const origins = &shape_->origin[row];
  for (int j = first; j < row; ++j) {
    const int begin = std::max(first, first_column(j));
    const Vec<kRowBundle> sums = dot_rows(*rows, begin - first, &at(j, begin), j - begin);
    for (int i = 0; i < kRowBundle; ++i) {
      double& entry = values_[origins[i] + j];
      entry = (entry - sums[i]) * reciprocals[j];
    }
  }
  return true;
}

void SkylineMatrix::factorise() {
  VecX reciprocals(size());
  factorise_rows(0, size(), reciprocals);
}

int SkylineMatrix::factorise_rows(int from, int to, VecX& reciprocals) {
  int done = 0;  // The rows of the present bundle are complete up to this column.
  int bundle_end = from;
  for (int i = from; i < std::max(to, bundle_end); ++i) {
    const int first = first_column(i);
    if (i >= bundle_end) {
      const bool is_bundle = factorise_bundle(i, reciprocals);
      bundle_end = i + (is_bundle ? kRowBundle : 1);
      done = is_bundle ? i : first;
    }
    for (int j = done; j < i; ++j) {
      const int begin = std::max(first, first_column(j));
      at(i, j) = (at(i, j) - dot_product(&at(i, begin), &at(j, begin), j - begin)) * reciprocals[j];
    }
    const double floor = kSmallestPivot * at(i, i) + 1e-100;
    const double explained = dot_product(&at(i, first), &at(i, first), i - first);
    at(i, i) = std::sqrt(std::max(at(i, i) - explained, 0.0) + floor);
    reciprocals[i] = 1 / at(i, i);
  }
  return bundle_end;
}

VecX SkylineMatrix::solve_lower(VecX b) const {
  for (int i = 0; i < size(); ++i) {
    const int first = first_column(i);
    b[i] = (b[i] - dot_product(&at(i, first), &b[first], i - first)) / at(i, i);
  }
  return b;
}

VecX SkylineMatrix::solve_upper(VecX b) const {
  for (int i = size() - 1; i >= 0; --i) {
    const int first = first_column(i);
    b[i] /= at(i, i);
    add_scaled(&at(i, first), -b[i], i - first, &b[first]);
  }
  return b;
}

void SkylineMatrix::invert() {
  // With J a few columns, A the later rows that reach them, and Y = -L_AJ L_JJ^-1:
  //   Z_AJ = Z_AA Y,   Z_JJ = L_JJ^-T L_JJ^-1 + Y^T Z_AJ
  ActiveBlock active;
  MatX y_transposed;
  for (int end = size(); end > 0; end -= kTileRows) {
    const int begin = std::max(0, end - kTileRows);
    active.reach(*this, end);
    MatX& z = active.values;
    const Eigen::Index count = std::ssize(active.rows);
    const Tile own = transposed_inverse(*this, begin, end);
    y_transposed.resize(kTileRows, z.rows());
    for (Eigen::Index slot = 0; slot < count; ++slot) {
      const int row = active.rows[slot];
      Vec<kTileRows> y = Vec<kTileRows>::Zero();
      for (int j = std::max(begin, first_column(row)); j < end; ++j)
        y -= at(row, j) * own.col(j - begin);
      std::copy_n(y.data(), kTileRows, y_transposed.col(slot).data());
    }
    multiply_panel(z.data(), z.rows(), count, y_transposed.data(), kTileRows, count, &z(0, count));
    for (Eigen::Index slot = 0; slot < count; ++slot) {
      for (int j = 0; j < kTileRows; ++j) z(count + j, slot) = z(slot, count + j);
    }
    Tile corner;
    multiply_panel(y_transposed.data(), kTileRows, kTileRows, &z(count, 0), z.rows(), count,
                   corner.data());
    add_upper_products(own.data(), kTileRows, kTileRows, corner.data());
    for (int i = 0; i < end - begin; ++i) {
      active.rows.push_back(begin + i);
      for (int j = 0; j <= i; ++j) z(count + i, count + j) = z(count + j, count + i) = corner(j, i);
    }
    for (Eigen::Index slot = 0; slot < std::ssize(active.rows); ++slot) {
      const int row = active.rows[slot];
      for (int j = std::max(begin, first_column(row)); j < std::min(end, row + 1); ++j)
        at(row, j) = z(count + j - begin, slot);
    }
  }
}

MatX SkylineMatrix::trailing_inverse(int count) const {
  SkylineMatrix corner(std::vector<int>(count, 0));
  const int offset = size() - count;
  for (int i = offset; i < size(); ++i) {
    for (int j = std::max(offset, first_column(i)); j <= i; ++j) {
      corner.at(i - offset, j - offset) = at(i, j);
    }
  }
  corner.invert();
  MatX dense(count, count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j <= i; ++j) dense(i, j) = dense(j, i) = corner.at(i, j);
  }
  return dense;
}

}  // namespace boresight::inline math
