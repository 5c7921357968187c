#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # Causes
//
// These name a [fault that could pass for something else](faults.md). A fault that is named takes
// the place of its symptoms.

/// A camera turned on its mount during the recording, by this many degrees.
/// Why: the rotation at which `check` warns. No one calibration holds before and after.
inline constexpr Rule kRigChanged{"rig-changed", NAN, 0.2};

/// A camera's time shift stepped, by this many ms. The longest piece is used.
/// Why: the change at which `check` fails.
inline constexpr Rule kClockStep{"clock-step", 1.5, NAN};

/// A camera's time shift wanders, by this many ms RMS. Each view is put at its own time.
/// Why: the change at which `check` warns.
inline constexpr Rule kVaryingTimeshift{"varying-timeshift", 0.75, NAN};

/// Information: a camera's table of exposure times could not be read.
inline constexpr Rule kExposuresNotUsed{"exposures-not-used"};

/// The board slipped once, by this many degrees. The longest piece is used.
/// Why: the rotation at which `check` fails.
inline constexpr Rule kBoardSlipped{"board-moved", 0.4, NAN};

/// The board turned smoothly against the gyroscope, in no pattern that the rig explains, by this
/// many degrees a second RMS.
/// Why: four real recordings of a fixed board leave 0.06 to 0.24, and a lens that is 2 % off
/// leaves 0.5. A hand that holds a board makes more.
inline constexpr Rule kBoardSways{"board-moved", NAN, 1};

/// The board's place jumps from one frame to the next, by this many times its diagonal.
/// Why: the centres of two boards side by side are at least their width apart, and no error of a
/// pose comes near a quarter of the diagonal.
inline constexpr Rule kBoardJumps{"board-moved", NAN, 0.25};

/// The image is turned against the rig's quick turns, by this many degrees RMS. It is also raised
/// when the camera's own file says that stabilisation was on; `inspect` then only warns.
/// Why: the rotation at which `check` warns.
inline constexpr Rule kStabilised{"stabilised", NAN, 0.2};

/// A camera turns with the specific force, by this many degrees RMS.
/// Why: likewise.
inline constexpr Rule kFlexingMount{"flexing-mount", NAN, 0.2};

/// A camera's frames are older than another's with the same stamps, by this many ms. It is
/// information for cameras that plainly run freely, whose lag also varies by over that limit.
/// Why: as for `cameras-not-synchronised`.
inline constexpr Rule kCameraLag{"camera-lag", 1, NAN};

/// A camera's stamps were replaced by an even clock, from which they stray by this RMS, in ms.
/// Below the limit it is information.
/// Why: as for an IMU's.
inline constexpr Rule kFramesRefitted{"clock-refitted", 1, NAN};

/// Information: over 1 % of the views disagree with the gyroscope and with their neighbours, as
/// repeated frames do. They serve the lens alone.
inline constexpr Rule kStrayViews{"stray-views"};

/// The accelerometer lags the gyroscope, by this many ms. That is modelled.
/// Why: in brisk motion the force changes by 20 m/s² a second, so the limit makes an error of
/// 0.06 m/s², which is about an accelerometer's bias.
inline constexpr Rule kAccelLag{"accel-lag", 3, NAN};

/// The board's size differs from the stated one by this share, as the IMU measures it. Lengths are
/// then the IMU's.
/// Why: an accelerometer that is checked against gravity is right to a few tenths of a per cent.
/// No printer is off by 6 %, so then the target file is that of another board.
inline constexpr Rule kBoardScale{"length-scale", 0.01, 0.06};

/// The share of an IMU's rows that repeat the accelerometer's reading beside a new one of the
/// gyroscope. They are interpolated.
/// Why: noise changes some axis in nearly every sample, unless the readings are very coarse.
inline constexpr Rule kHeldSamples{"duplicate-samples", 0.3, NAN};

/// A warning: single values of an IMU are far from their neighbours, and were interpolated.
inline constexpr Rule kImuSpikes{"imu-spikes"};

/// The slowest turn that the gyroscope reports as other than zero, in rad/s. Its zeros are left
/// out.
/// Why: ten times the coarsest step of common parts, which is 1/16 of a degree a second.
inline constexpr Rule kGyroDeadband{"gyro-deadband", 0.01, NAN};

/// The IMU's noise density near 25 Hz over the stated one, which should be large. It counts only
/// if the density keeps falling above that.
/// Why: a stated density has a margin of up to ten times, and an unfiltered sensor's is flat.
inline constexpr Rule kImuFiltered{"imu-filtered", 0.1, NAN};

/// The accelerometer's RMS beyond what a trajectory can follow, in m/s².
/// Why: that is as large as the accelerations of a hand-held calibration.
inline constexpr Rule kRigVibrates{"vibration", 1, NAN};

/// A failure, in `check`, in `vio` and with known cameras: two cameras have changed places.
inline constexpr Rule kCamerasSwapped{"cameras-swapped"};

}  // namespace boresight::inline core::rules
