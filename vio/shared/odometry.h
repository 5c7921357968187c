#pragma once

#include <optional>
#include <string>
#include <vector>

#include "features/initialisation/initialise.h"
#include "math/lie/pose_track.h"
#include "models/calibration.h"

namespace boresight::vio {

using features::FrameIndex;
using features::FrameSet;
using features::InitialState;

/// All that an estimator knows: a calibration as its file gives it, and measurements.
using OdometryInput = features::VisualInertialInput;

/// How far each part of a calibration may be wrong, as sigmas, when it is estimated online.
struct CalibrationPrior {
  double rotation = to_radians(2);
  double translation = 0.04;
  double timeshift = 0.02;
  double focal_length = 0.03;      ///< As a fraction of itself.
  double aspect = 0.005;           ///< Of fx against fy, likewise.
  double principal_point = 0.015;  ///< As a fraction of the focal length.
  double distortion = 0.01;        ///< Each coefficient's effect at the image's edge, likewise.

  /// S with S S^T the covariance of the lens's parameters. It has one column more than rows.
  MatX lens_root(const Camera& camera) const;
};

struct OdometryOptions {
  std::optional<CalibrationPrior> online_calibration;  ///< Without it the calibration is held.
  std::optional<InitialState> initial;                 ///< Found from the data if absent.
};

/// One of several passes over the same measurements, each with a rig and options of its own.
struct OdometryPass {
  OdometryInput input;
  OdometryOptions options;
};

/// What happened at one update.
struct OdometryStep {
  Stamp stamp = 0;
  int tracked = 0;          ///< Features in the frames.
  int landmarks = 0;        ///< In the state.
  int tested = 0;           ///< Tracks and observations that faced the gate,
  int accepted = 0;         ///< and those that passed.
  double noise_px = 0;      ///< Per axis: what the recent tracks leave once triangulated.
  std::vector<int> used{};  ///< The features that each camera gave.
  int window = 0;           ///< Keyframes in the solve; none in a filter.
};

struct CalibrationSnapshot {
  Stamp stamp = 0;
  Calibration calibration;
};

/// Where an estimator diverged, and where it began again. Stamps are on the IMU's clock.
struct TrackingLoss {
  Stamp stamp = 0;      ///< Of the last update that was kept.
  std::string symptom;  ///< In words that follow "it diverged:".
  /// The cameras had too little to track just before, or the IMU's samples have a gap there.
  bool excused = false;
  std::optional<Stamp> restarted{};
};

struct Odometry {
  std::optional<InitialState> initial;  ///< Absent if it never started.
  PoseTrack trajectory;                 ///< Of the IMU, on its clock, at each frame.
  std::vector<OdometryStep> steps;
  /// With online calibration: about twice a second, and at the end.
  std::vector<CalibrationSnapshot> calibrations;
  /// If it diverged, how that showed. A single pass ends there. After run_with_restarts(), it is
  /// the first of the losses that is not excused.
  std::optional<std::string> divergence;
  std::vector<TrackingLoss> losses;
  std::optional<ImuNoise> imu_noise;  ///< That run_with_restarts() assumed.

  bool wants_snapshot(Stamp now) const {
    return calibrations.empty() || to_seconds(now - calibrations.back().stamp) >= 0.5;
  }
};

}  // namespace boresight::vio
