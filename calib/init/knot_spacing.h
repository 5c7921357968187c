#pragma once

#include "calib/terms/imu_signal.h"

namespace boresight::calib {

struct KnotChoice {
  double spacing = 0;      ///< Seconds.
  double gyro_sigma = 0;   ///< What a spline of that spacing leaves of each sample, rad/s.
  double accel_sigma = 0;  ///< m/s^2
};

/// The widest spacing at which a spline explains the IMU's readings about as well as the finest, or
/// drops only tremor too small for a camera to see. That tremor then counts as noise. The finest
/// still has several samples between knots: with fewer the trajectory could absorb any reading, and
/// the lever arm would drift towards zero.
KnotChoice choose_knot_spacing(const ImuSignal& signal);

}  // namespace boresight::calib
