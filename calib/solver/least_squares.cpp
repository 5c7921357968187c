#include "calib/solver/least_squares.h"

#include <ceres/problem.h>
#include <ceres/solver.h>
#include <glog/logging.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <utility>

namespace boresight {
namespace {

class LinearCost : public ceres::CostFunction {
 public:
  LinearCost(MatX matrix, VecX offset, std::vector<int> block_sizes)
      : matrix_(std::move(matrix)), offset_(std::move(offset)) {
    *mutable_parameter_block_sizes() = std::move(block_sizes);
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

class StopWhenAsked : public ceres::IterationCallback {
 public:
  explicit StopWhenAsked(const Progress& progress) : progress_(progress) {}
  ceres::CallbackReturnType operator()(const ceres::IterationSummary& /*summary*/) override {
    return progress_.stop_requested() ? ceres::SOLVER_ABORT : ceres::SOLVER_CONTINUE;
  }

 private:
  const Progress& progress_;
};

ceres::Solver::Options ceres_options(const SolveOptions& options) {
  // Ceres warns on standard error of steps that it then retries. Library code never prints.
  static std::once_flag silenced;
  std::call_once(silenced, [] { FLAGS_minloglevel = google::GLOG_FATAL; });

  ceres::Solver::Options result;
  result.logging_type = ceres::SILENT;
  result.max_num_iterations = options.max_iterations;
  result.function_tolerance = options.cost_tolerance;
  result.parameter_tolerance = 1e-12;
  result.max_num_consecutive_invalid_steps = 10;
  result.max_num_line_search_step_size_iterations = 0;  // Bounds only clip the step.
  if (options.near_solution) result.initial_trust_region_radius = 1e12;
  // Eigen's factorisations give the same bits whichever BLAS is installed.
  result.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;
  switch (options.structure) {
    case Structure::kDense:
      result.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY;
      break;
    case Structure::kArrow:
      result.linear_solver_type = ceres::DENSE_SCHUR;
      break;
    case Structure::kBandAndArrow:
      result.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
      break;
  }
  return result;
}

}  // namespace

void LeastSquares::add_block(Block block) {
  block.offset = size_;
  size_ += static_cast<int>(block.values.size());
  index_[block.values.data()] = blocks_.size();
  blocks_.push_back(std::move(block));
}

void LeastSquares::add_local_block(std::span<double> values) {
  add_block({.values = values});
}

int LeastSquares::add_shared_block(std::span<double> values, const VecX& lower, const VecX& upper) {
  add_block({.values = values, .lower = lower, .upper = upper});
  return std::exchange(shared_size_, shared_size_ + static_cast<int>(values.size()));
}

const LeastSquares::Block* LeastSquares::find(const double* values) const {
  const auto found = index_.find(values);
  return found == index_.end() ? nullptr : &blocks_[found->second];
}

void LeastSquares::add_residual(std::unique_ptr<ceres::CostFunction> cost,
                                std::vector<double*> blocks, std::vector<RowGroup> groups) {
  if (groups.empty()) groups.push_back({0, cost->num_residuals()});
  residuals_.push_back({std::move(cost), std::move(blocks), std::move(groups), half_});
}

void LeastSquares::add_linear_residual(MatX matrix, VecX offset,
                                       const std::vector<std::span<double>>& blocks,
                                       std::vector<RowGroup> groups) {
  std::vector<int> sizes;
  std::vector<double*> starts;
  for (const std::span<double> block : blocks) {
    sizes.push_back(static_cast<int>(block.size()));
    starts.push_back(block.data());
  }
  add_residual(std::make_unique<LinearCost>(std::move(matrix), std::move(offset), std::move(sizes)),
               std::move(starts), std::move(groups));
}

void LeastSquares::add_prior(double* block, const VecX& mean, const VecX& sigmas) {
  add_linear_residual(sigmas.cwiseInverse().asDiagonal(), -mean.cwiseQuotient(sigmas),
                      {{block, static_cast<std::size_t>(mean.size())}});
}

SolveSummary LeastSquares::solve(const SolveOptions& options, const Progress& progress) {
  ceres::Problem::Options ownership;
  ownership.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ceres::Problem problem(ownership);
  for (const Block& block : blocks_) {
    double* values = block.values.data();
    problem.AddParameterBlock(values, static_cast<int>(block.values.size()));
    if (block.is_held) problem.SetParameterBlockConstant(values);
    for (int i = 0; i < block.lower.size(); ++i) {
      values[i] = std::clamp(values[i], block.lower[i], block.upper[i]);
      if (std::isfinite(block.lower[i])) problem.SetParameterLowerBound(values, i, block.lower[i]);
      if (std::isfinite(block.upper[i])) problem.SetParameterUpperBound(values, i, block.upper[i]);
    }
  }
  for (const Residual& residual : residuals_) {
    problem.AddResidualBlock(residual.cost.get(), nullptr, residual.blocks);
    for (double* values : residual.blocks) {
      if (!find(values)) problem.SetParameterBlockConstant(values);
    }
  }

  // Ceres finds the elimination order itself. One given to it would be sorted by address, and the
  // last bits of the result would vary from run to run.
  ceres::Solver::Options settings = ceres_options(options);
  StopWhenAsked stop(progress);
  settings.callbacks.push_back(&stop);
  ceres::Solver::Summary summary;
  ceres::Solve(settings, &problem, &summary);
  progress.throw_if_cancelled();
  if (!summary.IsSolutionUsable()) return {false, std::numeric_limits<double>::infinity()};
  return {summary.termination_type == ceres::CONVERGENCE, 2 * summary.final_cost};
}

SkylineMatrix LeastSquares::empty_hessian() const {
  std::vector<int> first(size_);
  for (const Block& block : blocks_) {
    std::fill_n(first.begin() + block.offset, block.values.size(), block.offset);
  }
  for (const Residual& residual : residuals_) {
    int earliest = size_;
    for (const double* values : residual.blocks) {
      if (const Block* block = find(values)) earliest = std::min(earliest, block->offset);
    }
    for (const double* values : residual.blocks) {
      const Block* block = find(values);
      if (block && earliest < first[block->offset]) {
        std::fill_n(first.begin() + block->offset, block->values.size(), earliest);
      }
    }
  }
  return SkylineMatrix(std::move(first));
}

void LeastSquares::accumulate(const Residual& residual, NormalEquations& equations,
                              std::span<const double> scales) const {
  const Eigen::Index rows = residual.cost->num_residuals();
  std::vector<int> columns;
  std::vector<const Block*> blocks;
  for (const double* values : residual.blocks) {
    blocks.push_back(find(values));
    if (!blocks.back()) continue;
    for (int i = 0; i < std::ssize(blocks.back()->values); ++i)
      columns.push_back(blocks.back()->offset + i);
  }
  const Eigen::Index width = std::ssize(columns);
  VecX storage(rows * width);
  std::vector<double*> parts;
  Eigen::Index used = 0;
  for (const Block* block : blocks) {
    parts.push_back(block ? storage.data() + rows * used : nullptr);
    if (block) used += std::ssize(block->values);
  }
  VecX values(rows);
  if (!residual.cost->Evaluate(residual.blocks.data(), values.data(), parts.data())) return;
  MatX jacobian(rows, width);
  used = 0;
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    if (!blocks[i]) continue;
    const Eigen::Index size = std::ssize(blocks[i]->values);
    jacobian.middleCols(used, size) = JacobianMap<>(parts[i], rows, size);
    used += size;
  }

