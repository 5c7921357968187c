#pragma once

#include "models/rig.h"

namespace boresight::inline models {

/// OpenCV's last six coefficients, s1 s2 s3 s4 tau_x tau_y, which no lens of ours has. The thin
/// prism adds (s1 r^2 + s2 r^4, s3 r^2 + s4 r^4) to the distorted point, and the sensor's tilt is a
/// homography of the result.
///
/// A tilted sensor is nearly a turned camera with a decentred lens. So this fits the camera's
/// rotation, fx, fy, cx, cy, p1 and p2 to those terms, and returns the RMS pixels that remain. The
/// lens must be a pinhole-radtan of any length. The result is not finite if nothing fits.
double absorb_prism_and_tilt(Camera& camera, const Vec6& terms);

}  // namespace boresight::inline models
