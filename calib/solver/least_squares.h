#pragma once

#include <ceres/cost_function.h>

#include <memory>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "calib/halves.h"
#include "calib/solver/normal_equations.h"
#include "core/progress.h"

namespace boresight {

/// Ceres's layout of one parameter block's Jacobian.
template <int Cols = Eigen::Dynamic>
using JacobianMap = Eigen::Map<
    Eigen::Matrix<double, Eigen::Dynamic, Cols, Cols == 1 ? Eigen::ColMajor : Eigen::RowMajor>>;

/// Consecutive rows of a residual that share one noise level.
struct RowGroup {
  int group = 0;
  int rows = 0;
  /// What the rows stand for besides, if they are the sum of many.
  double spare_rows = 0;
  double spare_cost = 0;
};

enum class Structure {
  kDense,
  kArrow,         ///< Independent local blocks, and shared ones: bundle adjustment.
  kBandAndArrow,  ///< A chain of local blocks, and shared ones: a trajectory.
};

struct SolveOptions {
  Structure structure = Structure::kDense;
  int max_iterations = 50;
  double cost_tolerance = 1e-6;  ///< Relative.
  bool near_solution = false;    ///< Start with Gauss-Newton steps.
};

struct SolveSummary {
  bool converged = false;
  double cost = 0;  ///< The sum of squares; infinite if the solver failed.
};

/// A problem for Ceres that can also say how certain its solution is. It runs on one thread,
/// since Ceres's sums otherwise depend on timing.
class LeastSquares {
 public:
  /// Declare local blocks in order of time, and then the shared ones. A block that a residual
  /// uses but that is not declared is held constant.
  void add_local_block(std::span<double> values);
  /// Returns the block's offset among the shared parameters. Bounds may be empty or infinite.
  int add_shared_block(std::span<double> values, const VecX& lower = {}, const VecX& upper = {});
  /// Keeps a declared block as it is in solve(). It still takes part in the normal equations.
  void hold(const double* values) { blocks_[index_.at(values)].is_held = true; }
  /// Once all local blocks are declared.
  int shared_offset(const double* values) const {
    return find(values)->offset - (size_ - shared_size_);
  }
  int shared_size() const { return shared_size_; }

  /// The residuals added from now on belong to this half of the recording (0 or 1), or to both.
  void set_half(std::optional<int> half) { half_ = half; }

  /// Rows beyond `groups` take no part in normal_equations(). No groups means all in group 0.
  void add_residual(std::unique_ptr<ceres::CostFunction> cost, std::vector<double*> blocks,
                    std::vector<RowGroup> groups = {});
  /// The residual matrix * (the blocks, one after another) + offset.
  void add_linear_residual(MatX matrix, VecX offset, const std::vector<std::span<double>>& blocks,
                           std::vector<RowGroup> groups = {});
  /// (block - mean) / sigma, in group 0. An infinite sigma leaves its parameter free.
  void add_prior(double* block, const VecX& mean, const VecX& sigmas);

  SolveSummary solve(const SolveOptions& options, const Progress& progress = {});
  NormalEquations normal_equations(int group_count) const;
  /// The shared parameters from each half alone: one Gauss-Newton step from the solution, which is
  /// exact as far as the problem is linear over the distance between them.
  HalfEstimates halves(std::span<const double> scales) const;

 private:
  struct Block {
    std::span<double> values;
    int offset = 0;
    VecX lower;
    VecX upper;
    bool is_held = false;
  };
  struct Residual {
    std::unique_ptr<ceres::CostFunction> cost;
    std::vector<double*> blocks;
    std::vector<RowGroup> groups;
    std::optional<int> half;
  };

  void add_block(Block block);
  /// The declared block, or null.
  const Block* find(const double* values) const;
  SkylineMatrix empty_hessian() const;
  /// With `scales`, the rows are divided by their group's and summed by half instead of by group.
  void accumulate(const Residual& residual, NormalEquations& equations,
                  std::span<const double> scales = {}) const;

  std::vector<Block> blocks_;
  std::unordered_map<const double*, std::size_t> index_;
  std::vector<Residual> residuals_;
  std::optional<int> half_;
  int size_ = 0;
  int shared_size_ = 0;
};

}  // namespace boresight
