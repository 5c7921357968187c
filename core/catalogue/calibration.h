#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # Cameras and board

/// The corners' RMS error, in pixels.
/// Why: sharp images of a flat board give under 0.3 px. Twice that points to blur, a bent board or
/// a wrong model, and at 1.5 px the calibration is worse than a feature tracker.
inline constexpr Rule kHighError{"high-error", 0.7, 1.5};

/// The share of the corners that were removed as outliers. Those within the warning limit of
/// `high-error` do not count.
/// Why: noise alone puts next to none beyond five sigmas. With a quarter gone, the fit may have
/// kept the wrong ones.
inline constexpr Rule kManyOutliers{"many-outliers", 0.05, 0.25};

/// The edges' sigma in the worst quarter of the views, in pixels.
/// Why: a focused lens gives about 1 px, and a corner's noise grows with the blur.
inline constexpr Rule kBlur{"blur", 2, NAN};

/// The error that is fixed to its place in the image, in pixels RMS.
/// Why: it is a bias of every feature, and does not average away. The warning is at about half a
/// good tracker's noise, and the failure at twice that noise.
inline constexpr Rule kLensMisfit{"lens-misfit", 0.12, 0.6};

/// That error counts only from this share of the whole RMS error.
/// Why: below it, a perfect lens model would lower the RMS by less than a tenth.
inline constexpr Rule kLensMisfitShare{"lens-misfit", 0.4, NAN};

/// The share of the image's largest ellipse that the board reached, which should be large.
/// Why: elsewhere the lens is extrapolated, and under a half that is true of most features.
inline constexpr Rule kPoorCoverage{"poor-coverage", 0.5, 0.1};

/// The share of that ellipse that lies beyond a fold of the model, within 80° of the axis.
/// Why: those pixels have no ray. Less than this is a few cells of the grid that measures it.
inline constexpr Rule kLensFolds{"lens-folds", 0.01, NAN};

/// How far the board's normal strays from its mean, in degrees, which should be large.
/// Why: only perspective tells the focal length from the distance. It changes the board's size
/// from edge to edge by the sine of the tilt, so with little tilt small errors decide.
inline constexpr Rule kLittleTilt{"little-tilt", 8, 3};

/// The sigma of fx or of the principal point, over the focal length.
/// Why: at 1 % one sigma is already more than `check` allows a focal length to move.
inline constexpr Rule kWeakLens{"weak-lens", 0.01, 0.03};

/// Information: the views do not determine a lens's highest radial terms, so those are zero. Their
/// sigmas still say how large they could be.
inline constexpr Rule kLensTermsHeld{"lens-terms-held"};

/// Information: a lens is decentred by less than the limit of `lens-misfit`, and its model has no
/// term for that. It was [allowed for](real-rigs.md).
inline constexpr Rule kDecentring{"decentring"};

/// Information: the views cannot tell oblong pixels from a stretched board, so the pixels were
/// taken as square.
inline constexpr Rule kSquarePixels{"square-pixels"};

/// The largest sigma of a camera's rotation relative to the first, in degrees, for given principal
/// points.
/// Why: half of what `check` allows. The failure is at three times that.
inline constexpr Rule kWeakStereoRotation{"weak-stereo", 0.125, 0.375};

/// The same for its translation, over the baseline or 100 mm, whichever is more.
/// Why: a depth is off by the same share, as it is for a focal length in `weak-lens`.
inline constexpr Rule kWeakBaseline{"weak-stereo", 0.01, 0.03};

/// The sigma of a rolling shutter's readout time over that time, or over 3 ms if it is shorter.
/// Why: a rolling shutter is told from a global one at six sigmas, and `check` allows 3 ms.
inline constexpr Rule kWeakLineDelay{"weak-line-delay", 0.17, NAN};

/// The gaps between a board's tags differ from the stated `tagSpacing` by this share of it. The
/// estimate is used, with the stated `tagSize`. Other tools' detectors shrink the tags, so for
/// their corners the stated pitch is kept and this is information, up to the limit of
/// `length-scale`. Why: on three real boards our own corners show the gaps to within 1 %.
inline constexpr Rule kTagSpacing{"tag-spacing", 0.02, NAN};

/// The board's bend over its diagonal. Below the limit it is information.
/// Why: the overall bend is modelled, but a board that bends this much also flexes and ripples.
inline constexpr Rule kBoardNotFlat{"board-not-flat", 0.01, NAN};

/// The bend from which it is mentioned at all.
/// Why: a stiff board is flat to about a millimetre in a metre.
inline constexpr Rule kBoardBent{"board-not-flat", 0.001, NAN};

/// Information: views were left out at the user's request.
inline constexpr Rule kViewsDropped{"views-dropped"};

/// With no IMU, the time between images that were taken as simultaneous, in ms.
/// Why: at a turn of 0.5 rad/s and a focal length of 500 px, that is 0.25 px.
inline constexpr Rule kCamerasNotSynchronised{"cameras-not-synchronised", 1, NAN};

/// The share of the sets of images in which the cameras disagree on the board's pose. Below the
/// limit it is information.
/// Why: a few are a board that moved between exposures. Many suggest that the rest are biased too.
inline constexpr Rule kPairsDisagree{"pairs-disagree", 0.25, NAN};

/// Information: cameras that are exposed at different times were linked through the board's
/// motion.
inline constexpr Rule kCamerasInterpolated{"cameras-interpolated"};

/// Information: a line delay was [modelled](real-rigs.md).
inline constexpr Rule kRollingShutter{"rolling-shutter"};

/// Information: an entrance pupil that moves with the angle was [modelled](real-rigs.md).
inline constexpr Rule kPupilShift{"pupil-shift"};

// # IMU and motion

