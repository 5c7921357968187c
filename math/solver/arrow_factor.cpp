#include "math/solver/arrow_factor.h"

#include <tbb/parallel_pipeline.h>

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "math/linear/dense.h"
#include "math/parallel/loops.h"

namespace boresight::inline math {
namespace {

constexpr int kColumnRun = 256;  // Few enough to stay in the cache.

/// Calls work(first, count) for each run of columns, on any thread.
template <class Work>
void for_column_runs(int columns, const Work& work) {
  parallel_for(columns, kColumnRun,
               [&](int first) { work(first, std::min(kColumnRun, columns - first)); });
}

/// The shape of the sum's first rows.
std::vector<int> common_band(std::span<const ArrowFactor::Part> parts, int arrow) {
  std::vector<int> first(parts.front().matrix->size() - arrow);
  for (int i = 0; i < std::ssize(first); ++i) {
    first[i] = i;
    for (const ArrowFactor::Part& part : parts)
      first[i] = std::min(first[i], part.matrix->first_column(i));
  }
  return first;
}

/// Adds the columns from `begin` to `end` of the parts' row to `sum`, which stands for column
/// `begin`.
void add_row(std::span<const ArrowFactor::Part> parts, int row, int begin, int end, double* sum) {
  for (const auto& [matrix, weight] : parts) {
    const int first = std::max(begin, matrix->first_column(row));
    if (first < end) add_scaled(&matrix->at(row, first), weight, end - first, sum + first - begin);
  }
}

/// Adds each part's product with those columns of a row, given likewise. What is below the diagonal
/// counts twice.
void add_row_products(std::span<const ArrowFactor::Part> parts, int row, int begin, int end,
                      const double* values, double* sums) {
  for (const auto& [matrix, weight] : parts) {
    const int first = std::max(begin, matrix->first_column(row));
    if (first < end)
      *sums +=
          2 * weight * dot_product(&matrix->at(row, first), values + first - begin, end - first);
    if (end > row) *sums -= weight * matrix->at(row, row) * values[row - begin];
    ++sums;
  }
}

/// -A B for `count` of B's columns, and perhaps some more. Their rows fill whole tiles.
MatX negated_product(const MatX& A, const MatX& B, int first, int count) {
  MatX result = MatX::Zero(A.rows(), count + kRowBundle);
  for (int j = 0; j < count; j += kRowBundle) {
    RowBundle columns{};
    for (int i = 0; i < kRowBundle; ++i)
      columns[i] = B.col(first + std::min(j + i, count - 1)).data();
    subtract_columns(A.data(), A.rows(), columns, A.cols(), result.col(j).data());
  }
  return result;
}

/// Columns on their way through the factorisation.
struct ColumnRun {
  int first;
  int end;
};

}  // namespace

MatX ArrowFactor::factorise_band(std::span<const Part> parts) {
  constexpr std::size_t kRunsUnderWay = 8;
  const int local = band_.size();
  VecX reciprocals(local);
  int done = 0;
  const auto factorise = [&](tbb::flow_control& control) {
    if (done == local) control.stop();
    const int first = done;
    done = band_.factorise_rows(first, std::min(first + kColumnRun, local), reciprocals);
    return ColumnRun{first, done};
  };
  const auto copy_side = [&](ColumnRun run) {
    side_.middleCols(run.first, run.end - run.first).setZero();
    std::vector<double> row(run.end - run.first);
    for (int i = 0; i < corner_.size(); ++i) {
      add_row(parts, local + i, run.first, run.end, row.data());
      for (int j = run.first; j < run.end; ++j) side_(i, j) = std::exchange(row[j - run.first], 0);
    }
    return run;
  };
  const auto solve_side = [&](ColumnRun run) {
    substitute_forward(run.first, run.end);
    return run;
  };
  const auto multiply = [&](ColumnRun run) {
    MatX part = MatX::Zero(side_.rows(), side_.rows());
    upper_products(side_.col(run.first).data(), side_.rows(), run.end - run.first, part.data());
    return part;
  };
  MatX products = MatX::Zero(side_.rows(), side_.rows());
  constexpr tbb::filter_mode kInOrder = tbb::filter_mode::serial_in_order;
  constexpr tbb::filter_mode kAnyOrder = tbb::filter_mode::parallel;
  tbb::parallel_pipeline(
      kRunsUnderWay,
      tbb::make_filter<void, ColumnRun>(kInOrder, factorise) &
          tbb::make_filter<ColumnRun, ColumnRun>(kAnyOrder, copy_side) &
          tbb::make_filter<ColumnRun, ColumnRun>(kInOrder, solve_side) &
          tbb::make_filter<ColumnRun, MatX>(kAnyOrder, multiply) &
          tbb::make_filter<MatX, void>(kInOrder, [&](const MatX& part) { products += part; }));
  return products;
}

ArrowFactor::ArrowFactor(std::span<const Part> parts, int arrow)
    : band_(SkylineMatrix::unset(common_band(parts, arrow))),
      side_(whole_tiles(arrow), band_.size() + arrow),
      corner_(std::vector<int>(arrow, 0)) {
  const int local = band_.size();
  for_column_runs(local, [&](int first, int count) {
    for (int i = first; i < first + count; ++i) {
      const int begin = band_.first_column(i);
      std::fill_n(&band_.at(i, begin), i + 1 - begin, 0.0);
      add_row(parts, i, begin, i + 1, &band_.at(i, begin));
    }
  });
  if (arrow == 0) {
    band_.factorise();
    return;
  }
  const MatX products = factorise_band(parts);
  for (int i = 0; i < arrow; ++i) {
    add_row(parts, local + i, local, local + i + 1, &corner_.at(i, 0));
    const double floor = SkylineMatrix::kSmallestPivot * corner_.at(i, i);
    for (int j = 0; j <= i; ++j) corner_.at(i, j) -= products(j, i);
    corner_.at(i, i) = std::max(corner_.at(i, i), 0.0) + floor;
  }
  corner_.factorise();
}

VecX ArrowFactor::solve(const VecX& b) const {
  const int local = band_.size();
  const int arrow = corner_.size();
  const VecX forward = band_.solve_lower(b.head(local));
  VecX tail = VecX::Zero(side_.rows());
  tail.head(arrow) = b.tail(arrow);
  for (int j = 0; j < local; j += kColumnRun)
    subtract_columns(side_.col(j).data(), side_.rows(), forward.data() + j,
                     std::min(kColumnRun, local - j), tail.data(), side_.rows());
  tail.head(arrow) = corner_.solve(tail.head(arrow));
  VecX taken(local);
  for_column_runs(local, [&](int first, int count) {
    dot_columns(side_.col(first).data(), side_.rows(), tail.data(), count, &taken[first]);
  });
  VecX x(b.size());
  x << band_.solve_upper(forward - taken), tail.head(arrow);
  return x;
}

void ArrowFactor::substitute_forward(int begin, int end) {
  const Eigen::Index rows = side_.rows();
  for (int j = begin; j < end;) {
    const std::optional<RowBundle> bundle = j + kRowBundle <= end ? band_.bundle(j) : std::nullopt;
    int first = band_.first_column(j);
    if (bundle) {
      subtract_columns(side_.col(first).data(), rows, *bundle, j - first, side_.col(j).data());
      first = j;
    }
    for (const int stop = j + (bundle ? kRowBundle : 1); j < stop; ++j) {
      subtract_columns(side_.col(first).data(), rows, &band_.at(j, first), j - first,
                       side_.col(j).data(), rows);
      side_.col(j) *= 1 / band_.at(j, j);
    }
  }
}

void ArrowFactor::substitute_back() {
  const Eigen::Index rows = side_.rows();
  for (int end = band_.size(); end > 0;) {
    const std::optional<RowBundle> bundle = band_.bundle(end - kRowBundle);
    const int begin = end - (bundle ? kRowBundle : 1);
    const int first = band_.first_column(begin);
    const int from = bundle ? begin : first;
    for (int j = end - 1; j >= begin; --j) {
      side_.col(j) *= 1 / band_.at(j, j);
      subtract_from_columns(side_.col(from).data(), rows, &band_.at(j, from), j - from,
                            side_.col(j).data());
    }
    if (bundle)
      subtract_from_columns(side_.col(first).data(), rows, *bundle, begin - first,
                            side_.col(begin).data());
    end = begin;
  }
}

MatX ArrowFactor::response() && {
  substitute_back();
  side_.rightCols(corner_.size()).setIdentity();
  side_.leftCols(band_.size()) *= -1;
  band_ = SkylineMatrix(std::vector<int>());
  return std::move(side_);
}

void ArrowFactor::add_arrow_traces(std::span<const Part> parts, const MatX& corner, int first,
                                   int count, double* sums) const {
  const MatX weighted = negated_product(corner, side_, first, count);  // -S^-1 Y^T
  std::vector<double> row;
  for (int i = first; i < first + count; ++i) {
    const int begin = band_.first_column(i);
    row.resize(i + 1 - begin);
    dot_columns(side_.col(begin).data(), side_.rows(), weighted.col(i - first).data(),
                std::ssize(row), row.data());
    for (double& entry : row) entry = -entry;
    add_row_products(parts, i, begin, i + 1, row.data(), sums);
  }
  row.resize(count);
  for (int i = 0; i < corner_.size(); ++i) {
    for (int j = 0; j < count; ++j) row[j] = weighted(i, j);
    add_row_products(parts, band_.size() + i, first, first + count, row.data(), sums);
  }
}

VecX ArrowFactor::traces(std::span<const Part> parts) && {
  // With Y = A^-1 B, the inverse is [A^-1 + Y S^-1 Y^T, -Y S^-1; -S^-1 Y^T, S^-1].
  const int local = band_.size();
  const int arrow = corner_.size();
  substitute_back();
  MatX corner = MatX::Zero(side_.rows(), side_.rows());
  corner.topLeftCorner(arrow, arrow) = trailing_inverse();
  MatX sums = MatX::Zero(std::ssize(parts), local / kColumnRun + 1);
  const auto add_by_runs = [&](const auto& add) {
    for_column_runs(local, [&](int first, int count) {
      VecX own = VecX::Zero(sums.rows());
      add(first, count, own.data());
      sums.col(first / kColumnRun) += own;
    });
  };
  parallel_invoke([&] { band_.invert(); },
                  [&] {
                    add_by_runs([&](int first, int count, double* own) {
                      add_arrow_traces(parts, corner, first, count, own);
                    });
                  });
  add_by_runs([&](int first, int count, double* own) {
    for (int i = first; i < first + count; ++i) {
      const int begin = band_.first_column(i);
      add_row_products(parts, i, begin, i + 1, &band_.at(i, begin), own);
    }
  });
  VecX total = VecX::Zero(sums.rows());
  for (Eigen::Index run = 0; run < sums.cols(); ++run) total += sums.col(run);
  for (int i = 0; i < arrow; ++i)
    add_row_products(parts, local + i, local, local + i + 1, corner.col(i).data(), total.data());
  return total;
}

}  // namespace boresight::inline math
