#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # Odometry
//
// What [`vio` and `evaluate`](odometry.md) find, besides the changes that the refit makes.
// Limits in pixels grow with the size of a large image.

/// A warning: the calibration and the recording differ in their number of cameras.
inline constexpr Rule kCamerasLeftOut{"cameras-left-out"};

/// Information: when all estimators are run, one of them cannot run on this input.
inline constexpr Rule kEstimatorLeftOut{"estimator-left-out"};

/// Information: without an IMU, nothing tests the camera-IMU transform, the time shift or the
/// baseline's length.
inline constexpr Rule kStereoAlone{"stereo-alone"};

/// Information: the ground truth cannot be read, or does not overlap the trajectory in time.
inline constexpr Rule kTruthNotUsed{"truth-not-used"};

/// In `evaluate`, the share of the poses that have ground truth.
/// Why: with less than half, the figures say little of the whole trajectory.
inline constexpr Rule kLittleTruth{"little-truth", 0.5};

/// A failure: the estimator could not be initialised.
inline constexpr Rule kNotStarted{"not-started"};

/// The time from when a camera and the IMU both ran to the odometry's start, in seconds.
/// Why: a start usually succeeds at its first frame, and is tried again each second.
inline constexpr Rule kLateStart{"late-start", 2.5};

/// A warning: the estimator diverged within 5 s of a gap in the IMU's samples, or of a span with
/// too little to track. It starts again where it can. Any other divergence is `diverged`.
inline constexpr Rule kTrackingLost{"tracking-lost"};

/// Information: the IMU's white noise in motion, over the stated one or under it, as a factor.
/// Why: an estimator is then ten times too sure, or too unsure, of the IMU in variance.
inline constexpr Rule kImuNoiseInMotion{"imu-noise-in-motion", 3.2};

/// The estimated speed, in m/s. Numbers that are not finite fail too.
/// Why: it is faster than a robot that navigates by camera.
inline constexpr Rule kDiverged{"diverged", NAN, 100};

/// The sigma of the velocity, in m/s.
/// Why: features can no longer be triangulated from such poses, so the estimator will not recover.
inline constexpr Rule kDivergedSigma{"diverged", NAN, 5};

/// The accelerometer's estimated bias, in m/s².
/// Why: it is 0.3 g, far above the bias of a working sensor.
inline constexpr Rule kDivergedBias{"diverged", NAN, 3};

/// The share of features that passed the chi-square gate in the last 30 updates.
/// Why: the gate passes 99 % of sound tracks, so one in eight means that the state is wrong.
inline constexpr Rule kDivergedRejections{"diverged", NAN, 0.125};

/// A warning: the refit failed, so no parameter was tested, unless by rotation alone.
inline constexpr Rule kUntestedCalibration{"untested-calibration"};

/// The features' reprojection error once triangulated, in pixels per axis.
/// Why: the tracker is good to a fraction of a pixel, and estimators commonly assume one.
inline constexpr Rule kPoorInnovations{"poor-innovations", 2, 5};

/// The share of features that passed the chi-square gate in the whole run.
/// Why: moving objects and false tracks explain the loss of a minority only.
inline constexpr Rule kManyRejections{"poor-innovations", 0.6, 0.3};

/// The features in a camera's median frame.
/// Why: fewer hardly fix a pose, and leave nothing over to tell outliers by.
inline constexpr Rule kPoorTracking{"poor-tracking", 10};

/// The median length of a track, in seconds.
/// Why: a track must last three updates at 10 Hz to be used.
inline constexpr Rule kShortTracks{"poor-tracking", 0.3};

/// In `vio`, the median distance of stereo matches from their epipolar lines, in pixels. For noisy
/// tracks the limits grow together, until the first is twice the features' error.
/// Why: a sound calibration leaves the tracker's noise alone, which is a few tenths of a pixel.
inline constexpr Rule kEpipolarError{"epipolar-error", 0.7, 2.1};

/// The ATE against ground truth, in per cent of the path plus 5 m. It is taken before loops are
/// closed; but if vision was lost, it is taken after, and is at most a warning.
/// Why: a well calibrated VIO drifts by less than 1 %, and a short path is still allowed 5 cm.
inline constexpr Rule kLargeDrift{"large-drift", 1, 3};
inline constexpr double kDriftBasePath = 5;

/// The median gap of the loops, in per cent of their path plus 5 m. Information below the limits.
/// Why: it measures the same drift as `large-drift`, without ground truth.
inline constexpr Rule kLoopDrift{"loop-drift", 1, 3};

/// Information: no loop measures the drift.
inline constexpr Rule kNoLoops{"no-loops"};

/// Information: a place was recognised after tracking was lost.
inline constexpr Rule kRelocalised{"relocalised"};

/// With loops and one camera, how far the scale is from that of the whole graph, in per cent.
/// Why: it is twice the drift that `large-drift` warns of.
inline constexpr Rule kScaleCorrected{"scale-corrected", 2};

/// A span in which no camera gave three features, in seconds.
/// Why: keyframes may be half a second apart, and a MEMS IMU bridges little more without drift.
inline constexpr Rule kNoVision{"no-vision", 0.75};

/// Information: the same as `no-vision`, for one camera.
inline constexpr Rule kCameraBlind{"camera-blind"};

}  // namespace boresight::inline core::rules
