#pragma once

#include <span>

#include "calib/cameras/camera_state.h"

namespace boresight::calib {

struct FreeCornerOptions {
  /// The share of the held-out cost that free corners must save: 2 % of the RMS error, which is a
  /// tie between lens models too.
  double least_gain = 0.04;
  /// A pattern of offsets stays free in later solves if it widens some lens's variance by this
  /// factor, or a sigma by a fifth. Each costs time in every view, so there is a limit.
  double least_inflation = 1.44;
  int most_patterns = 6;
};

/// Lets every corner of the board leave the smooth shape that the cameras' models give it:
///   minimise  sum |r_view(x, d)|^2 + sum_j (d_jx^2 + d_jy^2) / s_plane^2 + d_jz^2 / s_normal^2
/// over the offsets d and x, the views' poses and the models. The two sigmas are those under which
/// the data are likeliest. The corners are eliminated (Schur complement), so the work grows with
/// their number, and with the cube of the views', which should be a hundred or two.
///
/// The cameras must be near their minimum, with a free shape. If each half of the views predicts
/// the other's errors, this sets their offsets and modes, for adjust() to refine, and returns true.
/// The cameras must have no offsets yet.
bool free_corners(std::span<CameraState> cameras, const FreeCornerOptions& options = {});

}  // namespace boresight::calib
