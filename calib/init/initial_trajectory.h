#pragma once

#include "calib/init/rate_alignment.h"
#include "calib/trajectory/trajectory.h"

namespace boresight::calib {

/// All in seconds.
struct TrajectoryOptions {
  /// A longer wait for a view ends a piece: an IMU alone drifts by centimetres in a second.
  double longest_bridge = 1.05;
  double shortest_piece = 0.4;  ///< A shorter one has hardly more data than knots.
  double margin = 0.03;         ///< At each end of a piece, as room for the time shifts to move.
};

/// Lays splines through poses T_world_body, given in order of time. Between two of them the
/// position is linear, and the orientation is R(t) = R_steady(t) R_gyro(t), with R_gyro the
/// integrated gyroscope and R_steady interpolated. A gap in the IMU's samples ends a piece.
Trajectory initial_trajectory(std::span<const TimedPose> T_world_body, const ImuSignal& signal,
                              const Vec3& gyro_bias, double spacing,
                              const TrajectoryOptions& options = {});

/// The same with no IMU. The poses' times are from `epoch`.
Trajectory initial_trajectory(std::span<const TimedPose> T_world_body, Stamp epoch, double spacing,
                              const TrajectoryOptions& options = {});

}  // namespace boresight::calib
