#pragma once

#include "core/finding.h"

namespace boresight::inline core::rules {

// # Several boards
//
// What becomes of [the boards of a set](several.md#several-boards).

/// Information: says how many boards were placed against each other, and how surely.
inline constexpr Rule kBoardsPlaced{"boards-placed"};

/// A warning: a board was never found. Its target file may be wrong.
inline constexpr Rule kBoardNotSeen{"board-not-seen"};

/// A warning: nothing ties a board to the others, so its views served the lenses alone.
inline constexpr Rule kBoardNotLinked{"board-not-linked"};

/// How far a board's size is from its target file's, as a share, if the first board's is right.
/// Three sigmas are taken off first.
/// Why: two prints differ by less. If it is the first board that is off, so is every length.
inline constexpr Rule kBoardSizesDiffer{"board-sizes-differ", 0.01, 0.05};

// # Several recordings
//
// What becomes of [further recordings of a rig](several.md#several-recordings).

/// Information: says which recordings were joined, and what that gained.
inline constexpr Rule kRecordingsJoined{"recordings-joined"};

/// A lens, or the pose of a camera, differs between two recordings by more than `check` allows. It
/// has that limit's severity, and the further recording is left out.
inline constexpr Rule kRigChangedBetween{"rig-changed-between-recordings"};

/// A warning: the time shifts of two recordings differ by more than `check` allows. The result has
/// the main recording's.
inline constexpr Rule kTimeshiftChanged{"timeshift-changed"};

/// Information: two recordings differ by more than their sigmas explain, though by too little to
/// matter. The sigmas are widened to match, and may then be larger than those of one alone.
inline constexpr Rule kRecordingsDiffer{"recordings-differ"};

/// A warning: a further recording, or one of its cameras, could not be used.
inline constexpr Rule kRecordingNotUsed{"recording-not-used"};

// # Wheels and heights
//
// What becomes of [a ground robot's odometry](wheels.md). `weak-marker` and `marker-moved` hold for
// its base too.

/// Information: says how the odometry was read, and how well it fits. It is a warning if it fitted
/// only with its quaternions in another order.
inline constexpr Rule kOdometryPlaced{"odometry-placed"};

/// How far the odometry's increments miss the rig's own, as a share of their size: the worse of
/// the turns and the distances. Past the limit to fail it is left out, and the rest is calibrated
/// without it.
/// Why: wheels slip by some per cent, and unrelated motions differ by all of their size.
inline constexpr Rule kOdometryDisagrees{"odometry-disagrees", 0.2, 0.5};

/// How far the odometry's distances or turns are from the rig's, as a share. Two sigmas are taken
/// off first.
/// Why: load and wear change a tyre's radius by less, so this is a wrong radius or track width.
inline constexpr Rule kOdometryScale{"odometry-scale", 0.05, NAN};

/// The sigma of a sensor's height on a rig that turned about one axis only, in mm. Where odometry
/// or a height is given, this takes the place of `weak-excitation` along that axis.
/// Why: a tape measure does better.
inline constexpr Rule kHeightsUndetermined{"heights-undetermined", 12, NAN};

/// Information: says which heights were taken as measured. It is a warning if they could not be
/// used.
inline constexpr Rule kHeightsGiven{"heights-given"};

/// A failure: the given heights contradict what the recording shows, at a confidence of 99.9 %.
/// They are left out.
inline constexpr Rule kHeightsDisagree{"heights-disagree"};

}  // namespace boresight::inline core::rules
