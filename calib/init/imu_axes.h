#pragma once

#include <span>

#include "calib/init/rate_alignment.h"
#include "core/error.h"
#include "core/finding.h"

namespace boresight::calib {

/// The IMU's readings cannot be calibrated, for a cause that is known.
struct ImuFault {
  Finding finding;

  /// For where nothing can be calibrated without the IMU.
  Error as_error(const std::string& imu) const {
    return {imu, finding.message.substr(0, finding.message.size() - 1),
            finding.advice.substr(0, finding.advice.size() - 1)};
  }
};

/// Throws ImuFault if the accelerometer shows no gravity.
void require_gravity(const ImuSignal& signal);

/// Throws ImuFault if the IMU fits a camera's motion badly as it is, and well with some of its axes
/// negated or exchanged. `R_cam_imu` is the best that was found as it is.
void require_right_axes(std::span<const TimedPose> T_board_cam, const ImuSignal& signal,
                        const RateAlignment& rates, const Mat3& R_cam_imu);

}  // namespace boresight::calib
