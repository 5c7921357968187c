#pragma once

#include <span>

#include "calib/data/result.h"

namespace boresight::calib {

/// A recording has errors that are common to all of it, so no resampling shows them: those of its
/// board, its detector, its temperature. They matter only along the directions that it determines
/// very closely. This is their covariance, by the named parameters, if each lens, rotation and
/// translation moves the corners by as much as their RMS error.
MatX recording_errors(const Calibration& calibration, std::span<const CameraFit> fits);

}  // namespace boresight::calib
