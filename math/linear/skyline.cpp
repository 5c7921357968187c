#include "math/linear/skyline.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "math/linear/dense.h"

namespace boresight::inline math {

SkylineMatrix::SkylineMatrix(std::vector<int> first_columns) {
  Shape shape{std::move(first_columns), {}};
  std::ptrdiff_t stored = 0;
  for (int row = 0; row < std::ssize(shape.first); ++row) {
    shape.origin.push_back(stored - shape.first[row]);
    stored += row + 1 - shape.first[row];
  }
  shape_ = std::make_shared<const Shape>(std::move(shape));
  values_ = VecX::Zero(stored);
}

SkylineMatrix SkylineMatrix::leading(int count) const {
  SkylineMatrix part({shape_->first.begin(), shape_->first.begin() + count});
  part.values_ = values_.head(part.values_.size());
  return part;
}

void SkylineMatrix::set_row_to_sum(int row, std::span<const SkylineMatrix* const> parts,
                                   std::span<const double> weights) {
  std::fill(&at(row, first_column(row)), &at(row, row) + 1, 0.0);
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const int first = parts[k]->first_column(row);
    Eigen::Map<VecX>(&at(row, first), row + 1 - first) +=
        weights[k] * parts[k]->span(row, first, row + 1);
  }
}

double SkylineMatrix::trace_of_product(const SkylineMatrix& part) const {
  double trace = 0;
  for (int i = 0; i < size(); ++i) {
    const int first = part.first_column(i);
    trace += 2 * span(i, first, i).dot(part.span(i, first, i)) + at(i, i) * part.at(i, i);
  }
  return trace;
}

double SkylineMatrix::quadratic_form(const VecX& x) const {
  double sum = 0;
  for (int i = 0; i < size(); ++i) {
    const int first = first_column(i);
    sum += x[i] * (2 * span(i, first, i).dot(x.segment(first, i - first)) + at(i, i) * x[i]);
  }
  return sum;
}

bool SkylineMatrix::factorise_bundle(int row, const VecX& reciprocal) {
  const int first = first_column(row);
  if (first == row || row + kRowBundle > size()) return false;
  std::array<double*, kRowBundle> rows{};
  for (int i = 0; i < kRowBundle; ++i) {
    if (first_column(row + i) != first) return false;
    rows[i] = &at(row + i, first);
  }
  for (int j = first; j < row; ++j) {
    const int begin = std::max(first, first_column(j));
    const Vec<kRowBundle> sums = dot_rows(rows.data(), begin - first, &at(j, begin), j - begin);
    for (int i = 0; i < kRowBundle; ++i)
      rows[i][j - first] = (rows[i][j - first] - sums[i]) * reciprocal[j];
  }
  return true;
}

void SkylineMatrix::factorise() {
  VecX reciprocal(size());
  int done = 0;  // The rows of the present bundle are complete up to this column.
  for (int i = 0, bundle_end = 0; i < size(); ++i) {
    const int first = first_column(i);
    if (i >= bundle_end) {
      const bool is_bundle = factorise_bundle(i, reciprocal);
      bundle_end = i + (is_bundle ? kRowBundle : 1);
      done = is_bundle ? i : first;
    }
    for (int j = done; j < i; ++j) {
      const int begin = std::max(first, first_column(j));
      at(i, j) = (at(i, j) - span(i, begin, j).dot(span(j, begin, j))) * reciprocal[j];
    }
    const double floor = kSmallestPivot * at(i, i) + 1e-100;
    at(i, i) = std::sqrt(std::max(at(i, i) - span(i, first, i).squaredNorm(), 0.0) + floor);
    reciprocal[i] = 1 / at(i, i);
  }
}

VecX SkylineMatrix::solve_lower(VecX b) const {
  for (int i = 0; i < size(); ++i) {
    const int first = first_column(i);
    b[i] = (b[i] - span(i, first, i).dot(b.segment(first, i - first))) / at(i, i);
  }
  return b;
}

VecX SkylineMatrix::solve_upper(VecX b) const {
  for (int i = size() - 1; i >= 0; --i) {
    const int first = first_column(i);
    b[i] /= at(i, i);
    b.segment(first, i - first) -= b[i] * span(i, first, i);
  }
  return b;
}

SkylineMatrix SkylineMatrix::inverse() const {
  // Column j of the inverse needs only the inverse among the later rows that reach column j.
  // That dense block is carried from the last column to the first.
  SkylineMatrix result = *this;
  std::vector<int> active;
  MatX block = MatX::Zero(64, 64);
  VecX column(64);
  for (int j = size() - 1; j >= 0; --j) {
    for (Eigen::Index slot = std::ssize(active) - 1; slot >= 0; --slot) {
      if (first_column(active[slot]) <= j) continue;
      const Eigen::Index last = std::ssize(active) - 1;
      block.col(slot).head(last + 1) = block.col(last).head(last + 1);
      block.row(slot).head(last) = block.row(last).head(last);
      active[slot] = active.back();
      active.pop_back();
    }
    const Eigen::Index count = std::ssize(active);
    if (count == block.rows()) {
      block.conservativeResizeLike(MatX::Zero(count + 32, count + 32));
      column.resize(block.rows());
    }
    for (Eigen::Index slot = 0; slot < count; ++slot) column[slot] = at(active[slot], j) / at(j, j);
    // Rows beyond `count` hold what is left of earlier blocks, and nothing reads their results.
    block.col(count).setZero();
    subtract_columns(block.data(), block.rows(), column.data(), count, block.col(count).data(),
                     whole_tiles(count));
    const auto entries = block.col(count).head(count);
    block.row(count).head(count) = entries.transpose();
    block(count, count) = 1 / square(at(j, j)) - entries.dot(column.head(count));
    active.push_back(j);
    for (Eigen::Index slot = 0; slot <= count; ++slot)
      result.at(active[slot], j) = block(slot, count);
  }
  return result;
}

MatX SkylineMatrix::trailing_inverse(int count) const {
  SkylineMatrix corner(std::vector<int>(count, 0));
  const int offset = size() - count;
  for (int i = offset; i < size(); ++i) {
    for (int j = std::max(offset, first_column(i)); j <= i; ++j) {
      corner.at(i - offset, j - offset) = at(i, j);
    }
  }
  corner = corner.inverse();
  MatX dense(count, count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j <= i; ++j) dense(i, j) = dense(j, i) = corner.at(i, j);
  }
  return dense;
}

}  // namespace boresight::inline math
