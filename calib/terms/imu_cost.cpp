#include "calib/terms/imu_cost.h"

#include <array>
#include <optional>
#include <utility>

#include "math/solver/least_squares.h"
#include "models/imu/imu_log.h"

namespace boresight::calib {
namespace {

/// ImuCost's blocks after the knots, as its constructor adds them. An ideal IMU's end at gravity.
enum ImuBlock {
  kBiasBefore = kSplineOrder,
  kBiasAfter,
  kGravity,
  kExtrinsics,
  kImuTimeshift,
  kScales,
  kGSensitivity,
  kLevers,
  kAccelLag,
  kScaleError
};
constexpr std::array<std::pair<int, int>, 6> kLowerTriangle{
    {{0, 0}, {1, 0}, {2, 0}, {1, 1}, {2, 1}, {2, 2}}};

/// Writes one reading's rows of a block's Jacobian, if that is wanted.
struct ReadingRows {
  double** jacobians;
  Eigen::Index rows;
  Eigen::Index reading;
  const Vec6& weights;
  bool with_gyro;

  bool wants(int block) const { return jacobians[block] != nullptr; }

  template <int N>
  void write(int block, const Mat<6, N>& values) const {
    if (!wants(block)) return;
    JacobianMap<N> all(jacobians[block], rows, N);
    if (with_gyro)
      all.template middleRows<3>(3 * reading) = weights[0] * values.template topRows<3>();
    all.template middleRows<3>(rows / 2 + 3 * reading) =
        weights[3] * values.template bottomRows<3>();
  }
};

/// The body's motion at an IMU, in the IMU's frame.
struct ImuKinematics {
  Vec3 rate;
  Vec3 angular_acceleration;
  Vec3 force_at_origin;  ///< At the body's origin.
  Mat3 lever_arm_terms;  ///< Times a lever, what the force there has besides.
  Mat3 levers;           ///< From the body's origin to each accelerometer.
  Vec3 force;