/// The motion does not determine where a sensor is. The next four rules raise it.
inline constexpr Rule kWeakExcitation{"weak-excitation"};

/// The RMS rate of turn about all axes but the main one, in rad/s, which should be large.
/// Why: a lever arm shows only through turning across it. At this rate, and a swing a second, a
/// centimetre of it makes 2 mm/s², which is below an accelerometer's drift.
inline constexpr Rule kLittleRotation{"weak-excitation", NAN, 0.03};

/// The largest sigma of a camera's or an IMU's rotation, in degrees.
/// Why: half of what `check` allows. The failure is at three times that.
inline constexpr Rule kWeakRotation{"weak-excitation", 0.2, 0.6};

/// The largest sigma of its translation, in mm.
/// Why: likewise.
inline constexpr Rule kWeakTranslation{"weak-excitation", 4, 12};

/// The sigma of a camera's time shift, in ms.
/// Why: at a brisk 3 rad/s, a millisecond is the same 0.2°.
inline constexpr Rule kWeakTimeshift{"weak-excitation", 1, 3};

/// Two time shifts fit the rotation alike. The limit is on the ratio of their misfits, which
/// should be large.
/// Why: by convention. A motion that repeats itself gives about 1, and a wrong shift otherwise
/// several times the right one's misfit.
inline constexpr Rule kAmbiguousTimeshift{"ambiguous-timeshift", NAN, 1.3};

/// The share of the IMU's samples that are held at a channel's extreme. They are left out.
/// Why: they are the briskest moments, which say the most.
inline constexpr Rule kImuSaturated{"imu-saturated", 0, 0.2};

/// The factor between a stated noise density and the one seen, either way.
/// Why: vibration, and the usual safety margin, each make up to about 10.
inline constexpr Rule kImuNoiseMisstated{"imu-noise-misstated", 20, NAN};

/// The stated rate's difference from the one seen, as a share.
/// Why: an IMU's own oscillator is off by a few per cent at most.
inline constexpr Rule kImuRateMisstated{"imu-rate-misstated", 0.1, NAN};

/// The gyroscope's scale error or skew, where that is not modelled.
/// Why: 1 % is 0.6° in each radian turned. No sound part is off by 5 %.
inline constexpr Rule kGyroScale{"gyro-scale", 0.01, 0.05};

/// The accelerometer's scale error against the board's size, or against gravity.
/// Why: a consumer part is right to about 2 %, so more is the board's size or a range setting.
inline constexpr Rule kLengthScale{"length-scale", 0.02, 0.06};

/// A warning: the IMU has no samples, the images have no stamps, or a further IMU does not fit.
inline constexpr Rule kImuNotUsed{"imu-not-used"};

/// The largest scale error or misalignment that was modelled. Below the limits it is information.
/// Why: from 0.5 % an estimator should correct the samples, and 20 % is a wrong range or unit.
inline constexpr Rule kImuIntrinsics{"imu-intrinsics", 0.005, 0.2};

/// A failure: the IMU fits only with some of its axes negated.
inline constexpr Rule kImuAxes{"imu-axes"};

/// The accelerometer's median reading over gravity, which should be large.
/// Why: raw readings stay near 1, and hand-held motion with gravity removed stays under 0.5.
inline constexpr Rule kNoGravity{"no-gravity", NAN, 0.6};

/// Both sensors' residuals over their noise, which should be large.
/// Why: below it the trajectory has absorbed nine tenths of the readings' variance.
inline constexpr Rule kImuOverfitted{"imu-overfitted", 0.3, NAN};

/// A time shift, in seconds.
/// Why: no driver's delay is so long, so the sensors are stamped by different clocks.
inline constexpr Rule kClockOffset{"clock-offset", 1, NAN};

/// A time shift's change over the recording, in ms. It is information below the limit, or within
/// three sigmas of none.
/// Why: a third of what `check` allows. A smaller drift is not modelled unless that is asked for.
inline constexpr Rule kClockDrift{"clock-drift", 0.5, NAN};

/// The IMU's stamps were replaced by an even clock, from which they stray by this RMS, in ms. Below
/// the limit it is information.
/// Why: an estimator that takes the stamps as they are has errors the size of `check`'s limit.
inline constexpr Rule kClockRefitted{"clock-refitted", 1, NAN};

/// A warning: IMU samples are stamped over ten minutes from the rest, and were left out.
inline constexpr Rule kStrayStamps{"stray-stamps"};

/// Information: gaps in the IMU's samples were bridged or left out.
inline constexpr Rule kImuGaps{"imu-gaps"};

/// The share of the time with a board in view for which the IMU ran, which should be large. Above
/// the limit it is information.
/// Why: below it, most of the recording says nothing of the IMU.
inline constexpr Rule kImuPartial{"imu-partial", 0.5, NAN};

/// The share below which that is mentioned at all.
/// Why: recorders start their streams a second or two apart.
inline constexpr Rule kImuMostlyCovers{"imu-partial", 0.85, NAN};

/// Information: the board or the IMU was missing at times, so the motion was solved in pieces.
inline constexpr Rule kTrajectorySplit{"trajectory-split"};

// # The solution

/// The two halves of the recording differ by over four times what noise explains. The measure is
/// half their difference, over the limit of `check`. Below the limits it is information, unless
/// `check` would warn of one half's calibration on the other half.
/// Why: the whole is off by about half of what its halves differ by.
inline constexpr Rule kHalvesDisagree{"halves-disagree", 1, 3};

/// That measure, from which it is mentioned at all.
/// Why: by convention. The sigmas are widened in any case.
inline constexpr Rule kHalvesDiffer{"halves-disagree", 0.05, NAN};

/// A warning: the solver ran out of iterations.
inline constexpr Rule kNotConverged{"not-converged"};

}  // namespace boresight::inline core::rules
