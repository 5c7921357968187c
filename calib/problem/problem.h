#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "calib/data/estimate.h"
#include "core/choice.h"
#include "math/solver/least_squares.h"
#include "math/solver/pose_block.h"

namespace boresight::calib {

/// A recording is resampled in this many blocks of time. That gives a sigma to about 15 %.
inline constexpr int kTimeBlocks = 24;

/// The block of a moment that has this share of the recording before it.
constexpr int time_block_at(double share) {
  return std::clamp(static_cast<int>(kTimeBlocks * share), 0, kTimeBlocks - 1);
}

/// How a part of the model that an ideal rig does without stands in the solver.
enum class Use {
  kOff,
  kScoreTested,  ///< Held, but in the normal equations, which tell whether the data call for it.
  kOn,
};

constexpr Use use_of(Choice choice) {
  return choice == Choice::kAuto ? Use::kScoreTested : choice == Choice::kOn ? Use::kOn : Use::kOff;
}

/// Decides on a held block, from the values and sigmas that one Gauss-Newton step would give it.
using ScoreTest = std::function<bool(const VecX& values, const VecX& sigmas)>;
/// Passes if some value is both beyond chance and over `least`. A real rig has a little of
/// everything, which is not worth its parameters. None may be over `most`, which no real part is.
ScoreTest significant_above(double least, double most = INFINITY);

/// A least-squares problem that also knows its parameters' names, which noise levels are unknown,
/// and which blocks are on trial. It knows no sensor: those declare all this themselves.
class Problem : public LeastSquares {
 public:
  /// The named parameters move by `jacobian` times the block's step; one to one by default.
  void name(const double* block, std::vector<std::string> names, const MatX& jacobian = {});
  /// These two have priors far wider than any usable result. Those hold what the motion leaves
  /// open, so that it shows as a large sigma and not as a failure.
  void add_extrinsics(PoseBlock& T_sensor_body);
  void add_timeshift(double& seconds, std::vector<std::string> names);
  /// Declares a block with a prior of `sigma` about zero, unless it is off.
  void add_optional_block(std::span<double> values, double sigma, std::vector<std::string> names,
                          Use& use, ScoreTest test);
  /// Holds a declared block until run_score_tests() decides its `use`.
  void add_score_test(std::span<double> values, Use& use, ScoreTest test);
  /// Returns the group for the rows that are divided by `sigma`, which is brought into its range.
  int add_noise_level(double& sigma, double lowest, double highest);

  // After solve(), in this order.

  /// Sets each noise level to what its residuals show. Returns the largest change of a logarithm.
  double estimate_noise(int max_iterations = 8);
  /// Turns on what the data call for, by resampled sigmas too, if each half of them predicts the
  /// other better than zero does. The rest goes off, unless something was turned on and this is not
  /// the last look: it may then pass under the better model. Returns whether any was tested.
  bool run_score_tests(bool is_last_look);
  /// For a problem with nothing on trial.
  Posterior posterior(bool converged) const;

 private:
  struct NamedBlock {
    const double* block;
    MatX jacobian;
  };
  struct Trial {
    std::span<double> values;
    Use* use;
    ScoreTest test;
  };

  std::vector<std::string> names_;
  std::vector<NamedBlock> named_;
  std::vector<Trial> trials_;
  // One for each group. The first is the priors', whose level is known.
  std::vector<double*> sigmas_{nullptr};
  std::vector<ScaleLimits> limits_{{}};
  std::vector<double> scales_;
  NormalEquations equations_;
};

}  // namespace boresight::calib
