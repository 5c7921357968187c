#pragma once

#include <optional>

#include "calib/causes/turn_comparison.h"
#include "core/finding.h"

namespace boresight::calib {

struct ExplanationOptions {
  /// An explanation must leave at most this share of the RMS error, so about half of its variance.
  /// Real errors are correlated, so a smaller gain can be chance however many views there are.
  double most_left = 0.7;
  /// A simpler explanation stands unless a richer one leaves less than this share of its error.
  double richer_must_leave = 0.8;
  /// An event has few parameters, and may spoil only a little of a long recording. So it also
  /// stands at this chi-square, with each axis counted once a second. Chance gives about 10.
  double event_chi_square = 40;
  double shortest_piece = 1;   ///< Seconds on either side of an event.
  double shortest_to_cut = 6;  ///< Seconds. Half of less would not make a trajectory.
};

/// Why a camera and the gyroscope disagree, and what of the recording can still be used.
struct Cause {
  Finding finding;
  TimeSpan usable{-INFINITY, INFINITY};  ///< On the IMU's clock.
  VecX timeshifts;             ///< For each of the comparison's moments, if the time shift varies.
  bool board_is_fixed = true;  ///< If not, there is no trajectory to be had.
};

/// Fits the competing explanations, and names the simplest that holds, if it is large enough to
/// matter. Nothing if there is none, or if the best is one that the solver models.
std::optional<Cause> explain_turns(const TurnComparison& comparison, const CameraState& camera,
                                   const ExplanationOptions& options = {});

/// Looks for frames between which the board's place jumps and then stays, as it does when there
/// are two boards alike.
std::optional<Cause> explain_jumps(const CameraState& camera);

}  // namespace boresight::calib
