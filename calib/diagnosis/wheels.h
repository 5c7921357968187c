#pragma once

#include "calib/data/result.h"

namespace boresight::calib {

/// What lessens a ground robot's sigmas.
inline constexpr const char* kDriveMore =
    "Drive for longer, along tight and wide curves to both sides, and with brisk starts and stops.";

/// How the odometry fits, and how well it places the base.
void judge_odometry(const CalibrationResult& fit, const Covariance& covariance, Findings& findings);

/// Names the sensors whose heights nothing determines.
void judge_heights(const Calibration& calibration, const Vec3& up, Findings& findings);

}  // namespace boresight::calib
