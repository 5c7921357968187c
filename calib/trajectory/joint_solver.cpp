#include "calib/trajectory/joint_solver.h"

#include <cmath>

#include "core/error.h"

namespace boresight::calib {

SolveSummary solve_round(Problem& problem, Trajectory& trajectory,
                         std::span<const std::unique_ptr<Term>> terms, const SolveOptions& options,
                         const Progress& progress) {
  trajectory.add_to(problem);
  for (const auto& term : terms) {
    problem.set_time_block(std::nullopt);
    term->add_to(problem, trajectory);
  }
  const SolveSummary summary = problem.solve(options, progress);
  if (!std::isfinite(summary.cost))
    throw Error("", "the cameras' motion and the IMU's readings cannot be reconciled",
                "Check the IMU's units and axes, and that the board stood still");
  for (TrajectoryPiece& piece : trajectory.pieces) {
    for (PoseBlock& knot : piece.knots) knot.rebase();
  }
  for (const auto& term : terms) term->take_solution(trajectory);

  return summary;
}

Posterior solve_jointly(Trajectory& trajectory, std::span<const std::unique_ptr<Term>> terms,
                        const Progress& progress, const JointSolverOptions& options) {
  constexpr std::string_view kJointStage = "Fitting camera and IMU";
  for (int round = 0;; ++round) {
    progress.update(kJointStage, 1 - std::pow(0.5, round));
    // It needs room, which the last round's equations have now left.
    if (round > 0) {
      for (const auto& term : terms) term->reject_outliers();
    }
    Problem problem;
    const SolveSummary summary = solve_round(
        problem, trajectory, terms,
        {options.max_iterations, round == 0 ? options.first_tolerance : options.tolerance, true,
         options.max_halvings},
        progress);
    const bool settled = problem.estimate_noise(options.noise_iterations) < options.settled;
    const bool tested = problem.run_score_tests(round >= options.last_score_test);
    if ((round > 0 && !tested && settled && summary.converged) || round + 1 == options.max_rounds) {
      progress.update(kJointStage, 1);
      return problem.posterior(summary.converged);
    }
  }
}

}  // namespace boresight::calib
