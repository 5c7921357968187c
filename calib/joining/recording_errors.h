#pragma once

#include <span>

#include "calib/data/result.h"

namespace boresight::calib {

/// The mean of J^T J over some pixels, with J a pixel's derivative by the lens's parameters.
MatX lens_metric(const Lens& lens, std::span<const Vec2> pixels);

/// A recording has errors that are common to all of it, so no resampling shows them: those of its
/// board, its detector, its temperature. They matter only along the directions that it determines
/// very closely. This is their covariance, by the named parameters, if each lens, rotation and
/// translation moves the corners by as much as their RMS error.
MatX recording_errors(const Calibration& calibration, std::span<const CameraFit> fits);

}  // namespace boresight::calib
