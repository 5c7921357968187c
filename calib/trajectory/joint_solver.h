#pragma once

#include <span>

#include "calib/trajectory/trajectory.h"
#include "core/progress.h"

namespace boresight::calib {

/// One kind of measurement of the trajectory. It owns its parameter blocks, their names, its
/// residuals and its noise levels.
class Term {
 public:
  virtual ~Term() = default;
  /// Declares all of that, for one round. The solver then works on the blocks in place.
  virtual void add_to(Problem& problem, Trajectory& trajectory) = 0;
  /// After each round: rebases its poses, and updates whatever follows from its blocks.
  virtual void take_solution(const Trajectory& trajectory) = 0;
  /// Between rounds.
  virtual void reject_outliers() {}
  /// Writes its sensors into the rig, and how well they fit.
  virtual void report(const Trajectory& trajectory, CalibrationResult& fit) const = 0;
};

struct JointSolverOptions {
  int max_rounds = 10;      ///< Real recordings settle in three to five.
  int max_iterations = 20;  ///< In a round, which starts near its solution.
  /// Of the cost's relative change. The first round is rough, as its noise levels are guesses.
  double first_tolerance = 1e-2;
  double tolerance = 1e-6;
  /// The change in a noise level's logarithm that counts as none. An estimate is insensitive to
  /// weights that are off by a third.
  double settled = 0.3;
  int last_score_test = 2;   ///< The round after which nothing more is turned on.
  int noise_iterations = 8;  ///< In a round. Each costs about three of the solver's.
  int max_halvings = 0;      ///< As in SolveOptions.
};

/// One solve, with the noise levels and the models as they stand. `problem` must be empty.
SolveSummary solve_round(Problem& problem, Trajectory& trajectory,
                         std::span<const std::unique_ptr<Term>> terms, const SolveOptions& options,
                         const Progress& progress);

/// Refines the trajectory and all terms together. Between rounds it sets each noise level to what
/// its residuals show, so that no stated value can skew the result, and runs the score tests.
Posterior solve_jointly(Trajectory& trajectory, std::span<const std::unique_ptr<Term>> terms,
                        const Progress& progress, const JointSolverOptions& options = {});

}  // namespace boresight::calib
