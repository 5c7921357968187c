#pragma once

#include "io/calibrations/format.h"

namespace boresight::io {

/// The calibration that a bag's drivers published: lenses from CameraInfo, and poses from
/// /tf_static, from librealsense's own transforms, or else from a stereo pair's projections. The
/// cameras are those that the bag has as a recording. `source.other_files` are the bag's files.
/// Throws Error.
Calibration read_bag_calibration(CalibrationSource& source);

}  // namespace boresight::io
