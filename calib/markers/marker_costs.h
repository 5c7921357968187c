#pragma once

#include "calib/markers/marker_model.h"
#include "calib/trajectory/trajectory.h"

namespace boresight::calib {

// MarkerModel's residual, with the body's pose from the trajectory or from a frameset.

class MarkerSplineCost : public SplineResidual {
 public:
  MarkerSplineCost(TrajectoryPiece& piece, double time, MarkerModel& marker, MarkerSample sample)
      : SplineResidual(piece, piece.grid.locate(time).segment),
        time_(time),
        marker_(marker),
        sample_(std::move(sample)) {
    for (const std::span<double> block : marker.blocks()) add_block(block);
    set_num_residuals(6);
  }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    SplineJacobians d;
    const Kinematics state = spline(parameters).evaluate(place_of(time_), jacobians ? &d : nullptr);
    Mat6 d_body;
    Eigen::Map<Vec6>{residuals} =
        marker_.evaluate(sample_, state.T_world_body, parameters + kSplineOrder,
                         jacobians ? jacobians + kSplineOrder : nullptr, d_body);
    if (jacobians) write_knot_jacobians(d_body, d, parameters, jacobians);
    return true;
  }

 private:
  double time_;
  const MarkerModel& marker_;
  MarkerSample sample_;
};

class MarkerFramesetCost : public Residual {
 public:
  MarkerFramesetCost(PoseBlock& T_rig_board, MarkerModel& marker, MarkerSample sample)
      : T_rig_board_(T_rig_board), marker_(marker), sample_(std::move(sample)) {
    add_blocks(T_rig_board.step);
    for (const std::span<double> block : marker.blocks()) add_block(block);
    set_num_residuals(6);
  }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    const Pose T_rig_board = T_rig_board_.value(parameters[0]);
    Mat6 d_body;
    Eigen::Map<Vec6>{residuals} = marker_.evaluate(sample_, T_rig_board.inverse(), parameters + 1,
                                                   jacobians ? jacobians + 1 : nullptr, d_body);
    if (jacobians && jacobians[0]) {
      JacobianMap<6>(jacobians[0], 6, 6) =
          Mat6(d_body * Mat6(inverse_jacobian(T_rig_board) * PoseBlock::jacobian(parameters[0])));
    }
    return true;
  }

 private:
  const PoseBlock& T_rig_board_;
  const MarkerModel& marker_;
  MarkerSample sample_;
};

}  // namespace boresight::calib
