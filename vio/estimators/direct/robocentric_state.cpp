#include "vio/estimators/direct/robocentric_state.h"

#include <Eigen/LU>
#include <utility>

#include "math/linear/dense.h"
#include "vio/shared/health.h"

namespace boresight::vio {

constexpr struct RobocentricOptions {
  double zero_velocity_gate = 25;  ///< Of chi-square: five sigmas.
  double centre_sigma_px = 0.2;    ///< How well a new patch's centre marks its point.
} kRobocentric;

RobocentricState::RobocentricState(const Rig& rig, const InitialState& initial,
                                   const std::optional<CalibrationPrior>& prior)
    : FilterState(rig, initial, prior) {
  const Mat3 R_imu_world = initial.state.T_world_imu.R.transpose();
  imu_.velocity = R_imu_world * initial.state.velocity;
  MatX to_own = MatX::Identity(rig_size(), rig_size());
  to_own.block<3, 3>(kVelocity, 0) = R_imu_world * so3::hat(initial.state.velocity);
  to_own.block<3, 3>(kVelocity, kVelocity) = R_imu_world;
  initial_covariance_ = covariance_ = product(product(to_own, covariance_), to_own.transpose());
}

Mat3 RobocentricState::propagate_point(std::size_t point, const Pose& motion, MatX& d_motion,
                                       MatX& d_rig) {
  auto& [host, bearing, patch_axes] = points_[point];
  const Pose& T_cam_body = rig_.cameras[host].T_cam_body;
  const Pose T_new_old = T_cam_body * motion.inverse() * T_cam_body.inverse();
  const Mat3 R_new_body = T_cam_body.R * motion.R.transpose();
  // Vectors to the point are scaled by its old inverse distance.
  const double rho = bearing.inverse_distance;
  const Vec3 moved = T_new_old.R * bearing.direction + rho * T_new_old.t;
  const Vec3 lever = rho * T_cam_body.t;
  const double length = moved.norm();
  const Bearing next{moved / length, rho / length};
  Mat3 d_moved;
  d_moved << next.basis().transpose() / length, -rho / square(length) * next.direction.transpose();

  const int row = point_column(point);
  d_motion.block<3, 3>(row, 0) = d_moved * Mat3(so3::hat(moved - lever) * R_new_body);
  d_motion.block<3, 3>(row, 3) = -rho * d_moved * R_new_body;
  if (parameters_.size() > 0) {
    d_rig.block<3, 3>(row, camera_column(host)) =
        d_moved * Mat3(T_new_old.R * so3::hat(bearing.direction - lever) - so3::hat(moved - lever));
    d_rig.block<3, 3>(row, camera_column(host) + 3) =
        rho * d_moved * Mat3(Mat3::Identity() - T_new_old.R);
  }
  Mat3 d_own;
  d_own << T_new_old.R * bearing.basis(), T_new_old.t;
  d_own = Mat3(d_moved * d_own);
  d_own(2, 2) += 1 / length;
  // The patch is taken to face the camera.
  patch_axes = Mat<3, 2>(next.basis() * d_moved.topRows<2>() * Mat<3, 2>(T_new_old.R * patch_axes));
  bearing = next;
  return d_own;
}

void RobocentricState::propagate(std::span<const ImuSample> samples, Stamp to) {
  const ImuNoise noise = imu_noise_between(rig_.imus.front().noise.value(), samples, stamp_, to);
  const Preintegration sum = preintegrate(samples, stamp_, to, imu_.bias, &noise);
  const double dt = sum.seconds;
  const Mat3 R = imu_.T_world_imu.R;
  const Vec3 down(0, 0, -kStandardGravity);
  const Vec3 gravity = R.transpose() * down;
  // The turn, the shift and the new velocity, all in the old body frame.
  const Pose motion{sum.rotation, dt * (imu_.velocity + 0.5 * dt * gravity) + sum.position};
  const Vec3 velocity = imu_.velocity + dt * gravity + sum.velocity;
  MatX motion_d_rig = MatX::Zero(9, rig_size());
  motion_d_rig.block<3, 3>(6, 0) = dt * R.transpose() * so3::hat(down);
  motion_d_rig.block<3, 3>(3, 0) = 0.5 * dt * motion_d_rig.block<3, 3>(6, 0);
  motion_d_rig.block<3, 3>(3, kVelocity).diagonal().setConstant(dt);
  motion_d_rig.block<3, 3>(6, kVelocity).setIdentity();
  motion_d_rig.middleCols<6>(9) = sum.d_bias;

  // A new error = d_rig * the errors before the points' + d_motion * the motion's + its own.
  MatX d_motion = MatX::Zero(covariance_.rows(), 9);
  MatX d_rig = MatX::Identity(covariance_.rows(), rig_size());
  d_motion.block<3, 3>(0, 0) = d_motion.block<3, 3>(3, 3) = R;
  d_motion.block<3, 3>(kVelocity, 0) = motion.R.transpose() * so3::hat(velocity);
  d_motion.block<3, 3>(kVelocity, 6) = motion.R.transpose();
  d_rig.block<3, 3>(3, 0) = -so3::hat(R * motion.t);
  d_rig.block<3, 3>(kVelocity, kVelocity).setZero();
  std::vector<Mat3> d_own;
  for (std::size_t i = 0; i < points_.size(); ++i)
    d_own.push_back(propagate_point(i, motion, d_motion, d_rig));
  d_rig += product(d_motion, motion_d_rig);
  const auto times_transition_transposed = [&](const MatX& matrix) {
    MatX result = product(matrix.leftCols(rig_size()), d_rig.transpose());
    for (std::size_t i = 0; i < points_.size(); ++i)
      result.middleCols<3>(point_column(i)) +=
          matrix.middleCols<3>(point_column(i)).lazyProduct(d_own[i].transpose());
    return result;
  };
  const MatX next =
      times_transition_transposed(times_transition_transposed(covariance_).transpose()) +
      product(product(d_motion, sum.covariance), d_motion.transpose());
  // The product of a point's error in distance and the shift's error, which no Jacobian has.
  const double shift_variance = square(dt * speed_sigma(covariance_));
  covariance_ = 0.5 * (next + next.transpose());
  for (std::size_t i = 0; i < points_.size(); ++i)
    covariance_.diagonal().segment<2>(point_column(i)).array() +=
        shift_variance * square(inverse_distance_sigma(i));
  add_bias_walk(noise, dt);

  excitation_.advance(velocity - imu_.velocity, dt);
  excitation_.at_rest = false;
  imu_.T_world_imu = imu_.T_world_imu * motion;
  imu_.velocity = motion.R.transpose() * velocity;
  gyro_ = reading_at(samples, to).gyro;
  stamp_ = to;
}

std::optional<PixelPrediction> RobocentricState::predict(std::size_t point, std::size_t camera,
                                                         Stamp frame, const Vec3& shift) const {
  const auto& [host, unshifted, patch_axes] = points_[point];
  const Bearing bearing = unshifted.plus(shift);
  const Camera& viewer = rig_.cameras[camera];
  const Pose T_cam_host = host == camera ? Pose{} : rig_.T_a_b(camera, host);
  const double rho = bearing.inverse_distance;
  const Vec3 now = T_cam_host.R * bearing.direction + rho * T_cam_host.t;
  const Vec3 from_body = now - rho * viewer.T_cam_body.t;
  const Vec3 drift = so3::hat(from_body) * Vec3(viewer.T_cam_body.R * (gyro_ - imu_.bias.gyro)) -
                     rho * (viewer.T_cam_body.R * imu_.velocity);
  double lead = to_seconds(frame - stamp_) + viewer.timeshift;
  if (viewer.line_delay != 0)
    lead += viewer.row_lag(viewer.lens.project(now).value_or(viewer.size.centre()));
  Mat<2, 3> d_ray;
  MatX d_lens;
  const int parameters = parameters_.size(camera);
  const std::optional<Vec2> pixel =
      viewer.lens.project(now + lead * drift, &d_ray, parameters > 0 ? &d_lens : nullptr);
  if (!pixel) return std::nullopt;

  const Mat<2, 3> d_host = d_ray * T_cam_host.R;
  const bool is_stereo = host != camera && parameters > 0;
  PixelPrediction result{
      *pixel, d_host * patch_axes, {}, MatX::Zero(2, 3 + parameters + (is_stereo ? 6 : 0))};
  const auto next_columns = [&](int first, int count) {
    append_range(result.columns, first, first + count);
    return result.jacobian.middleCols(std::ssize(result.columns) - count, count);
  };
  next_columns(point_column(point), 3) << d_host * bearing.basis(), d_ray * T_cam_host.t;
  result.pixel -=
      result.jacobian.leftCols<3>() * Vec3(shift.x(), shift.y(), rho - unshifted.inverse_distance);
  if (parameters == 0) return result;
  auto own = next_columns(camera_column(camera), parameters);
  own.col(CameraParameters::kTimeshift) = d_ray * drift;
  own.rightCols(parameters - CameraParameters::kLens) =
      d_lens.leftCols(parameters - CameraParameters::kLens);
  if (!is_stereo) return result;
  own.leftCols(6) << -d_ray * so3::hat(from_body), rho * d_ray;
  next_columns(camera_column(host), 6)
      << d_host * so3::hat(bearing.direction - rho * rig_.cameras[host].T_cam_body.t),
      -rho * d_host;
  return result;
}

Mat2 RobocentricState::covariance_of(const PixelPrediction& prediction) const {
  const MatX block = covariance_(prediction.columns, prediction.columns);
  return prediction.jacobian.lazyProduct(block).eval().lazyProduct(prediction.jacobian.transpose());
}

void RobocentricState::update(const PixelPrediction& prediction, const Mat2& slope,
                              const Vec2& innovation, const Mat2& noise) {
  const Mat2 whitener = whiten(noise, Mat2::Identity());
  correct(
      kalman_update({prediction.columns, Mat2(whitener * slope).lazyProduct(prediction.jacobian),
                     whitener * innovation}));
}

Vec3 RobocentricState::point_step(const PixelPrediction& prediction, const Mat2& slope,
                                  const Vec2& innovation, const Mat2& noise) const {
  const Mat2 S = slope * covariance_of(prediction) * slope.transpose() + noise;
  const Vec2 pull = slope.transpose() * Vec2(S.inverse() * innovation);
  const MatX rows = covariance_(Eigen::seqN(prediction.columns[0], 3), prediction.columns);
  return rows.lazyProduct(prediction.jacobian.transpose()) * pull;
}

void RobocentricState::zero_velocity_update() {
  const Measurement rest{{kVelocity, kVelocity + 1, kVelocity + 2},
                         Mat3::Identity() / kRestSpeedSigma,
                         -imu_.velocity / kRestSpeedSigma};
  excitation_.at_rest = mahalanobis_squared(rest) < kRobocentric.zero_velocity_gate;
  if (excitation_.at_rest) correct(kalman_update(rest));
}

void RobocentricState::correct(const VecX& step) {
  correct_rig(step);
  for (std::size_t i = 0; i < points_.size(); ++i)
    points_[i].bearing = points_[i].bearing.plus(step.segment<3>(point_column(i)));
}

bool RobocentricState::add_point(std::size_t camera, Stamp frame, const Vec2& pixel,
                                 double inverse_distance, double sigma) {
  Mat<3, 2> d_pixel;
  const std::optional<Vec3> ray = rig_.cameras[camera].lens.unproject(pixel, &d_pixel);
  if (!ray) return false;
  points_.push_back({camera, {*ray, inverse_distance}, d_pixel});
  const std::optional<PixelPrediction> seen = predict(points_.size() - 1, camera, frame);
  if (!seen) {
    points_.pop_back();
    return false;
  }

  Vec3 step = Vec3::Zero();
  step.head<2>() = Mat2(seen->jacobian.leftCols<2>()).inverse() * (pixel - seen->pixel);
  points_.back().bearing = points_.back().bearing.plus(step);
  append_covariance(seen, sigma);
  return true;
}

void RobocentricState::append_covariance(const std::optional<PixelPrediction>& seen, double sigma) {
  Measurement error{{}, MatX::Zero(3, seen ? seen->jacobian.cols() - 3 : 0)};
  Mat3 noise = Vec3(0, 0, square(sigma)).asDiagonal();
  if (seen) {
    // The pixel is what is known, so the direction takes up the errors of the lens and the clock.
    const Mat2 to_angles = Mat2(seen->jacobian.leftCols<2>()).inverse();
    error.columns.assign(seen->columns.begin() + 3, seen->columns.end());
    error.jacobian.topRows<2>() =
        -to_angles.lazyProduct(seen->jacobian.rightCols(error.jacobian.cols()));
    noise.topLeftCorner<2, 2>() =
        square(kRobocentric.centre_sigma_px) * to_angles * to_angles.transpose();
  }
  augment(error, noise);
}

void RobocentricState::reset_covariance() {
  const VecX variances = std::exchange(covariance_, initial_covariance_).diagonal();
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const std::size_t host = points_[i].host;
    append_covariance(predict(i, host, stamp_ - to_nanoseconds(rig_.cameras[host].timeshift)),
                      std::sqrt(variances[point_column(i) + 2] +
                                square(0.2 * points_[i].bearing.inverse_distance)));
  }
}

void RobocentricState::reset_warp(std::size_t point, const Mat2& warp) {
  points_[point].patch_axes = Mat<3, 2>(points_[point].patch_axes * warp.inverse());
}

}  // namespace boresight::vio
