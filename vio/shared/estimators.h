#pragma once

#include "vio/shared/odometry.h"

namespace boresight::vio {

// The entry point of each estimator. vio/estimators/registry.cpp gives them their names.

/// A sliding-window multi-state constraint Kalman filter with first-estimate Jacobians, landmarks
/// in the state and zero-velocity updates (Geneva et al., OpenVINS, 2020). It updates about ten
/// times a second, and gives a pose for every frame from what came before it.
Odometry run_msckf(const OdometryInput& input, const OdometryOptions& options,
                   const Progress& progress);

/// A robocentric iterated Kalman filter on the intensities of image patches (Bloesch et al.,
/// ROVIO), for cameras of any kind, rate and offset, as in ROVTIO. It reads the images itself, and
/// uses the tracks only to start and to notice rest.
Odometry run_direct(const OdometryInput& input, const OdometryOptions& options,
                    const Progress& progress);
/// Several passes of it side by side, for which each image is decoded once.
std::vector<Odometry> run_direct_together(std::span<const OdometryPass> passes,
                                          const Progress& progress);

/// A sliding window of keyframes, as in VINS and OKVIS. Each frame is solved for with the window.
/// If it shows something new it stays, and the oldest keyframe is marginalised; otherwise it gives
/// way to the next. A pose comes from what went before it. Two cameras need no IMU.
Odometry run_window(const OdometryInput& input, const OdometryOptions& options,
                    const Progress& progress);

// Estimators that keep every keyframe and marginalise none (Keivan and Sibley, "Asynchronous
// adaptive conditioning for visual-inertial SLAM", 2015). Each gives its final map's poses, with
// no covariance, and holds the calibration.

/// A short window, conditioned on the keyframes before it as if they were exact.
Odometry run_fixed_window(const OdometryInput& input, const OdometryOptions& options,
                          const Progress& progress);

/// Beside that, on a second thread, a window that doubles while its conditioning edges fail a
/// chi-square test.
Odometry run_aac(const OdometryInput& input, const OdometryOptions& options,
                 const Progress& progress);

/// The whole graph at once, starting from run_aac()'s map.
Odometry run_batch(const OdometryInput& input, const OdometryOptions& options,
                   const Progress& progress);

}  // namespace boresight::vio
