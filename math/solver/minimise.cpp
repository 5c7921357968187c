#include "math/solver/minimise.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "math/parallel/loops.h"
#include "math/solver/arrow_factor.h"
#include "math/solver/assembly.h"

namespace boresight::inline math {
namespace {

/// All parameters in one vector, and their bounds.
struct Box {
  VecX values;
  VecX lower;
  VecX upper;

  explicit Box(const ProblemData& data)
      : values(data.size),
        lower(VecX::Constant(data.size, -INFINITY)),
        upper(VecX::Constant(data.size, INFINITY)) {
    for (const SolverBlock& block : data.blocks) {
      std::ranges::copy(block.values, values.data() + block.offset);
      lower.segment(block.offset, block.lower.size()) = block.lower;
      upper.segment(block.offset, block.upper.size()) = block.upper;
    }
    values = clipped(values);
  }

  VecX clipped(const VecX& x) const { return x.cwiseMax(lower).cwiseMin(upper); }

  /// Whether the descent would take a parameter through the bound at which it lies.
  bool blocks(int i, double gradient) const {
    return gradient > 0 ? values[i] <= lower[i] : values[i] >= upper[i];
  }
};

void write_parameters(const ProblemData& data, const VecX& values) {
  for (const SolverBlock& block : data.blocks)
    std::copy_n(values.data() + block.offset, block.values.size(), block.values.data());
}

VecX damped_step(GroupEquations& equations, int shared_size, const Box& box, double damping) {
  constexpr double kLeastCurvature = 1e-6;
  constexpr double kRigid = 1e12;
  SkylineMatrix& hessian = equations.hessian;
  VecX diagonal(hessian.size());
  VecX descent = -equations.gradient;
  for (int i = 0; i < hessian.size(); ++i) {
    diagonal[i] = hessian.at(i, i);
    const bool is_blocked = box.blocks(i, equations.gradient[i]);
    hessian.at(i, i) += (is_blocked ? kRigid : damping) * std::max(diagonal[i], kLeastCurvature);
    if (is_blocked) descent[i] = 0;
  }
  const ArrowFactor factor(hessian, shared_size);
  for (int i = 0; i < hessian.size(); ++i) hessian.at(i, i) = diagonal[i];
  return factor.solve(descent);
}

}  // namespace

SolveSummary minimise(const ProblemData& data, const SolveOptions& options,
                      const Progress& progress) {
  constexpr double kLeastGain = 1e-3;  // Of what the linear model promised.
  constexpr double kNoDamping = 1e-12;
  constexpr double kLinear = 1e-2;  // The model's error, over its promise.
  Box box(data);
  write_parameters(data, box.values);
  const Assembly assembly(data, Assembly::Sorting::kForSolving, 1);
  NormalEquations all = assembly.empty_equations();
  GroupEquations& equations = all.groups.front();
  SolveSummary summary{.cost = assembly.fill(all)};
  if (!std::isfinite(summary.cost)) return {false, INFINITY};
  double damping = options.near_solution ? kNoDamping : 1e-4;
  double growth = 2;
  bool has_moved = false;
  for (int iteration = 0; iteration < options.max_iterations && !summary.converged; ++iteration) {
    progress.throw_if_cancelled();
    if (has_moved) {
      equations.set_zero();
      assembly.fill(all);
    }
    const VecX aim = box.values + damped_step(equations, data.shared_size, box, damping);
    VecX trial = box.clipped(aim);
    VecX step = trial - box.values;
    double promised = 0;
    double cost = INFINITY;
    int halvings = 0;
    for (;; ++halvings) {
      write_parameters(data, trial);
      parallel_invoke(
          [&] {
            promised = -2 * equations.gradient.dot(step) - equations.hessian.quadratic_form(step);
          },
          [&] { cost = step.allFinite() ? assembly.cost() : INFINITY; });
      if (cost < summary.cost || halvings == options.max_halvings) break;
      step /= 2;
      trial = box.values + step;
    }
    const double gain = summary.cost - cost;
    summary.converged =
        std::abs(std::ldexp(gain, halvings)) <= options.cost_tolerance * summary.cost ||
        step.norm() <= 1e-12 * (box.values.norm() + 1e-12);
    has_moved = promised > 0 && gain > kLeastGain * promised;
    // A whole Gauss-Newton step on a problem that proves linear leaves no more to gain than its
    // model got wrong. On a curved one, errors of both signs may cancel by chance.
    if (has_moved && damping <= kNoDamping && trial == aim)
      summary.converged |=
          std::abs(gain - promised) <= std::min(options.cost_tolerance * cost, kLinear * promised);
    if (has_moved) {
      box.values = trial;
      summary.cost = cost;
      damping =
          std::max(1e-16, damping * std::max(1.0 / 3, 1 - std::pow(2 * gain / promised - 1, 3)));
      growth = 2;
    } else {
      write_parameters(data, box.values);
      damping *= std::exchange(growth, 2 * growth);
    }
  }
  return summary;
}

}  // namespace boresight::inline math
