#pragma once

#include "core/progress.h"
#include "math/solver/blocks.h"

namespace boresight::inline math {

struct SolveOptions {
  int max_iterations = 50;
  double cost_tolerance = 1e-6;  ///< Relative.
  bool near_solution = false;    ///< Start with Gauss-Newton steps.
  /// How often a step that fails is halved before the damping is raised. Where stiff residuals tie
  /// many parameters together, any useful damping stops them from moving as one.
  int max_halvings = 0;
};

struct SolveSummary {
  bool converged = false;
  double cost = 0;  ///< The sum of the losses; infinite if the solver failed.
};

/// Levenberg-Marquardt, with Nielsen's rule for the damping. Bounds clip the step.
SolveSummary minimise(const ProblemData& data, const SolveOptions& options,
                      const Progress& progress);

}  // namespace boresight::inline math
