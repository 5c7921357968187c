#include "math/solver/normal_equations.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

#include "math/linear/arrow_factor.h"

namespace boresight::inline math {
namespace {

/// Of zeros, with room for the sum of all groups.
SkylineMatrix common_shape(std::span<const GroupEquations> groups) {
  std::vector<int> first(groups.front().hessian.size());
  for (int i = 0; i < std::ssize(first); ++i) {
    first[i] = i;
    for (const GroupEquations& group : groups)
      first[i] = std::min(first[i], group.hessian.first_column(i));
  }
  return SkylineMatrix(std::move(first));
}

ArrowFactor factorised_sum(const NormalEquations& equations, std::span<const double> scales,
                           SkylineMatrix& sum) {
  std::vector<const SkylineMatrix*> parts;
  std::vector<double> weights;
  for (const GroupEquations& group : equations.groups) {
    weights.push_back(1 / square(scales[parts.size()]));
    parts.push_back(&group.hessian);
  }
  tbb::parallel_for(0, sum.size(), [&](int row) { sum.set_row_to_sum(row, parts, weights); });
  return {sum, equations.shared_size};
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
  SkylineMatrix matrix = common_shape(groups);
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    ArrowFactor factor = factorised_sum(*this, scales, matrix);
    const VecX step = step_to_minimum(factor, groups, scales);
    std::move(factor).invert_into(matrix);
    std::vector<double> changes(groups.size());
    tbb::parallel_for(std::size_t{0}, groups.size(), [&](std::size_t i) {
      if (limits[i].lower == limits[i].upper) return;
      const GroupEquations& group = groups[i];
      const double cost =
          group.cost + 2 * group.gradient.dot(step) + group.hessian.quadratic_form(step);
      const double redundancy =
          group.rows - matrix.trace_of_product(group.hessian) / square(scales[i]);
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
  SkylineMatrix sum = common_shape(groups);
  const ArrowFactor factor = factorised_sum(*this, scales, sum);
  return {step_to_minimum(factor, groups, scales).tail(shared_size), factor.trailing_inverse()};
}

MatX NormalEquations::minimum_basis(std::span<const double> scales) const {
  SkylineMatrix sum = common_shape(groups);
  ArrowFactor factor = factorised_sum(*this, scales, sum);
  MatX basis(shared_size + 1, sum.size());
  basis.row(shared_size) = step_to_minimum(factor, groups, scales).transpose();
  basis.topLeftCorner(shared_size, sum.size() - shared_size) = -std::move(factor).band_response();
  basis.topRightCorner(shared_size, shared_size).setIdentity();
  return basis;
}

}  // namespace boresight::inline math
