#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # Changes
//
// `check` and `vio` estimate a calibration afresh, and judge how far each quantity moved. The
// measure is the norm of the change. It fails if it is over the limit and three sigmas of the new
// estimate. It warns if it is over the lower limit and three sigmas of both together. For the
// quantities from `line-delay` on, three sigmas become the same quantile (99.73 %) of a chi-square
// with a degree of freedom for each component. If the recording cannot test some direction, the
// change across it is judged by itself too.
//
// The sigmas of `vio` are near its limits, so it takes that quantile for every quantity, and also
// needs the change to be two sigmas beyond the lower limit. A change that is over the limit for a
// failure, but does not meet those tests, is untested.
//
// The limits below are those of `check`. `vio` judges the first eight quantities, from `rotation`
// to `line-delay`: it warns at 0.5°, 15 mm, 2 ms, 0.8 %, 0.75°, 0.5°, 3 mm and 4 ms, and fails at
// 1°, 30 mm, 5 ms, 1.5 %, 1.5°, 1°, 6 mm and 10 ms.
//
// `check` also fails with `high-error` if the frozen calibration's RMS error is over 1 px, which
// tests the distortion. It repeats the refit's own warnings and failures as warnings: they weaken
// the check, but are not the calibration's fault.

/// The rotation of `T_cam_imu`, in degrees.
/// Why: 0.4 degrees turns 0.07 m/s^2 of gravity into the wrong axis, which is about an
/// accelerometer's bias.
inline constexpr Rule kWrongRotation{"wrong-rotation", 0.2, 0.4};

/// The translation of `T_cam_imu`, in mm.
/// Why: a hand-held recording fixes a lever arm to a millimetre or two.
inline constexpr Rule kWrongTranslation{"wrong-translation", 4, 8};

/// A camera's time offset, in ms.
/// Why: in a quick turn of 270 degrees a second, it amounts to the limit on the rotation.
inline constexpr Rule kWrongTimeshift{"wrong-timeshift", 0.75, 1.5};

/// The focal length on the axis, in per cent.
/// Why: 30 degrees off the axis, the limit turns a ray by 0.2 degrees.
inline constexpr Rule kWrongFocalLength{"wrong-focal-length", 0.375, 0.75};

/// The principal point, as the angle that its move subtends, in degrees.
/// Why: it acts as a rotation of the camera, and is less sharply determined than one.
inline constexpr Rule kWrongPrincipalPoint{"wrong-principal-point", 0.25, 0.5};

/// A camera's rotation to the first camera, in degrees.
/// Why: the limit is 2 px of disparity at a focal length of 450 px.
inline constexpr Rule kWrongStereoRotation{"wrong-stereo-rotation", 0.125, 0.25};

/// A camera's translation to the first camera, in mm.
/// Why: on a baseline of 10 cm, the limit is 2 % of every depth.
inline constexpr Rule kWrongStereoTranslation{"wrong-stereo-translation", 1, 2};

/// A rolling shutter's line delay, as the time to read out the whole image, in ms.
/// Why: the first and last rows are then off by the limits on the time offset.
inline constexpr Rule kWrongLineDelay{"wrong-line-delay", 1.5, 3};

/// The rate of a camera's clock against the IMU's, in ppm.
/// Why: in a minute it adds up to the limits on the time offset. Temperature moves a crystal by a
/// few ppm.
inline constexpr Rule kWrongClockDrift{"wrong-clock-drift", 12.5, 25};

/// A further IMU's rotation to the first, in degrees.
/// Why: as for a camera.
inline constexpr Rule kWrongImuRotation{"wrong-imu-rotation", 0.2, 0.4};

/// A further IMU's translation to the first, in mm.
/// Why: as for a camera.
inline constexpr Rule kWrongImuTranslation{"wrong-imu-translation", 4, 8};

/// A further IMU's time offset to the first, in ms.
/// Why: as for a camera.
inline constexpr Rule kWrongImuTimeshift{"wrong-imu-timeshift", 0.75, 1.5};

/// A gyroscope's scale and misalignment: the Frobenius norm of inverse(old) new - I, in per cent.
/// Why: `calibrate` takes an entry under 0.8 % for zero, so a good calibration may be that far off
/// in several.
inline constexpr Rule kWrongGyroMatrix{"wrong-gyro-matrix", 1.5, 3};

/// The same for an accelerometer.
/// Why: as for a gyroscope.
inline constexpr Rule kWrongAccelMatrix{"wrong-accel-matrix", 1.5, 3};

