#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "calib/markers/pose_lookup.h"
#include "models/marker.h"
#include "targets/board.h"

namespace boresight::calib {

// First values for a marker on the rig, from the rig's own poses against the board. The angle
// between two poses is the same for the rig and the marker, whatever their frames, their direction
// and the order of their quaternions. So the time shift and the half turns are found first.

/// The shift in t_body = t_marker + shift. `path` holds T_board_body in order of time; its poses
/// may differ by the board's symmetries. Zero if the motion does not show it.
Stamp find_marker_timeshift(std::span<const StampedPose> path, const PoseLookup& marker,
                            std::span<const targets::BoardSymmetry> symmetries);

struct PosePair {
  Pose T_board_body;
  Pose T_world_marker;
};

/// For each pair, the symmetry by which its board is to be renumbered, so that all agree.
std::vector<const targets::BoardSymmetry*> settle_half_turns(
    std::span<const PosePair> pairs, std::span<const targets::BoardSymmetry> symmetries);

/// T_world_marker = scaled(T_world_board T_board_body T_body_marker), with lengths in the board's
/// unit before they are scaled.
struct HandEye {
  PoseReading reading;
  Pose T_body_marker;
  Pose T_world_board;
  double scale = 1;
  double rotation_error = 0;  ///< The median's, in radians,
  double position_error = 0;  ///< and in the board's unit.
};

/// Under whichever reading fits clearly best, or else as given. Nothing if there are too few pairs,
/// or none fits with lengths that are positive. The reading's unit is always 1.
std::optional<HandEye> solve_hand_eye(std::span<const PosePair> pairs);

/// The same for poses that are known to be read rightly, and whose scale may be known to be 1.
std::optional<HandEye> solve_hand_eye_as_given(std::span<const PosePair> pairs,
                                               bool has_free_scale);

/// The rig and the marker at the two ends of a motion.
using PairedMotion = std::array<PosePair, 2>;

/// The same as solve_hand_eye() for a marker whose world drifts, so that only short motions count.
/// T_world_board is the identity, and the errors are those of a motion.
std::optional<HandEye> solve_drifting_hand_eye(std::span<const PairedMotion> motions);

/// Metres, centimetres or millimetres: whichever a HandEye's scale is nearest to.
double units_per_metre(double scale);

/// The median length of a normal vector in three dimensions, in sigmas.
inline constexpr double kMedianLength = 1.54;

}  // namespace boresight::calib
