#include "calib/inertial/residuals.h"

#include <algorithm>
#include <array>
#include <utility>

#include "calib/solver/least_squares.h"

namespace boresight {
namespace {

constexpr int kKnots = kSplineOrder;

SplineSegment segment_from(const TrajectoryPiece& piece, int segment,
                           double const* const* parameters) {
  std::array<Pose, kKnots> knots;
  for (int i = 0; i < kKnots; ++i) knots[i] = piece.knots[segment + i].value(parameters[i]);
  return {knots, piece.grid.spacing};
}

double place_in(const TrajectoryPiece& piece, int segment, double time) {
  return (time - piece.grid.start) / piece.grid.spacing - segment;
}

}  // namespace

Vec6 ideal_reading(const Kinematics& state, const Vec3& gravity) {
  Vec6 reading;
  reading << state.angular_velocity,
      state.T_world_body.R.transpose() * (state.acceleration - gravity);
  return reading;
}

ImuCost::ImuCost(const TrajectoryPiece& piece, int segment, std::vector<ImuReading> readings,
                 double gyro_sigma, double accel_sigma)
    : piece_(piece),
      segment_(segment),
      readings_(std::move(readings)),
      gyro_weight_(1 / gyro_sigma),
      accel_weight_(1 / accel_sigma) {
  mutable_parameter_block_sizes()->assign(kKnots + 2, 6);
  mutable_parameter_block_sizes()->push_back(3);
  set_num_residuals(6 * static_cast<int>(readings_.size()));
}

bool ImuCost::Evaluate(double const* const* parameters, double* residuals,
                       double** jacobians) const {
  const SplineSegment spline = segment_from(piece_, segment_, parameters);
  const Vec6 bias_before(parameters[kKnots]);
  const Vec6 bias_after(parameters[kKnots + 1]);
  const Vec3 gravity(parameters[kKnots + 2]);
  const Eigen::Index rows = num_residuals();
  std::array<Mat3, kKnots> d_turn;
  if (jacobians) {
    for (int i = 0; i < kKnots; ++i) d_turn[i] = PoseBlock::rotation_jacobian(parameters[i]);
    for (int i = 0; i < kKnots + 3; ++i) {
      if (jacobians[i]) std::fill_n(jacobians[i], rows * parameter_block_sizes()[i], 0.0);
    }
  }

  for (Eigen::Index n = 0; n < std::ssize(readings_); ++n) {
    const ImuReading& reading = readings_[n];
    const Eigen::Index gyro_row = 3 * n;
    const Eigen::Index accel_row = rows / 2 + 3 * n;
    SplineJacobians d;
    const Kinematics state =
        spline.evaluate(place_in(piece_, segment_, reading.time), jacobians ? &d : nullptr);
    const double fraction = piece_.bias_fraction(segment_ / piece_.bias_stride, reading.time);
    const Vec6 predicted =
        ideal_reading(state, gravity) + bias_before + fraction * (bias_after - bias_before);
    Eigen::Map<Vec3>(residuals + gyro_row) = gyro_weight_ * (predicted.head<3>() - reading.gyro);
    Eigen::Map<Vec3>(residuals + accel_row) = accel_weight_ * (predicted.tail<3>() - reading.accel);
    if (!jacobians) continue;

    const Mat3 d_acceleration = accel_weight_ * state.T_world_body.R.transpose();
    const Mat3 d_rotation = d_acceleration * so3::hat(state.acceleration - gravity);
    for (int i = 0; i < kKnots; ++i) {
      if (!jacobians[i]) continue;
      JacobianMap<6> knot(jacobians[i], rows, 6);
      knot.block<3, 3>(gyro_row, 0) = Mat3(gyro_weight_ * d.angular_velocity[i] * d_turn[i]);
      knot.block<3, 3>(accel_row, 0) = Mat3(d_rotation * d.rotation[i] * d_turn[i]);
      knot.block<3, 3>(accel_row, 3) = d.acceleration[i] * d_acceleration;
    }
    for (int side = 0; side < 2; ++side) {
      if (!jacobians[kKnots + side]) continue;
      const double share = side == 0 ? 1 - fraction : fraction;
      JacobianMap<6> bias(jacobians[kKnots + side], rows, 6);
      bias.block<3, 3>(gyro_row, 0).diagonal().setConstant(share * gyro_weight_);
      bias.block<3, 3>(accel_row, 3).diagonal().setConstant(share * accel_weight_);
    }
    if (jacobians[kKnots + 2])
      JacobianMap<3>(jacobians[kKnots + 2], rows, 3).middleRows<3>(accel_row) = -d_acceleration;
  }
  return true;
}

FrameCost::FrameCost(const TrajectoryPiece& piece, int segment, const Pose& T_cam_mount,
                     const PoseBlock& T_mount_imu, LinearisedView view)
    : piece_(piece),
      segment_(segment),
      T_cam_mount_(T_cam_mount),
      T_mount_imu_(T_mount_imu),
      view_(std::move(view)) {
  mutable_parameter_block_sizes()->assign(kKnots + 1, 6);
  mutable_parameter_block_sizes()->push_back(1);
  for (const VecX& block : view_.blocks)
    mutable_parameter_block_sizes()->push_back(static_cast<int>(block.size()));
  set_num_residuals(static_cast<int>(view_.reduced.residual.size()));
}

bool FrameCost::Evaluate(double const* const* parameters, double* residuals,
                         double** jacobians) const {
  constexpr int kMount = kKnots;
  constexpr int kTimeshift = kKnots + 1;
  constexpr int kFirstBlock = kKnots + 2;
  const Eigen::Index rows = num_residuals();
  SplineJacobians d;
  const Kinematics state =
      segment_from(piece_, segment_, parameters)
          .evaluate(place_in(piece_, segment_, view_.time + *parameters[kTimeshift]),
                    jacobians ? &d : nullptr);
  const Pose T_cam_imu = T_cam_mount_ * T_mount_imu_.value(parameters[kMount]);
  const Pose T_imu_board = state.T_world_body.inverse();
  const Vec6 moved = (T_cam_imu * T_imu_board).minus(view_.T_cam_board);

  // The square root is upper triangular, so the pose reaches only the first six rows.
  const Mat6 pose_root = view_.reduced.jacobian.topLeftCorner<6, 6>();
  Eigen::Map<VecX> residual(residuals, rows);
  residual = view_.reduced.residual;
  residual.head<6>() += pose_root * moved;
  Eigen::Index column = 6;
  for (std::size_t i = 0; i < view_.blocks.size(); ++i) {
    const Eigen::Index size = view_.blocks[i].size();
    const auto root = view_.reduced.jacobian.middleCols(column, size);
    for (Eigen::Index j = 0; j < size; ++j)
      residual += root.col(j) * (parameters[kFirstBlock + i][j] - view_.blocks[i][j]);
    if (jacobians && jacobians[kFirstBlock + i])
      JacobianMap<>(jacobians[kFirstBlock + i], rows, size) = root;
    column += size;
  }
  if (!jacobians) return true;

  Mat6 d_view = pose_root;
  d_view.leftCols<3>() = pose_root.leftCols<3>() * so3::right_jacobian_inverse(-moved.head<3>());
  const Mat6 d_body =
      d_view * Mat6(product_jacobian_second(T_cam_imu) * inverse_jacobian(state.T_world_body));
  for (int i = 0; i < kKnots; ++i) {
    if (!jacobians[i]) continue;
    const Mat3 d_turn = d.rotation[i] * PoseBlock::rotation_jacobian(parameters[i]);
    JacobianMap<6>(jacobians[i], rows, 6).setZero().topRows<6>() << d_body.leftCols<3>() * d_turn,
        d_body.rightCols<3>() * d.position[i];
  }
  if (jacobians[kMount]) {
    const Mat6 d_mount =
        product_jacobian_second(T_cam_mount_) * PoseBlock::jacobian(parameters[kMount]);
    JacobianMap<6>(jacobians[kMount], rows, 6).setZero().topRows<6>() =
        Mat6(d_view * Mat6(product_jacobian_first(T_cam_imu, T_imu_board) * d_mount));
  }
  if (jacobians[kTimeshift]) {
    Vec6 twist;
    twist << state.T_world_body.R * state.angular_velocity, state.velocity;
    Eigen::Map<VecX>(jacobians[kTimeshift], rows).setZero().head<6>() = d_body * twist;
  }
  return true;
}

}  // namespace boresight