  ImuKinematics(const ImuModel& model, const Kinematics& body, const Vec3& gravity) {
    const Mat3& C = model.T_imu_body.R;
    rate = C * body.angular_velocity;
    angular_acceleration = C * body.angular_acceleration;
    force_at_origin = C * Vec3(body.T_world_body.R.transpose() *
                               ((1 + model.scale_error) * body.acceleration - gravity));
    lever_arm_terms = so3::hat(angular_acceleration) + so3::hat(rate) * so3::hat(rate);
    levers = model.intrinsics.accel_levers.colwise() - model.T_imu_body.t;
    force = force_at_origin + Mat3(lever_arm_terms * levers).diagonal();
  }
};

/// A reading's derivatives by the body's rate, angular acceleration and specific force, in its
/// frame.
struct MotionJacobians {
  Mat<6, 3> rate = Mat<6, 3>::Identity();
  Mat<6, 3> angular_acceleration = Mat<6, 3>::Zero();
  Mat<6, 3> force = (Mat<6, 3>() << Mat3::Zero(), Mat3::Identity()).finished();
};

/// Writes the Jacobians of the blocks that an ideal IMU lacks, but for the time shift's.
MotionJacobians differentiate_model(const ImuModel& model, const Kinematics& body,
                                    const Vec3& gravity, const double* extrinsics,
                                    const ReadingRows& rows) {
  const ImuKinematics at_imu(model, body, gravity);
  const ImuIntrinsics& own = model.intrinsics;
  Mat3 d_rate, d_angular_acceleration;  // Of the force.
  for (int i = 0; i < 3; ++i) {
    const Mat3 lever = so3::hat(at_imu.levers.col(i));
    d_angular_acceleration.row(i) = -lever.row(i);
    d_rate.row(i) = Mat3(-so3::hat(so3::hat(at_imu.rate) * at_imu.levers.col(i)) -
                         so3::hat(at_imu.rate) * lever)
                        .row(i);
  }
  Mat<6, 3> by_force;
  by_force << own.g_sensitivity, own.accel_matrix;
  Mat<6, 3> by_rate = by_force * d_rate;
  by_rate.topRows<3>() += own.gyro_matrix;
  const Mat<6, 3> by_angular_acceleration = by_force * d_angular_acceleration;
  const Mat3& C = model.T_imu_body.R;

  if (rows.wants(kExtrinsics)) {
    const Mat<6, 3> by_knot_rotation =
        -by_rate * so3::hat(at_imu.rate) -
        by_angular_acceleration * so3::hat(at_imu.angular_acceleration) -
        by_force * so3::hat(at_imu.force_at_origin);
    rows.write<6>(kExtrinsics,
                  (Mat6() << by_knot_rotation * PoseBlock::rotation_jacobian(extrinsics),
                   -by_force * at_imu.lever_arm_terms)
                      .finished());
  }
  Mat<6, 15> by_scales = Mat<6, 15>::Zero();
  Mat<6, 9> by_sensitivity = Mat<6, 9>::Zero();
  for (int i = 0; i < 9; ++i) {
    by_scales(i % 3, i) = at_imu.rate[i / 3];
    by_sensitivity(i % 3, i) = at_imu.force[i / 3];
    if (i < 6)
      by_scales(3 + kLowerTriangle[i].first, 9 + i) = at_imu.force[kLowerTriangle[i].second];
  }
  rows.write<15>(kScales, by_scales);
  rows.write<9>(kGSensitivity, by_sensitivity);
  rows.write<6>(kLevers, (Mat6() << by_force.col(1) * at_imu.lever_arm_terms.row(1),
                          by_force.col(2) * at_imu.lever_arm_terms.row(2))
                             .finished());
  rows.write<1>(kScaleError,
                by_force * Vec3(C * Vec3(body.T_world_body.R.transpose() * body.acceleration)));
  return {by_rate * C, by_angular_acceleration * C, by_force * C};
}

}  // namespace

ImuIntrinsics ImuParameters::intrinsics() const {
  ImuIntrinsics intrinsics;
  intrinsics.gyro_matrix += scales.head<9>().reshaped(3, 3);
  for (int i = 0; i < 6; ++i)
    intrinsics.accel_matrix(kLowerTriangle[i].first, kLowerTriangle[i].second) += scales[9 + i];
  intrinsics.g_sensitivity = g_sensitivity.reshaped(3, 3);
  intrinsics.accel_levers.rightCols<2>() = levers.reshaped(3, 2);
  return intrinsics;
}

Vec6 ImuModel::reading(const Kinematics& body, const Vec3& gravity) const {
  const ImuKinematics at_imu(*this, body, gravity);
  return channels_of(intrinsics.measure({0, at_imu.rate, at_imu.force}, {}));
}

ImuCost::ImuCost(Trajectory& trajectory, std::size_t piece, int segment, BiasSpline& biases,
                 ImuParameters* imu, std::span<const ImuReading> readings, double gyro_sigma,
                 double accel_sigma)
    : SplineResidual(trajectory.pieces[piece], segment),
      biases_(biases),
      imu_(imu),
      bias_knot_(segment / biases.stride),
      start_(trajectory.pieces[piece].start_of(segment)),
      readings_(readings) {
  weights_ << Vec3::Constant(1 / gyro_sigma), Vec3::Constant(1 / accel_sigma);
  add_blocks(biases.knots[bias_knot_], biases.knots[bias_knot_ + 1], trajectory.gravity);
  if (imu)
    add_blocks(imu->T_imu_body.step, imu->timeshift, imu->scales, imu->g_sensitivity, imu->levers,
               imu->accel_lag, trajectory.scale_error);
  set_num_residuals(6 * static_cast<int>(readings_.size()));
}

[[gnu::flatten]] bool ImuCost::Evaluate(double const* const* parameters, double* residuals,
                                        double** jacobians) const {
  const SplineSegment segment = spline(parameters);
  const Vec6 bias_before(parameters[kBiasBefore]);
  const Vec6 bias_after(parameters[kBiasAfter]);
  const Vec3 gravity(parameters[kGravity]);
  std::optional<ImuModel> model;
  if (imu_) {
    const ImuParameters at{.scales = Vec<15>(parameters[kScales]),
                           .g_sensitivity = Vec<9>(parameters[kGSensitivity]),
                           .levers = Vec6(parameters[kLevers])};
    model = {imu_->T_imu_body.value(parameters[kExtrinsics]), at.intrinsics(),
             *parameters[kScaleError]};
  }
  const double stretch = model ? 1 + model->scale_error : 1;
  std::array<Mat3, kSplineOrder> d_step;
  for (int i = 0; i < kSplineOrder && jacobians; ++i)
    d_step[i] = PoseBlock::rotation_jacobian(parameters[i]);

  // An accelerometer that lags gets its rows anew, in a second pass at its own time.
  const double lag = model ? *parameters[kAccelLag] : 0;
  const Eigen::Index count = std::ssize(readings_);
  for (Eigen::Index pass = 0; pass < (lag == 0 ? 1 : 2) * count; ++pass) {
    const Eigen::Index n = pass % count;
    const bool with_gyro = pass < count;
    const ImuReading& reading = readings_[n];
    const double time =
        reading.time + (model ? *parameters[kImuTimeshift] : 0) - (with_gyro ? 0 : lag);
    SplineJacobians d;
    std::array<Mat3, kSplineOrder> d_angular_acceleration;
    const Kinematics body =
        segment.evaluate(place_of(time), jacobians ? &d : nullptr,
                         jacobians && model ? &d_angular_acceleration : nullptr);
    const Mat3 R_body_world = body.T_world_body.R.transpose();
    const Vec3 world_force = stretch * body.acceleration - gravity;
    const Vec6 ideal = model ? model->reading(body, gravity)
                             : channels_of({0, body.angular_velocity, R_body_world * world_force});
    // The biases change too slowly for the time shift to matter to them.
    const double fraction = biases_.fraction(
        bias_knot_, start_ + (static_cast<double>(n) + 0.5) /
                                 static_cast<double>(readings_.size()) * biases_.grid.spacing);
    const Vec6 error =
        weights_.cwiseProduct(ideal + bias_before + fraction * (bias_after - bias_before) -
                              channels_of({0, reading.gyro, reading.accel}));
    if (with_gyro) Eigen::Map<Vec3>(residuals + 3 * n) = error.head<3>();
    Eigen::Map<Vec3>(residuals + num_residuals() / 2 + 3 * n) = error.tail<3>();
    if (!jacobians) continue;

    const ReadingRows rows{jacobians, num_residuals(), n, weights_, with_gyro};
    const MotionJacobians by =
        model ? differentiate_model(*model, body, gravity, parameters[kExtrinsics], rows)
              : MotionJacobians();
    const Mat<6, 3> by_world_force = by.force * R_body_world;
    const Mat<6, 3> by_rotation = by_world_force * so3::hat(world_force);
    for (int i = 0; i < kSplineOrder; ++i) {
      Mat<6, 3> by_knot_rotation = by_rotation * d.rotation[i] + by.rate * d.angular_velocity[i];
      if (model) by_knot_rotation += by.angular_acceleration * d_angular_acceleration[i];
      rows.write<6>(
          i, (Mat6() << by_knot_rotation * d_step[i], stretch * d.acceleration[i] * by_world_force)
                 .finished());
    }
    rows.write<6>(kBiasBefore, (1 - fraction) * Mat6::Identity());
    rows.write<6>(kBiasAfter, fraction * Mat6::Identity());
    rows.write<3>(kGravity, -by_world_force);
    if (!model || !(rows.wants(kImuTimeshift) || rows.wants(kAccelLag))) continue;
    constexpr double kStep = 1e-5;  // Seconds. The spline does not give the jerk.
    const auto at = [&](double when) {
      return model->reading(segment.evaluate(place_of(when)), gravity);
    };
    const Vec6 by_time = (at(time + kStep) - at(time - kStep)) / (2 * kStep);
    rows.write<1>(kImuTimeshift, by_time);
    rows.write<1>(kAccelLag, (Vec6() << Vec3::Zero(), -by_time.tail<3>()).finished());
  }
  return true;
}

}  // namespace boresight::calib
