#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # No board, or no target file
//
// What `calibrate` and `check` find when they [choose their own target](no-board.md). On a scene
// they also raise the findings of a board's calibration that do not concern the board itself.

/// Information: no target file was given, and the board was recognised in the images. If the IMU
/// measured its size, the limits are on that size's sigma, as a share.
/// Why: every length is off by the same share, as a depth is for the baseline in `weak-stereo`.
inline constexpr Rule kBoardRecognised{"board-recognised", 0.01, 0.03};

/// Information: the scene was used, since no board was given or seen, or because that was asked
/// for.
inline constexpr Rule kSceneUsed{"scene-used"};

/// Information: the scene beside the board made a lens surer at the rim of its image, or was tried
/// and left out.
inline constexpr Rule kSceneAdded{"scene-added"};

/// Nothing gave the rig a size, so its lengths have no unit. A warning for several cameras, and
/// information for one.
inline constexpr Rule kNoUnit{"no-unit"};

/// The tracked features' RMS error, in pixels.
/// Why: a tracker leaves under 1 px even on soft video. The failure is where `vio`'s refit gives
/// up.
inline constexpr Rule kSceneError{"high-error", 1.5, 3};

/// The share of the features that lie beyond five sigmas, and beyond the quarter of a pixel by
/// which any track drifts. Why: corners where a near edge crosses a far one make up to a tenth in a
/// still room. With a third gone, the fit may have kept the wrong ones.
inline constexpr Rule kSceneOutliers{"many-outliers", 0.2, 0.33};

/// How far the median landmark's views move it against the far distance, in sigmas of a feature,
/// which should be large.
/// Why: below the limit for an outlier, a drifting track gives as much.
inline constexpr Rule kLittleParallax{"little-parallax", NAN, 5};

/// The IMU's RMS acceleration, in m/s², which should be large.
/// Why: only acceleration gives a scene its size. An error of 0.3° in tilt passes for half of this.
inline constexpr Rule kLittleAcceleration{"little-parallax", NAN, 0.1};

/// The median landmark's distance, in metres.
/// Why: there, a centimetre of lever arm moves a feature by 0.1 px in a turn of 30°, at a focal
/// length of 500 px. That is less than a track drifts.
inline constexpr Rule kDistantScene{"little-parallax", 25, NAN};

}  // namespace boresight::inline core::rules
