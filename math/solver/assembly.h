#pragma once

#include <span>
#include <vector>

#include "math/solver/blocks.h"
#include "math/solver/normal_equations.h"

namespace boresight::inline math {

/// Sums residuals into normal equations on all threads, with the same bits on any number of them.
///
/// The local parameters are cut into slabs so wide that a residual reaches only from its own into
/// the next. The even slabs are summed side by side, and then the odd ones. Each keeps to itself
/// what it says of the shared parameters alone, and those sums are added in order.
class Assembly {
 public:
  enum class Sorting {
    kForSolving,  ///< Every row into one sum, and without the held blocks.
    kByGroup,
  };

  /// `scales` divide each group's rows in sums_by_time_block().
  Assembly(const ProblemData& data, Sorting sorting, int sums, std::span<const double> scales = {});

  NormalEquations empty_equations() const;
  /// Adds to those from empty_equations(), and returns cost().
  double fill(NormalEquations& equations) const;
  /// The sum of all residuals' losses; infinite if a residual has no value.
  double cost() const;
  /// [J r]^T [J r] in the coordinates of NormalEquations::minimum_basis(): first for the residuals
  /// of no time block, and then for each of `count` blocks.
  std::vector<MatX> sums_by_time_block(const MatX& basis, int count) const;

 private:
  /// A parameter block that takes part in a residual.
  struct Slot {
    int argument = 0;
    int offset = 0;
    int size = 0;
  };
  struct Entry {
    const ResidualBlock* residual;
    std::vector<Slot> slots;  ///< In order of offset.
    std::vector<RowGroup> groups;
  };
  class SlabSums;

  int size_;
  int local_size_;
  int sums_;
  std::span<const double> scales_;
  std::vector<std::vector<Entry>> slabs_;
};

}  // namespace boresight::inline math
