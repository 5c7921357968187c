#pragma once

#include <ceres/cost_function.h>

#include <memory>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "math/algebra.h"
#include "math/solver/loss.h"
#include "math/solver/pose_block.h"

namespace boresight::inline math {

/// A cost function that holds its own parameter blocks, so their order is stated once.
class Residual : public ceres::CostFunction {
 public:
  const std::vector<double*>& blocks() const { return blocks_; }

 protected:
  void add_block(std::span<double> values) {
    blocks_.push_back(values.data());
    mutable_parameter_block_sizes()->push_back(static_cast<int>(values.size()));
  }
  void add_blocks(auto&... values) { (add_block(block_of(values)), ...); }

 private:
  std::vector<double*> blocks_;
};

/// Consecutive rows of a residual that share one noise level.
struct RowGroup {
  int group = 0;
  int rows = 0;
  /// What the rows stand for besides, if they are the sum of many.
  double spare_rows = 0;
  double spare_cost = 0;
};

struct SolverBlock {
  std::span<double> values;
  double time = INFINITY;  ///< Orders the local blocks. The shared ones have none, and come last.
  int offset = 0;
  VecX lower;
  VecX upper;
  bool is_held = false;
};

struct ResidualBlock {
  std::unique_ptr<ceres::CostFunction> cost;
  std::vector<double*> blocks;
  std::vector<RowGroup> groups;
  std::optional<int> time_block;
  Loss loss;  ///< Of the squared norm of all its rows.
};

/// What a least-squares problem is made of. The local parameters come first.
struct ProblemData {
  std::vector<SolverBlock> blocks;
  std::unordered_map<const double*, std::size_t> index;
  std::vector<ResidualBlock> residuals;
  int size = 0;
  int shared_size = 0;

  /// The declared block, or null.
  const SolverBlock* find(const double* values) const {
    const auto found = index.find(values);
    return found == index.end() ? nullptr : &blocks[found->second];
  }
};

}  // namespace boresight::inline math
