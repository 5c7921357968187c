#pragma once

#include "calib/result.h"
#include "report/markup.h"

namespace boresight {

/// How the IMU's samples agree with the calibration, against the time since the first of them.
Markup imu_panels(const Imu& imu, const ImuFit& fit);

/// The time from each IMU sample, and each view, to the next. The result has an IMU.
Markup interval_panels(const CalibrationResult& result);

}  // namespace boresight