/// The Frobenius norm of a gyroscope's g-sensitivity, in degrees a second for each g.
/// Why: `calibrate` takes an entry under 0.56 for zero.
inline constexpr Rule kWrongGSensitivity{"wrong-g-sensitivity", 1, 2};

/// The positions of an IMU's accelerometers relative to each other, in mm.
/// Why: `calibrate` takes less than 25 mm, which lies within one package, for zero.
inline constexpr Rule kWrongSizeEffect{"wrong-size-effect", 25, 50};

/// The calibration holds a quantity that the recording cannot test: the new estimate has no value
/// for it, or a sigma over half the limit. A warning for the seven quantities from `rotation` to
/// `stereo-translation`, and otherwise information.
inline constexpr Rule kUntested{"untested-"};

/// The inverse of `T_cam_imu` fits instead. A failure, but a warning in `compare`.
inline constexpr Rule kInvertedTransform{"inverted-transform"};

// # Differences
//
// What `compare` finds. The quantities from `gyro-bias` on vary with temperature, vibration, gain
// or light, and have no sigmas, so a difference in them is information, in `check` too.

/// A quantity differs by more than its lower limit and three sigmas of both together: a warning.
/// Where one calibration takes the sensor for ideal, see [the rules](fleet.md#ideal-sensors).
inline constexpr Rule kDifferent{"different-"};

/// The RMS distance between two lenses' pixels after the best rotation, in px (more for large
/// images).
/// Why: a feature tracker's own error is below it.
inline constexpr Rule kDifferentLens{"different-lens", 1, NAN};

/// Information: a gyroscope's stored bias, in degrees a second.
/// Why: a MEMS gyroscope's bias may differ by that much from one start to the next.
inline constexpr Rule kDifferentGyroBias{"different-gyro-bias", 0.5, NAN};

/// Information: an accelerometer's stored bias, in m/s^2.
/// Why: likewise; it is 20 mg.
inline constexpr Rule kDifferentAccelBias{"different-accel-bias", 0.2, NAN};

/// Information: the ratios of an IMU's two noise densities, in dB.
/// Why: vibration, or the usual safety margin, makes up to a factor of 10.
inline constexpr Rule kDifferentNoiseDensity{"different-noise-density", 20, NAN};

/// Information: the ratios of an IMU's two bias random walks, in dB.
/// Why: as for the noise densities.
inline constexpr Rule kDifferentRandomWalk{"different-random-walk", 20, NAN};

/// Information: the ratio of an IMU's rates, in dB.
/// Why: it is 12 %, and a sensor's own oscillator is within a few per cent of its nominal rate.
inline constexpr Rule kDifferentImuRate{"different-imu-rate", 1, NAN};

/// Information: the moment at which a drifting clock's time offset holds, in seconds. The offsets
/// are compared as they stand.
/// Why: in a second no real clock drifts far enough to matter.
inline constexpr Rule kDifferentDriftReference{"different-drift-reference", 1, NAN};

/// Information: the vignette's gain, as an RMS over the image, in per cent.
/// Why: it is 5 counts in an 8-bit image, which is above the noise of most cameras.
inline constexpr Rule kDifferentVignette{"different-vignette", 2, NAN};

/// Information: the inverse response, as an RMS over the counts, in per cent of the full scale.
/// Why: as for the vignette.
inline constexpr Rule kDifferentResponse{"different-response", 2, NAN};

/// Information: a pixel's temporal noise at 0 and at 100 counts, in counts.
/// Why: less is lost in quantisation.
inline constexpr Rule kDifferentPixelNoise{"different-pixel-noise", 1, NAN};

/// Information: the sigmas of the rows' and the columns' fixed pattern, in counts.
/// Why: less is lost in quantisation.
inline constexpr Rule kDifferentFixedPattern{"different-fixed-pattern", 1, NAN};

/// Information: the number of bad pixels.
/// Why: a few lie near the threshold of detection, and come and go.
inline constexpr Rule kDifferentBadPixels{"different-bad-pixels", 5, NAN};

/// Information: some of the calibrations hold a sensor or a quantity that others lack.
inline constexpr Rule kNotCompared{"not-compared"};

/// A unit's distance from the fleet's median, over the typical distance. It must also be over three
/// of the unit's own sigmas and the quantity's lower limit. Its severity is that of a difference.
/// Why: for a normal scatter in one dimension, five median distances are 3.4 sigmas.
inline constexpr Rule kOddUnit{"odd-unit", 5, NAN};

}  // namespace boresight::inline core::rules
