#pragma once

#include <span>

#include "calib/init/rate_alignment.h"

namespace boresight::calib {

/// R_cam_imu, roughly, from both the angular rates and the accelerations. The accelerometer settles
/// what turning about one axis, or none, leaves open. The lever arm is ignored.
Mat3 align_forces(std::span<const TimedPose> T_board_cam, const ImuSignal& signal,
                  const RateAlignment& rates);

/// The true lengths of the poses over their own, from how their accelerations follow the
/// accelerometer's. The lever arm is ignored, so it is good to a fifth or so. Nothing if they do
/// not.
std::optional<double> scale_by_forces(std::span<const TimedPose> T_board_cam,
                                      const ImuSignal& signal, const RateAlignment& rates);

/// The RMS by which the accelerometer, turned by any matrix, misses the accelerations, in m/s^2.
double force_misfit(std::span<const TimedPose> T_board_cam, const ImuSignal& signal,
                    double timeshift, const Mat3& R_cam_accel);

}  // namespace boresight::calib
