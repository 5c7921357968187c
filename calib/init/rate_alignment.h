#pragma once

#include <optional>
#include <span>

#include "calib/terms/imu_signal.h"
#include "core/finding.h"
#include "math/lie/pose.h"

namespace boresight::calib {

/// A pose in the board's frame, at a time in the IMU signal's seconds.
struct TimedPose {
  double time = 0;
  Pose pose;
};

/// A camera's mean angular velocity, in its own frame.
struct CameraRate {
  TimeSpan span;
  Vec3 rate;
};

/// How a camera's angular rates line up with the gyroscope's.
struct RateAlignment {
  double timeshift = 0;
  /// Another shift that fits as well: the motion repeats itself.
  std::optional<double> ambiguous_timeshift;

  /// The sum of (camera rate) (gyro rate)^T, means removed. The rotation nearest to it is R_cam_imu
  /// if the rig turned about more than one axis.
  Mat3 correlation = Mat3::Zero();
  Vec3 mean_camera_rate = Vec3::Zero();
  Vec3 mean_gyro_rate = Vec3::Zero();
  /// Mean lengths in rad/s: of the rates about their means, and of what the rotation leaves.
  double camera_spread = 0;
  double gyro_spread = 0;
  double misfit = 0;

  Vec3 gyro_bias(const Mat3& R_cam_imu) const {
    return mean_gyro_rate - R_cam_imu.transpose() * mean_camera_rate;
  }
};

/// Correlates angular speeds over every shift at which the recordings overlap well, then lets the
/// rate vectors decide between the peaks. `T_board_cam` is on the camera's clock.
/// Nothing if there are too few frames close together in time.
std::optional<RateAlignment> align_rates(std::span<const TimedPose> T_board_cam,
                                         const ImuSignal& signal);
std::optional<RateAlignment> align_rates(std::span<const CameraRate> rates,
                                         const ImuSignal& signal);

Finding ambiguous_timeshift_finding(const std::string& camera, const RateAlignment& rates);

}  // namespace boresight::calib
