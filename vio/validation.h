#pragma once

#include <optional>
#include <vector>

#include "core/finding.h"
#include "models/calibration_change.h"
#include "vio/evidence.h"
#include "vio/metrics.h"
#include "vio/odometry.h"

namespace boresight {

/// A calibration put to the test of navigating on it.
struct Validation {
  Calibration given;
  Odometry as_given;  ///< With the calibration held.
  Odometry online;    ///< With it free to move.
  /// The inverse of each T_cam_imu fits; `online` and `changes` then start from that.
  bool inverted = false;
  /// Where the online pass took the calibration, with cautious sigmas; absent if it diverged.
  std::optional<Calibration> refined;
  std::vector<ParameterChange> changes;

  std::vector<TrackEvidence> tracks;               ///< For each camera.
  std::vector<std::optional<double>> epipolar_px;  ///< For each camera, against the first.
  std::optional<TrajectoryErrors> errors;          ///< Of `as_given`, if there is ground truth.
  Findings findings;
};

/// What matters to a VIO.
inline constexpr ChangeLimits kOdometryLimits{.warn = {0.5, 15, 2, 0.8, 0.75, 0.5, 3},
                                              .fail = {1, 30, 5, 1.5, 1.5, 1, 6}};

/// `given.rig` is the calibration and `covariance` its stated uncertainty. The truth may be null.
Validation validate(const OdometryInput& given, const Covariance& covariance,
                    const Estimator& estimator, const PoseTrack* truth,
                    const Progress& progress = {});

}  // namespace boresight
