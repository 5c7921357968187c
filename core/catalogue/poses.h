#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # Motion capture and arms
//
// What becomes of [a marker's poses](poses.md).

/// Information: says how the poses were read, and how well they fit. It is a warning if they fitted
/// only with their quaternions in another order.
inline constexpr Rule kPosesPlaced{"poses-placed"};

/// The poses' median error in rotation against the rig's own motion, in degrees, however they are
/// read. Past the limit to fail they are left out, and the rest is calibrated without them.
/// Why: motion capture and arms are good to some tenths of a degree, and unrelated motions differ
/// by tens.
inline constexpr Rule kPosesDisagree{"poses-disagree", 1.5, 5};

/// How far the poses' lengths are from the board's, as a share.
/// Why: a printer or a ruler is off by less, and every length of the rig is off by as much if the
/// poses are right.
inline constexpr Rule kPosesScale{"poses-scale", 0.02, 0.1};

/// The sigma of the marker's pose on the rig along its worst axis: in degrees, and in units of
/// 10 mm.
/// Why: at arm's length half a degree is 5 mm, which is about what a gripper can forgive.
inline constexpr Rule kWeakMarker{"weak-marker", 0.5, 2};

/// From `check` and `compare`: how far the marker's pose on the rig has moved, in degrees and in
/// units of 10 mm, if that is beyond chance. Otherwise it is information. `compare` warns at most.
/// Why: as for `weak-marker`; and a marker that was knocked or defined anew moves by more.
inline constexpr Rule kMarkerMoved{"marker-moved", 0.5, 1};

/// From the same two: how far the time shift of the poses or the odometry has changed, in ms, if
/// that is beyond chance.
/// Why: at a metre a second, that is the limit on the marker's position.
inline constexpr Rule kMarkerTimeshiftChanged{"marker-timeshift-changed", 5, NAN};

/// Likewise for their scale, as a share.
/// Why: a change of load or of tyre pressure makes about as much.
inline constexpr Rule kMarkerScaleChanged{"marker-scale-changed", 0.01, NAN};

}  // namespace boresight::inline core::rules
