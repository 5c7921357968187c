#pragma once

#include "calib/markers/odometry_model.h"
#include "calib/trajectory/trajectory.h"

namespace boresight::calib {

// OdometryModel's residual, with the body's poses from the trajectory or from two framesets.

/// Its first blocks are all knots from the first moment's segment to the second's.
class OdometrySplineCost : public Residual {
 public:
  OdometrySplineCost(TrajectoryPiece& piece, const std::array<double, 2>& times,
                     OdometryModel& odometry, Increment increment)
      : piece_(piece),
        places_{piece.grid.locate(times[0]), piece.grid.locate(times[1])},
        knots_(places_[1].segment - places_[0].segment + kSplineOrder),
        odometry_(odometry),
        increment_(std::move(increment)) {
    for (int i = 0; i < knots_; ++i) add_block(block_of(piece.knots[places_[0].segment + i].step));
    for (const std::span<double> block : odometry.blocks()) add_block(block);
    set_num_residuals(6);
  }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    const std::array firsts{0, knots_ - kSplineOrder};
    std::array<SplineJacobians, 2> d;
    std::array<Pose, 2> ends;
    for (const int end : {0, 1}) {
      std::array<Pose, kSplineOrder> knots;
      for (int i = 0; i < kSplineOrder; ++i)
        knots[i] = piece_.knots[places_[end].segment + i].value(parameters[firsts[end] + i]);
      ends[end] = SplineSegment(knots, piece_.grid.spacing)
                      .evaluate(places_[end].u, jacobians ? &d[end] : nullptr)
                      .T_world_body;
    }
    std::array<Mat6, 2> d_ends;
    Eigen::Map<Vec6>{residuals} = odometry_.evaluate(
        increment_, ends, parameters + knots_, jacobians ? jacobians + knots_ : nullptr, d_ends);
    for (int knot = 0; jacobians && knot < knots_; ++knot) {
      if (!jacobians[knot]) continue;
      Mat6 sum = Mat6::Zero();
      for (const int end : {0, 1}) {
        if (const int i = knot - firsts[end]; i >= 0 && i < kSplineOrder)
          sum += knot_jacobian(d_ends[end], d[end], i, parameters[knot]);
      }
      JacobianMap<6>(jacobians[knot], 6, 6) = sum;
    }
    return true;
  }

 private:
  const TrajectoryPiece& piece_;
  std::array<KnotGrid::Place, 2> places_;
  int knots_;
  const OdometryModel& odometry_;
  Increment increment_;
};

class OdometryFramesetCost : public Residual {
 public:
  OdometryFramesetCost(PoseBlock& T_rig_board_before, PoseBlock& T_rig_board_after,
                       OdometryModel& odometry, Increment increment)
      : T_rig_board_{&T_rig_board_before, &T_rig_board_after},
        odometry_(odometry),
        increment_(std::move(increment)) {
    add_blocks(T_rig_board_before.step, T_rig_board_after.step);
    for (const std::span<double> block : odometry.blocks()) add_block(block);
    set_num_residuals(6);
  }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    const std::array T_rig_board{T_rig_board_[0]->value(parameters[0]),
                                 T_rig_board_[1]->value(parameters[1])};
    std::array<Mat6, 2> d_ends;
    Eigen::Map<Vec6>{residuals} =
        odometry_.evaluate(increment_, {T_rig_board[0].inverse(), T_rig_board[1].inverse()},
                           parameters + 2, jacobians ? jacobians + 2 : nullptr, d_ends);
    for (const int end : {0, 1}) {
      if (jacobians && jacobians[end])
        JacobianMap<6>(jacobians[end], 6, 6) =
            Mat6(d_ends[end] *
                 Mat6(inverse_jacobian(T_rig_board[end]) * PoseBlock::jacobian(parameters[end])));
    }
    return true;
  }

 private:
  std::array<const PoseBlock*, 2> T_rig_board_;
  const OdometryModel& odometry_;
  Increment increment_;
};

}  // namespace boresight::calib
