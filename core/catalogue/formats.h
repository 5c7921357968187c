#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # Other tools' formats
//
// Whatever is refitted, assumed or left out when a [format](formats.md) is read or written.

/// A file holds something that Boresight has no place for, or a camera chain has an unknown key.
/// A warning if that may bear on geometry or time, and otherwise information.
inline constexpr Rule kNotRead{"not-read"};

/// A warning: a VINS or ROVIO file has the estimator refine its poses.
inline constexpr Rule kPoseIsAGuess{"pose-is-a-guess"};

/// A warning: a camera's `sensor.yaml` has no IMU's beside it.
inline constexpr Rule kBodyTakenForImu{"body-taken-for-imu"};

/// The principal point's distance from the image's centre, as a share of the side.
/// Why: a lens is mounted within a few per cent of the sensor's centre, and a calibration that is
/// filed under twice its resolution is off by a quarter.
inline constexpr Rule kImageSizeDoubtful{"image-size-doubtful", 0.25, NAN};

/// A warning: a camera chain begins with `# FAILED CALIBRATION`.
inline constexpr Rule kMarkedAsFailed{"marked-as-failed"};

/// A baseline from OpenCV or COLMAP was taken as metres. The limit is on OpenCV's, in metres; below
/// it, and for COLMAP, this is information.
/// Why: few rigs are wider, so the board's squares were probably given in another unit.
inline constexpr Rule kUnitAssumed{"unit-assumed", 1, NAN};

/// A file gives no IMU rate, so 200 Hz was taken. A warning for VINS, whose noise depends on it,
/// and otherwise information.
inline constexpr Rule kImuRateAssumed{"imu-rate-assumed"};

/// A warning: an IMU's file was given for a calibration that places no IMU.
inline constexpr Rule kImuFileNotUsed{"imu-not-used"};

/// Information: which cameras and which video mode of a device's file were taken, and how they were
/// resized to match the other calibration or the recording.
inline constexpr Rule kModeChosen{"mode-chosen"};

/// What `convert` assumed or lost in cropping, scaling or turning. A warning if a rolling shutter
/// is lost, and otherwise information.
inline constexpr Rule kModeChanged{"mode-changed"};

/// The answer of `compare` when one of two files is a device's own. It is a warning if they differ
/// beyond a limit, and otherwise information.
inline constexpr Rule kFactoryCalibration{"factory-calibration"};

/// What a file loses by [holding another lens model](formats.md#refits), in pixels RMS. Below the
/// limits it is information, or a warning if the lens holds in only part of the image. It fails
/// only in an export.
/// Why: by convention. A good feature tracker is right to about 0.3 px, and estimators begin to
/// reject features that miss by 2 px.
inline constexpr Rule kLensRefitted{"lens-refitted", 0.3, 2};

/// What remains, in pixels RMS, when a device's thin-prism and tilt terms are fitted by a turn of
/// the camera and tangential distortion. Below the limit it is information.
/// Why: as for a refit in an export.
inline constexpr Rule kTiltAbsorbed{"lens-refitted", 0.3, NAN};

/// The format has no time offset, or one for all cameras. The limit is on what is lost, in ms, and
/// applies if the format places the IMU; otherwise this is information.
/// Why: at a turn of 2 rad/s and a focal length of 500 px, 0.1 ms moves a point by 0.1 px.
inline constexpr Rule kTimeshiftDropped{"timeshift-dropped", 0.1, NAN};

/// The format has no clock drift, and a camera's is not zero. A warning if the format places the
/// IMU, and otherwise information.
inline constexpr Rule kClockDriftDropped{"clock-drift-dropped"};

/// A warning: the format has no place for some of the cameras.
inline constexpr Rule kCamerasDropped{"cameras-dropped"};

/// A warning: the format has no place for some cameras' poses.
inline constexpr Rule kPosesDropped{"poses-dropped"};

/// A warning: the format has no place for some of the IMU's intrinsics. It is information if only
/// biases in physical units are lost.
inline constexpr Rule kImuIntrinsicsDropped{"imu-intrinsics-dropped"};

/// The format has no rolling shutter. A warning for an estimator, and otherwise information.
inline constexpr Rule kLineDelayDropped{"line-delay-dropped"};

/// Information if the format has no IMU, and a warning if it has only one of several.
inline constexpr Rule kImuDropped{"imu-dropped"};

/// Information: the format has no lenses.
inline constexpr Rule kLensesDropped{"lenses-dropped"};

/// Information: the format has no covariance, noise, photometry, names, topics or overlaps.
inline constexpr Rule kDetailsDropped{"details-dropped"};

/// The calibration lacks the IMU's noise. A warning in an estimator's configuration, and
/// information in `vio` and `imu-intrinsics`.
inline constexpr Rule kImuNoiseAssumed{"imu-noise-assumed"};

/// Information: the format needs a frame rate, which is no part of a calibration.
inline constexpr Rule kFrameRateAssumed{"frame-rate-assumed"};

/// Information if ROS does not allow a name, and a warning if it does not allow a topic.
inline constexpr Rule kNameChanged{"name-changed"};

/// A warning or information: the estimator is known to ignore or misuse part of the file.
inline constexpr Rule kEstimatorCaveat{"estimator-caveat"};

/// What some releases of ORB-SLAM3 lose by giving the second camera the first one's distortion, in
/// pixels RMS.
/// Why: as for `lens-refitted`.
inline constexpr Rule kDistortionMixUp{"estimator-caveat", 0.3, NAN};

/// How far UMI moves the top and bottom rows by taking fx for fy, in pixels. Below the limit it is
/// information.
/// Why: as for `lens-refitted`.
inline constexpr Rule kOneFocalLength{"estimator-caveat", 0.3, NAN};

/// The share of the first camera's image that the second sees, in a format whose estimator takes
/// them for a stereo pair. It warns below the limit.
/// Why: such an estimator starts from features that both cameras see, and needs a few dozen of its
/// 150 or so.
inline constexpr Rule kPairDoesNotOverlap{"estimator-caveat", 0.2, NAN};

/// A warning: a camera's topic is a compressed one, which the estimator cannot subscribe to, so its
/// file names the raw topic.
inline constexpr Rule kCompressedTopic{"compressed-topic"};

/// A warning: a file names the topic of a gyroscope alone, or an accelerometer alone, as the IMU's.
inline constexpr Rule kHalfImuTopic{"half-imu-topic"};

/// A warning: an OAK's file was written afresh, so it lacks the board's identity and must not be
/// flashed.
inline constexpr Rule kNoDeviceDump{"no-device-dump"};

/// How far a focal length or a baseline is from that in the dump which it amends, as a share.
/// Why: a factory calibration is right to a per cent or two, so this is another camera.
inline constexpr Rule kUnlikeDevice{"unlike-device", 0.1, NAN};

/// A failure: `calibrate --export` could not write a format.
inline constexpr Rule kExportFailed{"export-failed"};

// # Targets and Kalibr's flags

/// A warning: `target` overwrote another board's `target.yaml`.
inline constexpr Rule kTargetReplaced{"target-replaced"};

/// Information: a [flag of Kalibr's](kalibr.md#flags) means nothing here.
inline constexpr Rule kFlagIgnored{"flag-ignored"};

/// A warning: the same quantities are estimated, but not as a flag of Kalibr's asks.
inline constexpr Rule kFlagNotHonoured{"flag-not-honoured"};

}  // namespace boresight::inline core::rules
