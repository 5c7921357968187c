#pragma once

#include "io/calibrations/format.h"

namespace boresight::io {

/// Gives a camera, which has its size and pose, a lens from fx, fy, cx, cy and a list of up to all
/// fourteen of OpenCV's coefficients. Thin-prism and tilt terms are fitted away, with a finding,
/// which also turns the camera a little.
void read_opencv_lens(Camera& camera, const Vec<4>& pinhole, const YamlNode& coefficients,
                      CalibrationSource& source);

/// The distortion's coefficients, followed by zeros up to `count`.
VecX padded_coefficients(const Lens& lens, int count);

}  // namespace boresight::io