  Eigen::Index row = 0;
  MatX gram(width, width);
  for (const auto& [index, count, spare_rows, spare_cost] : residual.groups) {
    if (count == 0) continue;
    GroupEquations& group = equations.groups[scales.empty() ? index : residual.half.value_or(2)];
    if (!scales.empty()) {
      jacobian.middleRows(row, count) /= scales[index];
      values.segment(row, count) /= scales[index];
    }
    const auto part = jacobian.middleRows(row, count);
    const auto errors = values.segment(row, count);
    gram.setZero().selfadjointView<Eigen::Upper>().rankUpdate(part.transpose());
    for (Eigen::Index i = 0; i < width; ++i) {
      group.gradient[columns[i]] += part.col(i).dot(errors);
      for (Eigen::Index j = 0; j <= i; ++j) {
        group.hessian.at(std::max(columns[i], columns[j]), std::min(columns[i], columns[j])) +=
            gram(j, i);
      }
    }
    group.cost += errors.squaredNorm() + spare_cost;
    // A row of zeros pads a residual of lower rank.
    group.rows += spare_rows + static_cast<double>((errors.array() != 0).count());
    row += count;
  }
}

NormalEquations LeastSquares::normal_equations(int group_count) const {
  NormalEquations equations;
  equations.groups.assign(group_count, {empty_hessian(), VecX::Zero(size_)});
  for (const Residual& residual : residuals_) accumulate(residual, equations);
  return equations;
}

HalfEstimates LeastSquares::halves(std::span<const double> scales) const {
  // The other half is kept, with next to no weight, to hold its own local blocks.
  constexpr double kMuted = 1e3;
  NormalEquations equations;
  equations.groups.assign(3, {empty_hessian(), VecX::Zero(size_)});
  for (const Residual& residual : residuals_) accumulate(residual, equations, scales);
  HalfEstimates result;
  for (const int half : {0, 1}) {
    const std::array<double, 3> weights{half == 0 ? 1 : kMuted, half == 0 ? kMuted : 1, 1};
    std::tie(result.steps[half], result.covariances[half]) =
        equations.trailing_solution(shared_size_, weights);
  }
  return result;
}

}  // namespace boresight
