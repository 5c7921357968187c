#include "math/linear/arrow_factor.h"

#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "math/linear/dense.h"

namespace boresight::inline math {
namespace {

constexpr int kColumnRun = 256;  // Few enough to stay in the cache.

/// Calls work(first, count) for each run of columns, on any thread.
template <class Work>
void for_column_runs(int columns, const Work& work) {
  tbb::parallel_for(0, columns, kColumnRun,
                    [&](int first) { work(first, std::min(kColumnRun, columns - first)); });
}

MatX dense_side(const SkylineMatrix& matrix, int local) {
  MatX side(whole_tiles(matrix.size() - local), local);
  for_column_runs(local, [&](int first, int count) {
    side.middleCols(first, count).setZero();
    for (int i = local; i < matrix.size(); ++i) {
      for (int j = std::max(first, matrix.first_column(i)); j < first + count; ++j)
        side(i - local, j) = matrix.at(i, j);
    }
  });
  return side;
}

/// The upper triangle of side side^T, summed in an order that no thread count changes.
MatX side_products(const MatX& side) {
  constexpr Eigen::Index kLanes = 4;
  std::vector<MatX> sums(kLanes, MatX::Zero(side.rows(), side.rows()));
  tbb::parallel_for(Eigen::Index{0}, kLanes, [&](Eigen::Index lane) {
    MatX part = sums[lane];
    for (Eigen::Index j = lane * kColumnRun; j < side.cols(); j += kLanes * kColumnRun) {
      upper_products(side.col(j).data(), side.rows(),
                     std::min<Eigen::Index>(kColumnRun, side.cols() - j), part.data());
      sums[lane] += part;
    }
  });
  for (Eigen::Index lane = 1; lane < kLanes; ++lane) sums[0] += sums[lane];
  return sums[0];
}

}  // namespace

ArrowFactor::ArrowFactor(const SkylineMatrix& matrix, int arrow)
    : band_(matrix.leading(matrix.size() - arrow)), corner_(std::vector<int>(arrow, 0)) {
  const int local = band_.size();
  tbb::parallel_invoke([&] { band_.factorise(); }, [&] { side_ = dense_side(matrix, local); });
  for (int j = 0; j < local && arrow > 0; ++j) {
    const int first = band_.first_column(j);
    subtract_columns(side_.col(first).data(), side_.rows(), &band_.at(j, first), j - first,
                     side_.col(j).data(), side_.rows());
    side_.col(j) *= 1 / band_.at(j, j);
  }
  const MatX products = side_products(side_);
  for (int i = 0; i < arrow; ++i) {
    for (int j = 0; j <= i; ++j) {
      const bool is_stored = local + j >= matrix.first_column(local + i);
      corner_.at(i, j) = (is_stored ? matrix.at(local + i, local + j) : 0) - products(j, i);
    }
    corner_.at(i, i) = std::max(corner_.at(i, i), 0.0) +
                       SkylineMatrix::kSmallestPivot * matrix.at(local + i, local + i);
  }
  corner_.factorise();
}

VecX ArrowFactor::solve(const VecX& b) const {
  const auto side = side_.topRows(corner_.size());
  const VecX forward = band_.solve_lower(b.head(band_.size()));
  const VecX tail = corner_.solve(b.tail(corner_.size()) - side * forward);
  VecX x(b.size());
  x << band_.solve_upper(forward - side.transpose() * tail), tail;
  return x;
}

void ArrowFactor::substitute_back() {
  for (int j = band_.size() - 1; j >= 0; --j) {
    const int first = band_.first_column(j);
    side_.col(j) *= 1 / band_.at(j, j);
    subtract_from_columns(side_.col(first).data(), side_.rows(), &band_.at(j, first), j - first,
                          side_.col(j).data());
  }
}

MatX ArrowFactor::band_response() && {
  substitute_back();
  return side_.topRows(corner_.size());
}

void ArrowFactor::invert_into(SkylineMatrix& result) && {
  // With Y = A^-1 B, the inverse is [A^-1 + Y S^-1 Y^T, -Y S^-1; -S^-1 Y^T, S^-1].
  const int local = band_.size();
  const int arrow = corner_.size();
  std::optional<SkylineMatrix> band_inverse;
  tbb::parallel_invoke([&] { band_inverse = band_.inverse(); }, [&] { substitute_back(); });
  MatX corner = MatX::Zero(side_.rows(), side_.rows());
  corner.topLeftCorner(arrow, arrow) = trailing_inverse();
  for_column_runs(local, [&](int first, int count) {
    const MatX weighted = product(corner, side_.middleCols(first, count));
    for (int i = first; i < first + count; ++i) {
      const int begin = result.first_column(i);
      dot_columns(side_.col(begin).data(), side_.rows(), weighted.col(i - first).data(),
                  i + 1 - begin, &result.at(i, begin));
      for (int j = begin; j <= i; ++j) result.at(i, j) += band_inverse->at(i, j);
    }
    for (int i = local; i < result.size(); ++i) {
      for (int j = std::max(first, result.first_column(i)); j < first + count; ++j)
        result.at(i, j) = -weighted(i - local, j - first);
    }
  });
  for (int i = local; i < result.size(); ++i) {
    for (int j = std::max(local, result.first_column(i)); j <= i; ++j)
      result.at(i, j) = corner(i - local, j - local);
  }
}

}  // namespace boresight::inline math
