#include "calib/solver/normal_equations.h"

#include <algorithm>
#include <cmath>

namespace boresight {
namespace {

SkylineMatrix factorised_sum(std::span<const GroupEquations> groups,
                             std::span<const double> scales) {
  SkylineMatrix sum = groups.front().hessian;
  sum.set_zero();
  for (std::size_t i = 0; i < groups.size(); ++i) sum.add(groups[i].hessian, 1 / square(scales[i]));
  sum.factorise();
  return sum;
}

VecX step_to_minimum(const SkylineMatrix& factor, std::span<const GroupEquations> groups,
                     std::span<const double> scales) {
  VecX gradient = VecX::Zero(factor.size());
  for (std::size_t i = 0; i < groups.size(); ++i)
    gradient += groups[i].gradient / square(scales[i]);
  return factor.solve(-gradient);
}

}  // namespace

std::vector<double> NormalEquations::noise_scales(std::span<const ScaleLimits> limits) const {
  constexpr int kMaxIterations = 8;
  constexpr double kSettled = 0.1;  // Change in log(scale); weights need no more precision.
  // The assumed noise counts as this many rows, which steadies a group with little redundancy.
  constexpr double kPriorRows = 1;

  std::vector<double> scales(groups.size(), 1.0);
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const SkylineMatrix factor = factorised_sum(groups, scales);
    const SkylineMatrix covariance = factor.inverse();
    const VecX step = step_to_minimum(factor, groups, scales);

    double change = 0;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      if (limits[i].lower == limits[i].upper) continue;
      const GroupEquations& group = groups[i];
      const double cost =
          group.cost + 2 * group.gradient.dot(step) + group.hessian.quadratic_form(step);
      const double redundancy =
          group.rows - covariance.trace_of_product(group.hessian) / square(scales[i]);
      const double variance =
          (std::max(cost, 0.0) + kPriorRows) / (std::max(redundancy, 0.0) + kPriorRows);
      if (!std::isfinite(variance)) continue;
      const double scale = std::clamp(std::sqrt(variance), limits[i].lower, limits[i].upper);
      change = std::max(change, std::abs(std::log(scale / scales[i])));
      scales[i] = scale;
    }
    if (change < kSettled) break;
  }
  return scales;
}

MatX NormalEquations::trailing_covariance(int count, std::span<const double> scales) const {
  return factorised_sum(groups, scales).trailing_inverse(count);
}

std::pair<VecX, MatX> NormalEquations::trailing_solution(int count,
                                                         std::span<const double> scales) const {
  const SkylineMatrix factor = factorised_sum(groups, scales);
  return {step_to_minimum(factor, groups, scales).tail(count), factor.trailing_inverse(count)};
}

}  // namespace boresight
