#include "math/solver/least_squares.h"

#include <algorithm>
#include <utility>

#include "core/memory.h"
#include "math/solver/assembly.h"

namespace boresight::inline math {
namespace {

class LinearCost : public Residual {
 public:
  LinearCost(MatX matrix, VecX offset, const std::vector<std::span<double>>& blocks)
      : matrix_(std::move(matrix)), offset_(std::move(offset)) {
    for (const std::span<double> block : blocks) add_block(block);
    set_num_residuals(static_cast<int>(offset_.size()));
  }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    Eigen::Map<VecX> residual(residuals, offset_.size());
    residual = offset_;
    Eigen::Index column = 0;
    for (std::size_t i = 0; i < parameter_block_sizes().size(); ++i) {
      const int size = parameter_block_sizes()[i];
      const auto part = matrix_.middleCols(column, size);
      residual += part.lazyProduct(Eigen::Map<const VecX>(parameters[i], size));
      if (jacobians && jacobians[i]) JacobianMap<>(jacobians[i], offset_.size(), size) = part;
      column += size;
    }
    return true;
  }

 private:
  MatX matrix_;
  VecX offset_;
};

/// Before and after a large problem's equations, which set the program's peak of memory.
void make_room(const ProblemData& data) {
  constexpr int kManyParameters = 40'000;  // The equations then take some 80 MB.
  if (data.size > kManyParameters) return_free_memory();
}

}  // namespace

LeastSquares::~LeastSquares() {
  make_room(data_);
}

void LeastSquares::add_block(SolverBlock block) {
  data_.size += static_cast<int>(block.values.size());
  data_.index[block.values.data()] = data_.blocks.size();
  data_.blocks.push_back(std::move(block));
}

void LeastSquares::add_shared_block(std::span<double> values, const VecX& lower,
                                    const VecX& upper) {
  add_block({.values = values, .lower = lower, .upper = upper});
  data_.shared_size += static_cast<int>(values.size());
}

void LeastSquares::add_residual(std::unique_ptr<ceres::CostFunction> cost,
                                std::vector<double*> blocks, std::vector<RowGroup> groups,
                                Loss loss) {
  if (groups.empty()) groups.push_back({0, cost->num_residuals()});
  data_.residuals.push_back(
      {std::move(cost), std::move(blocks), std::move(groups), time_block_, loss});
}

void LeastSquares::add(std::unique_ptr<Residual> residual, std::vector<RowGroup> groups,
                       Loss loss) {
  std::vector<double*> blocks = residual->blocks();
  add_residual(std::move(residual), std::move(blocks), std::move(groups), loss);
}

void LeastSquares::add_linear_residual(MatX matrix, VecX offset,
                                       const std::vector<std::span<double>>& blocks,
                                       std::vector<RowGroup> groups) {
  add(std::make_unique<LinearCost>(std::move(matrix), std::move(offset), blocks),
      std::move(groups));
}

void LeastSquares::add_prior(double* block, const VecX& mean, const VecX& sigmas) {
  add_linear_residual(sigmas.cwiseInverse().asDiagonal(), -mean.cwiseQuotient(sigmas),
                      {{block, static_cast<std::size_t>(mean.size())}});
}

SolveSummary LeastSquares::solve(const SolveOptions& options, const Progress& progress) {
  std::ranges::stable_sort(data_.blocks, {}, &SolverBlock::time);
  int offset = 0;
  for (std::size_t i = 0; i < data_.blocks.size(); ++i) {
    SolverBlock& block = data_.blocks[i];
    block.offset = std::exchange(offset, offset + static_cast<int>(block.values.size()));
    data_.index[block.values.data()] = i;
  }
  make_room(data_);
  return minimise(data_, options, progress);
}

NormalEquations LeastSquares::normal_equations(int group_count) const {
  make_room(data_);
  const Assembly assembly(data_, Assembly::Sorting::kByGroup, group_count);
  NormalEquations equations = assembly.empty_equations();
  assembly.fill(equations);
  return equations;
}

TimeBlocks LeastSquares::time_blocks(const NormalEquations& equations,
                                     std::span<const double> scales) const {
  int count = 0;
  for (const ResidualBlock& residual : data_.residuals)
    count = std::max(count, residual.time_block.value_or(-1) + 1);
  const int size = shared_size();
  const MatX basis = equations.minimum_basis(scales);
  const std::vector<MatX> sums =
      Assembly(data_, Assembly::Sorting::kByGroup, 0, scales).sums_by_time_block(basis, count);
  const auto quadratic = [size](const MatX& sum) {
    return Quadratic{sum.topLeftCorner(size, size), sum.col(size).head(size)};
  };
  TimeBlocks result{quadratic(sums.front())};
  for (int i = 1; i <= count; ++i) {
    if (!sums[i].isZero(0)) result.blocks.push_back(quadratic(sums[i]));
  }
  return result;
}

}  // namespace boresight::inline math
