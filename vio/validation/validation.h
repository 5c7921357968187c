#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "core/finding.h"
#include "models/refit_evidence.h"
#include "vio/estimators/registry.h"
#include "vio/loops/loop_closure.h"
#include "vio/shared/integrity.h"
#include "vio/shared/metrics.h"
#include "vio/validation/evidence.h"

namespace boresight::vio {

/// A calibration put to the test of navigating on it.
struct Validation {
  std::string_view estimator;
  Calibration given;
  Stamp origin = 0;                   ///< The recording's beginning, from which times are told.
  Odometry as_given;                  ///< With the calibration held.
  double seconds = 0;                 ///< That this pass took.
  Odometry online;                    ///< With it free to move. That is shown, and decides nothing.
  RefitEvidence refit;                ///< What decides on the calibration's parameters.
  std::vector<TrackEvidence> tracks;  ///< For each camera.
  std::vector<std::optional<double>> epipolar_px;  ///< For each camera, against the first.
  Integrity integrity;                             ///< Of `as_given`.
  std::optional<LoopClosure> closure;              ///< If loops were sought.
  /// If there is ground truth: of trajectory(), and of `as_given` before any loop is closed.
  std::optional<TrajectoryErrors> errors;
  std::optional<double> open_ate;
  Findings findings;

  const PoseTrack& trajectory() const {
    return closure ? closure->trajectory : as_given.trajectory;
  }
  double time_of(Stamp stamp) const { return to_seconds(stamp - origin); }
  double ms_per_frame() const {
    return 1e3 * seconds / static_cast<double>(std::max<std::size_t>(1, trajectory().poses.size()));
  }
};

/// What matters to a VIO.
inline constexpr ChangeLimits kOdometryLimits{.warn = {0.5, 15, 2, 0.8, 0.75, 0.5, 3, 4},
                                              .fail = {1, 30, 5, 1.5, 1.5, 1, 6, 10},
                                              .has_rough_sigmas = true};

/// What a validation may have besides the measurements.
struct ValidationAids {
  const PoseTrack* truth = nullptr;
  const std::vector<features::Place>* places = nullptr;  ///< With them, loops are closed.
  const Rig* online_start = nullptr;  ///< For the online pass, in place of the given rig.
};

/// Runs an estimator, or if that is null every one that can run on this input, the default first.
/// Only the first makes an online pass. `given.rig` is the calibration and `covariance` its stated
/// uncertainty. The runs have no findings yet: see judge_validations().
std::vector<Validation> run_odometry(const OdometryInput& given, const Covariance& covariance,
                                     const Estimator* estimator, const ValidationAids& aids,
                                     const Progress& progress = {});

}  // namespace boresight::vio
