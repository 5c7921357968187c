#pragma once

#include <span>

#include "calib/cameras/camera_state.h"
#include "calib/data/estimate.h"
#include "core/choice.h"
#include "core/progress.h"

namespace boresight::calib {

/// From this angle on, a pupil that moves is no mere distortion.
inline constexpr double kWideAngle = to_radians(60);

/// From the optical axis, of any corner that was used.
double widest_angle(const CameraState& camera);

/// A wide lens is a little decentred, and its entrance pupil moves. Where the model has no term for
/// that, a fit with little tilt takes it for a change of the focal length, many sigmas large. So on
/// a rig that shows real flaws, both are estimated beside each wide lens.
/// Returns whether any camera's model was changed.
bool allow_for_lens_flaws(std::span<CameraState> keys, Choice pupil_shift, Findings& findings,
                          const Progress& progress);

/// Decentring is no part of a calibration. This takes it out of a finished estimate, and moves the
/// principal points, the rotations and the translations across each optical axis to where a fit
/// without it has them, as other tools' do. The focal lengths and the translations along the axes
/// stay.
void drop_decentring(std::span<const CameraState> cameras, Estimate& estimate);

}  // namespace boresight::calib
