#include "math/solver/normal_equations.h"

#include <algorithm>
#include <cmath>

#include "math/linear/dense.h"
#include "math/parallel/loops.h"
#include "math/solver/arrow_factor.h"

namespace boresight::inline math {
namespace {

std::vector<ArrowFactor::Part> weighted_hessians(std::span<const GroupEquations> groups,
                                                 std::span<const double> scales) {
  std::vector<ArrowFactor::Part> parts;
  for (const GroupEquations& group : groups)
    parts.push_back({&group.hessian, 1 / square(scales[parts.size()])});
  return parts;
}

VecX step_to_minimum(const ArrowFactor& factor, std::span<const GroupEquations> groups,
                     std::span<const double> scales) {
  VecX gradient = VecX::Zero(groups.front().gradient.size());
  for (std::size_t i = 0; i < groups.size(); ++i)
    gradient += groups[i].gradient / square(scales[i]);
  return factor.solve(-gradient);
}

}  // namespace

std::vector<double> NormalEquations::noise_scales(std::span<const ScaleLimits> limits,
                                                  int max_iterations) const {
  constexpr double kSettled = 0.1;  // Change in log(scale); weights need no more precision.
  // The assumed noise counts as this many rows, which steadies a group with little redundancy.
  constexpr double kPriorRows = 1;

  std::vector<double> scales(groups.size(), 1.0);
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    const std::vector<ArrowFactor::Part> parts = weighted_hessians(groups, scales);
    ArrowFactor factor(parts, shared_size);
    const VecX step = step_to_minimum(factor, groups, scales);
    const VecX traces = std::move(factor).traces(parts);
    std::vector<double> changes(groups.size());
    parallel_for(groups.size(), [&](std::size_t i) {
      if (limits[i].lower == limits[i].upper) return;
      const GroupEquations& group = groups[i];
      const double cost =
          group.cost + 2 * group.gradient.dot(step) + group.hessian.quadratic_form(step);
      const double redundancy = group.rows - traces[static_cast<Eigen::Index>(i)];
      const double variance =
          (std::max(cost, 0.0) + kPriorRows) / (std::max(redundancy, 0.0) + kPriorRows);
      if (!std::isfinite(variance)) return;
      const double scale = std::clamp(std::sqrt(variance), limits[i].lower, limits[i].upper);
      changes[i] = std::abs(std::log(scale / scales[i]));
      scales[i] = scale;
    });
    if (std::ranges::max(changes) < kSettled) break;
  }
  return scales;
}

std::pair<VecX, MatX> NormalEquations::trailing_solution(std::span<const double> scales) const {
  const ArrowFactor factor(weighted_hessians(groups, scales), shared_size);
  return {step_to_minimum(factor, groups, scales).tail(shared_size), factor.trailing_inverse()};
}

MatX NormalEquations::minimum_basis(std::span<const double> scales) const {
  ArrowFactor factor(weighted_hessians(groups, scales), shared_size);
  const VecX step = step_to_minimum(factor, groups, scales);
  MatX basis = std::move(factor).response();
  basis.conservativeResizeLike(MatX::Zero(whole_tiles(shared_size + 1), step.size()));
  basis.row(shared_size) = step.transpose();
  return basis;
}

}  // namespace boresight::inline math
