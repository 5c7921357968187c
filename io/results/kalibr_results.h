#pragma once

#include <string>

#include "calib/data/result.h"
#include "targets/board.h"

namespace boresight::io {

// Kalibr's text files, whose labels and layout people's scripts search. Every lens must be one of
// Kalibr's.

/// results-cam.txt
std::string kalibr_camera_results(const calib::CalibrationResult& result,
                                  const targets::Board& board);

/// results-imucam.txt, of a result with an IMU. The normalised residuals are divided by
/// `corner_sigma_px` and by each IMU's stated noise.
std::string kalibr_imu_results(const calib::CalibrationResult& result, const targets::Board& board,
                               double corner_sigma_px);

/// What Kalibr's rolling-shutter program prints last.
std::string kalibr_shutter_results(const Camera& camera);

/// A camera chain that we wrote, as Kalibr leaves it when it does not calibrate time.
std::string camchain_without_timeshifts(const std::string& camchain);

/// The pose in the board's frame, at each view of the first camera: the IMU's on its own clock,
/// or with no IMU that camera's.
std::string kalibr_poses(const calib::CalibrationResult& result);

}  // namespace boresight::io
