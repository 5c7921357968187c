#pragma once

#include <ceres/cost_function.h>

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/progress.h"
#include "math/solver/minimise.h"
#include "math/solver/normal_equations.h"
#include "math/solver/resampling.h"

namespace boresight::inline math {

/// Ceres's layout of one parameter block's Jacobian.
template <int Cols = Eigen::Dynamic>
using JacobianMap = Eigen::Map<
    Eigen::Matrix<double, Eigen::Dynamic, Cols, Cols == 1 ? Eigen::ColMajor : Eigen::RowMajor>>;

/// A problem of Ceres's cost functions that can also say how certain its solution is.
class LeastSquares {
 public:
  ~LeastSquares();

  /// A block that only residuals near this time use. In order of time such blocks make a band.
  /// A block that a residual uses but that is not declared is held constant.
  void add_local_block(std::span<double> values, double time = 0) { add_block({values, time}); }
  /// A block that any residual may use. Bounds may be empty or infinite.
  void add_shared_block(std::span<double> values, const VecX& lower = {}, const VecX& upper = {});
  bool has_block(const double* values) const { return data_.find(values) != nullptr; }
  /// Keeps a declared block as it is in solve(). It still takes part in the normal equations.
  void hold(const double* values) { data_.blocks[data_.index.at(values)].is_held = true; }
  /// A block's place among the shared parameters, after solve().
  int shared_offset(const double* values) const {
    return data_.find(values)->offset - (data_.size - data_.shared_size);
  }
  int shared_size() const { return data_.shared_size; }

  /// The residuals added from now on belong to this block of time, counted from 0, or to none.
  void set_time_block(std::optional<int> block) { time_block_ = block; }

  /// Rows beyond `groups` take no part in normal_equations(). No groups means all in group 0.
  void add_residual(std::unique_ptr<ceres::CostFunction> cost, std::vector<double*> blocks,
                    std::vector<RowGroup> groups = {}, Loss loss = {});
  void add(std::unique_ptr<Residual> residual, std::vector<RowGroup> groups = {}, Loss loss = {});
  /// The residual matrix * (the blocks, one after another) + offset.
  void add_linear_residual(MatX matrix, VecX offset, const std::vector<std::span<double>>& blocks,
                           std::vector<RowGroup> groups = {});
  /// (block - mean) / sigma, in group 0. An infinite sigma leaves its parameter free.
  void add_prior(double* block, const VecX& mean, const VecX& sigmas);

  SolveSummary solve(const SolveOptions& options, const Progress& progress = {});
  /// At the solution, with a sum for each group.
  NormalEquations normal_equations(int group_count) const;
  /// What each block of time says of the shared parameters. `equations` are this problem's, and
  /// `scales` divide their groups' sigmas.
  TimeBlocks time_blocks(const NormalEquations& equations, std::span<const double> scales) const;

 private:
  void add_block(SolverBlock block);

  ProblemData data_;
  std::optional<int> time_block_;
};

}  // namespace boresight::inline math
