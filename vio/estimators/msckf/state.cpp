#include "vio/estimators/msckf/state.h"

#include "math/lie/so3.h"
#include "math/linear/dense.h"
#include "vio/shared/health.h"

namespace boresight::vio {

void MsckfState::propagate(std::span<const ImuSample> samples, Stamp to) {
  const Vec3 gravity(0, 0, -kStandardGravity);
  const ImuNoise noise = imu_noise_between(rig_.imus.front().noise.value(), samples, stamp_, to);
  const Preintegration sum = preintegrate(samples, stamp_, to, imu_.bias, &noise);
  const NavigationState next = sum.predict(imu_, gravity);
  const double dt = sum.seconds;

  MatX to_world = MatX::Zero(kStateSize, 9);
  for (Eigen::Index i = 0; i < 9; i += 3) to_world.block<3, 3>(i, i) = imu_.T_world_imu.R;
  MatX transition = MatX::Identity(kStateSize, kStateSize);
  transition.rightCols<6>() += product(to_world, sum.d_bias);
  transition.block<3, 3>(3, 0) = so3::hat(
      fej_imu_.T_world_imu.t + dt * (fej_imu_.velocity + 0.5 * dt * gravity) - next.T_world_imu.t);
  transition.block<3, 3>(kVelocity, 0) = so3::hat(fej_imu_.velocity + dt * gravity - next.velocity);
  transition.block<3, 3>(3, kVelocity).diagonal().setConstant(dt);
  MatX added = product(product(to_world, sum.covariance), to_world.transpose());
  const MatX rows = product(transition, covariance_.topRows<kStateSize>());
  const MatX own = product(rows.leftCols<kStateSize>(), transition.transpose()) + added;
  covariance_.topRows<kStateSize>() = rows;
  covariance_.leftCols<kStateSize>() = rows.transpose();
  covariance_.topLeftCorner<kStateSize, kStateSize>() = 0.5 * (own + own.transpose());
  add_bias_walk(noise, dt);
  imu_ = fej_imu_ = next;
  stamp_ = to;
}

void MsckfState::add_clone(std::span<const ImuSample> samples) {
  std::vector<int> indices;
  append_range(indices, 0, landmark_column(0));
  append_range(indices, 0, 6);
  append_range(indices, landmark_column(0), landmark_column(landmarks_.size()));
  select(indices);
  Clone clone{stamp_, imu_.T_world_imu, fej_imu_.T_world_imu.t};
  clone.twist << imu_.T_world_imu.R * Vec3(reading_at(samples, stamp_).gyro - imu_.bias.gyro),
      imu_.velocity;
  clones_.push_back(clone);
}

void MsckfState::drop_oldest_clone() {
  std::vector<int> indices;
  append_range(indices, 0, clone_column(0));
  append_range(indices, clone_column(1), landmark_column(landmarks_.size()));
  select(indices);
  clones_.pop_front();
}

void MsckfState::add_landmark(const Landmark& landmark, const Measurement& error,
                              const Mat3& noise) {
  augment(error, noise);
  landmarks_.push_back(landmark);
}

VecX MsckfState::step_for(const Measurement& measurement) const {
  const auto& [columns, H, residual] = measurement;
  const MatX S = product(product(H, covariance_(columns, columns)), H.transpose()) +
                 MatX::Identity(H.rows(), H.rows());
  return product(covariance_(Eigen::indexing::all, columns),
                 product(H.transpose(), solve_symmetric(S, residual)));
}

void MsckfState::correct(const VecX& step) {
  correct_rig(step);
  for (std::size_t i = 0; i < clones_.size(); ++i)
    clones_[i].T_world_imu = clones_[i].T_world_imu.plus(step.segment<6>(clone_column(i)));
  for (std::size_t i = 0; i < landmarks_.size(); ++i)
    landmarks_[i].position += step.segment<3>(landmark_column(i));
}

}  // namespace boresight::vio
