#include "calib/terms/frame_cost.h"

#include "math/solver/least_squares.h"

namespace boresight::calib {

FrameCost::FrameCost(TrajectoryPiece& piece, const ViewFit& view, const ReducedView& reduced,
                     const Pose& T_cam_rig, PoseBlock& T_rig_body, CameraClock& clock,
                     std::span<const FreeBlock> free_blocks)
    : SplineResidual(piece, piece.grid.locate(clock.body_time(view.stamp)).segment),
      T_cam_rig_(T_cam_rig),
      T_rig_body_(T_rig_body),
      time_(clock.own_time(view.stamp)),
      since_reference_(time_ - clock.reference),
      T0_(view.T_cam_board),
      jacobian_(reduced.jacobian.topRows<6>()),
      residual_(reduced.residual.head<6>()) {
  add_blocks(T_rig_body.step, clock.timeshift, clock.drift);
  Eigen::Index column = 6;
  for (const auto& [kind, values] : free_blocks) {
    add_block(values);
    for (const double value : values) residual_ -= Vec6(jacobian_.col(column++).data()) * value;
  }
  set_num_residuals(6);
}

bool FrameCost::Evaluate(double const* const* parameters, double* residuals,
                         double** jacobians) const {
  enum { kRig = kSplineOrder, kTimeshift, kDrift, kFirstBlock };
  const double time = time_ + *parameters[kTimeshift] + *parameters[kDrift] * since_reference_;
  SplineJacobians d;
  const Kinematics state = spline(parameters).evaluate(place_of(time), jacobians ? &d : nullptr);
  const Pose T_cam_body = T_cam_rig_ * T_rig_body_.value(parameters[kRig]);
  const Pose T_body_board = state.T_world_body.inverse();
  const Vec6 moved = (T_cam_body * T_body_board).minus(T0_);

  const Mat6 pose_root = jacobian_.leftCols<6>();
  Eigen::Map<Vec6> residual(residuals);
  residual = residual_ + pose_root * moved;
  Eigen::Index column = 6;
  for (std::size_t i = kFirstBlock; i < blocks().size(); ++i) {
    const Eigen::Index size = parameter_block_sizes()[i];
    const auto root = jacobian_.middleCols(column, size);
    for (Eigen::Index j = 0; j < size; ++j) residual += Vec6(root.col(j).data()) * parameters[i][j];
    if (jacobians && jacobians[i]) JacobianMap<>(jacobians[i], 6, size) = root;
    column += size;
  }
  if (!jacobians) return true;

  Mat6 d_view = pose_root;
  d_view.leftCols<3>() = pose_root.leftCols<3>() * so3::right_jacobian_inverse(-moved.head<3>());
  const Mat6 d_body =
      d_view * Mat6(product_jacobian_second(T_cam_body) * inverse_jacobian(state.T_world_body));
  write_knot_jacobians(d_body, d, parameters, jacobians);
  if (jacobians[kRig]) {
    const Mat6 d_rig = product_jacobian_second(T_cam_rig_) * PoseBlock::jacobian(parameters[kRig]);
    JacobianMap<6>(jacobians[kRig], 6, 6) =
        Mat6(d_view * Mat6(product_jacobian_first(T_cam_body, T_body_board) * d_rig));
  }
  const Vec6 d_time = d_body * pose_rate(state);
  if (jacobians[kTimeshift]) Eigen::Map<Vec6>{jacobians[kTimeshift]} = d_time;
  if (jacobians[kDrift]) Eigen::Map<Vec6>{jacobians[kDrift]} = since_reference_ * d_time;
  return true;
}

}  // namespace boresight::calib
