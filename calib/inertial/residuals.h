#pragma once

#include <ceres/cost_function.h>

#include <span>
#include <vector>

#include "calib/cameras/reprojection.h"
#include "calib/inertial/state.h"

namespace boresight {

/// What an ideal IMU reads, gyro and then accel.
Vec6 ideal_reading(const Kinematics& state, const Vec3& gravity);

/// The IMU's readings within one segment: all the gyro rows, then all the accel rows.
/// Blocks: the segment's six knots, the bias knots before and after it, gravity.
class ImuCost : public ceres::CostFunction {
 public:
  ImuCost(const TrajectoryPiece& piece, int segment, std::vector<ImuReading> readings,
          double gyro_sigma, double accel_sigma);
  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

 private:
  const TrajectoryPiece& piece_;
  int segment_;
  std::vector<ImuReading> readings_;
  double gyro_weight_;
  double accel_weight_;
};

/// A view, reduced about a pose and lens close to the solution, so that its corners need no
/// visit while the solver iterates.
struct LinearisedView {
  double time = 0;  ///< On the camera's clock.
  Pose T_cam_board;
  std::vector<VecX>
      blocks;  ///< The values of the lens and the board's shape, as far as they are free.
  ReducedView reduced;
};

/// One view against the trajectory. Blocks: the six knots of its segment, the camera's mount, its
/// time shift, and the view's blocks. The segment stays as the time shift moves.
class FrameCost : public ceres::CostFunction {
 public:
  FrameCost(const TrajectoryPiece& piece, int segment, const Pose& T_cam_mount,
            const PoseBlock& T_mount_imu, LinearisedView view);
  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

 private:
  const TrajectoryPiece& piece_;
  int segment_;
  const Pose& T_cam_mount_;
  const PoseBlock& T_mount_imu_;
  LinearisedView view_;
};

}  // namespace boresight
