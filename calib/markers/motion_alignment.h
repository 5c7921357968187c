#pragma once

#include <span>

#include "math/lie/pose.h"

namespace boresight::calib {

/// One motion of a rig, T_before_after, as two frames on it measure it.
struct RelativeMotion {
  Pose body;
  Pose marker;
};

struct MotionAlignment {
  Pose T_body_marker;
  double scale = 1;  ///< The marker's lengths over the body's.
};

/// Solves A X = X B for X = T_body_marker, with A the body's motions and B the marker's:
///   log R_A = R_X log R_B,    R_X t_B = scale (t_A + (R_A - I) t_X)
/// The first leaves a turn open if all motions are about one axis, as on a ground robot. So the
/// turn about the main axis is chosen by both together. Along that axis t_X is then 0.
MotionAlignment align_motions(std::span<const RelativeMotion> motions, bool has_free_scale);

}  // namespace boresight::calib
