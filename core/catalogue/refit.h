#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # The refit on a scene
//
// What [`vio`'s refit](odometry.md#the-refit) finds, besides the changes that it makes. Limits in
// pixels grow with the size of a large image.

/// In `vio`, how far the lens bends the features' rays from where the refit's richer model puts
/// them, in pixels RMS, after the best focal length, principal point and rotation. It must also be
/// over three of its sigmas.
/// Why: the warning is at a good tracker's noise on real video. At the failure, an estimator that
/// assumes one pixel of noise rejects most long tracks.
inline constexpr Rule kSceneLensMisfit{"lens-misfit", 0.4, 3};

/// In `vio`, the readout time that the refit finds for a camera that the calibration gives none, in
/// ms. It must also be over three of its sigmas. The rest is judged with it modelled.
/// Why: the first and last rows are then off by the time offset that `vio` warns of.
inline constexpr Rule kSceneRollingShutter{"rolling-shutter", 4, NAN};

/// The refit's error, in pixels RMS. Beyond it the refit has failed, and tests nothing.
/// Why: it is several times what a tracker leaves, even on soft video.
inline constexpr Rule kRefitError{"untested-calibration", 3, NAN};

/// The same for the share of observations that lie beyond five sigmas.
/// Why: with a third gone, the refit may have kept the wrong ones.
inline constexpr Rule kRefitOutliers{"untested-calibration", 1.0 / 3, NAN};

}  // namespace boresight::inline core::rules
