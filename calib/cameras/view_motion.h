#pragma once

#include <span>

#include "calib/cameras/camera_state.h"
#include "core/choice.h"
#include "core/progress.h"

namespace boresight::calib {

// How the board moves during a view matters where rows are exposed in turn, and where cameras are.

/// Sets a view's motion from its poses `before` seconds earlier and `after` seconds later.
void set_motion(ViewFit& view, const Pose& earlier, double before, const Pose& later, double after);

/// Sets each view's motion from the frames on either side, where there are such within 0.15 s.
void find_motions(CameraState& camera, std::span<const targets::BoardSymmetry> symmetries);

/// Whether a readout time is told apart from none, and is long enough to matter.
bool is_rolling(double readout, double sigma);

/// Frees the readout time of each camera whose views or device tell of one, or as told, and gives
/// it a first value. The cameras must have lenses and poses. Returns whether there is any.
bool initialise_rolling_shutters(std::span<CameraState> cameras,
                                 std::span<const targets::BoardSymmetry> symmetries, Choice choice);

/// Brings the views' poses and motions into agreement with the readout time.
void refine_view_motions(CameraState& camera, std::span<const targets::BoardSymmetry> symmetries);

}  // namespace boresight::calib
