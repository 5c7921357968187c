#include "calib/markers/odometry_model.h"

#include <algorithm>
#include <cmath>

#include "core/catalogue/calibration.h"
#include "math/linear/dense.h"

namespace boresight::calib {

bool is_standstill(const Vec6& increment) {
  return increment.head<3>().norm() < 1e-3 && increment.tail<3>().norm() < 1e-3;
}

Vec6 as_increment(const Pose& motion) {
  return (Vec6() << so3::log(motion.R), motion.t).finished();
}

OdometryModel::OdometryModel(std::size_t index, PoseTrack given, Stamp shift, const HandEye& first,
                             bool has_unit)
    : index_(index),
      reading_{first.reading.is_inverted, first.reading.quaternion_shift,
               has_unit ? units_per_metre(first.scale) : 1},
      poses_(reading_(std::move(given))),
      shift_(shift),
      T_base_body_{first.T_body_marker.inverse()},
      first_scale_(first.scale / reading_.units_per_metre),
      scale_(first_scale_) {
  // A robot that mostly drives straight has medians far below its errors in a turn. So the first
  // round begins no narrower than a milliradian and a millimetre.
  sigmas_ << Vec3::Constant(std::max(1e-3, first.rotation_error)),
      Vec3::Constant(std::max(1e-3, scale_ * first.position_error));
}

void OdometryModel::add_to(Problem& problem) {
  constexpr double kScaleSigma = 0.2;   // Holds a scale that the motion leaves open.
  constexpr double kLeastSigma = 2e-5;  // Radians and metres: no floor is flatter.
  problem.set_time_block(std::nullopt);
  problem.add_extrinsics(T_base_body_);
  problem.name(T_base_body_.step.data(), parameter_names::marker_pose(index_));
  if (poses_.track().timed)
    problem.add_timeshift(timeshift_, parameter_names::marker_timeshift(index_));
  for (const auto& [scale, first] : {std::pair(&scale_, first_scale_), {&turn_scale_, 1.0}}) {
    problem.add_shared_block(block_of(*scale));
    problem.add_prior(scale, Vec<1>(first), Vec<1>(kScaleSigma * first));
  }
  problem.name(&scale_, parameter_names::marker_scale(index_));
  groups_.clear();
  for (double& sigma : sigmas_)
    groups_.push_back({problem.add_noise_level(sigma, kLeastSigma, 1), 1});
  totals_ = {};
}

std::array<std::span<double>, OdometryModel::kBlocks> OdometryModel::blocks() {
  return {block_of(T_base_body_.step), block_of(timeshift_), block_of(scale_),
          block_of(turn_scale_)};
}

void OdometryModel::add(Problem& problem, std::unique_ptr<Residual> residual) const {
  // Four sigmas leave 99 % of normal errors in six dimensions as they are.
  problem.add(std::move(residual), groups_, Loss::huber(4));
}

std::optional<Vec6> OdometryModel::measured_between(Stamp from, Stamp to) const {
  const std::optional<Pose> first = poses_.at(from);
  const std::optional<Pose> second = poses_.at(to);
  if (!first || !second) return std::nullopt;
  return as_increment(first->inverse() * *second);
}

std::optional<Increment> OdometryModel::increment(const StampedPose& from, const StampedPose& to) {
  constexpr double kGrossSigmas = 15;  // Beyond any tail of noise: a wheel that spins, or a reset.
  constexpr double kLargestTurn = to_radians(160);  // Further on, a rotation vector may flip.
  // Long enough for the rate to have little of the increment's own noise.
  constexpr Stamp kReach = 60'000'000;
  const Stamp shift = shift_ + to_nanoseconds(timeshift_);
  const auto moved_by = [&](Stamp later) {
    return measured_between(from.stamp - shift + later, to.stamp - shift + later);
  };
  const std::optional<Vec6> measured = moved_by(0);
  if (!measured || is_standstill(*measured) || measured->head<3>().norm() > kLargestTurn)
    return std::nullopt;
  Increment found{*measured, Vec6::Zero(), timeshift_};
  const std::optional<Vec6> earlier = moved_by(-kReach);
  const std::optional<Vec6> later = moved_by(kReach);
  if (poses_.track().timed && earlier && later)
    found.rate = (*later - *earlier) / to_seconds(2 * kReach);

  std::array<const double*, kBlocks> values{};
  std::ranges::transform(blocks(), values.begin(), [](auto block) { return block.data(); });
  std::array<Mat6, 2> unused;
  const Vec6 residual = evaluate(found, {from.pose, to.pose}, values.data(), nullptr, unused);
  if (!(residual.norm() < kGrossSigmas)) {
    ++totals_.outliers;
    return std::nullopt;
  }
  const auto squares = [](const Vec6& v) {
    return Vec2(v.head<3>().squaredNorm(), v.tail<3>().squaredNorm());
  };
  const Vec3 rate =
      so3::log(from.pose.R.transpose() * to.pose.R) / to_seconds(to.stamp - from.stamp);
  ++totals_.used;
  totals_.sizes += squares(*measured);
  totals_.errors += squares(residual.cwiseProduct(sigmas_));
  totals_.rates += rate * rate.transpose();
  totals_.twists += *measured * measured->transpose() / square(to_seconds(to.stamp - from.stamp));
  return found;
}

Vec6 OdometryModel::evaluate(const Increment& increment, const std::array<Pose, 2>& ends,
                             double const* const* parameters, double** jacobians,
                             std::array<Mat6, 2>& d_ends) const {
  enum { kBase, kTimeshift, kScale, kTurnScale };
  const Pose T_base_body = T_base_body_.value(parameters[kBase]);
  const Pose T_body_base = T_base_body.inverse();
  const Pose first = ends[0] * T_body_base;
  const Pose second = ends[1] * T_body_base;
  const Pose back = first.inverse();
  const Vec6 predicted = as_increment(back * second);
  const Vec6 weights = sigmas_.cwiseInverse();
  Vec6 scales;
  scales << Vec3::Constant(*parameters[kTurnScale]), Vec3::Constant(*parameters[kScale]);
  Vec6 residual =
      weights.cwiseProduct(scales.cwiseProduct(predicted) - increment.measured +
                           (*parameters[kTimeshift] - increment.timeshift) * increment.rate);
  if (!jacobians) return residual;

  Mat6 d_motion = Mat6::Identity();
  d_motion.topLeftCorner<3, 3>() = so3::right_jacobian_inverse(-predicted.head<3>());
  d_motion = weights.cwiseProduct(scales).asDiagonal() * d_motion;
  const std::array<Mat6, 2> d_bases{
      d_motion * Mat6(product_jacobian_first(back, second) * inverse_jacobian(first)),
      d_motion * product_jacobian_second(back)};
  Mat6 d_body_base = Mat6::Zero();
  for (const int end : {0, 1}) {
    d_ends[end] = d_bases[end] * product_jacobian_first(ends[end], T_body_base);
    d_body_base += d_bases[end] * product_jacobian_second(ends[end]);
  }
  if (jacobians[kBase])
    JacobianMap<6>(jacobians[kBase], 6, 6) = Mat6(
        d_body_base * Mat6(inverse_jacobian(T_base_body) * PoseBlock::jacobian(parameters[kBase])));
  const Vec6 weighed = weights.cwiseProduct(predicted);
  if (jacobians[kTimeshift])
    Eigen::Map<Vec6>{jacobians[kTimeshift]} = weights.cwiseProduct(increment.rate);
  if (jacobians[kScale]) Eigen::Map<Vec6>{jacobians[kScale]} << Vec3::Zero(), weighed.tail<3>();
  if (jacobians[kTurnScale])
    Eigen::Map<Vec6>{jacobians[kTurnScale]} << weighed.head<3>(), Vec3::Zero();
  return residual;
}

void OdometryModel::report(CalibrationResult& fit) const {
  const double board_scale = fit.board_scale.value_or(BoardScale()).value;
  const Pose& T_base_body = T_base_body_.base;
  fit.calibration.rig.markers.push_back({"base",
                                         {T_base_body.R, board_scale * T_base_body.t},
                                         to_seconds(shift_) + timeshift_,
                                         scale_ / board_scale,
                                         reading_,
                                         true});
  // Wheels turn about their own z exactly, so that is the surer axis. It is to point up.
  const double count = std::max(1.0, static_cast<double>(totals_.used));
  const Mat6 twists = totals_.twists / count;
  Vec3 axis = so3::main_axis(twists.topLeftCorner<3, 3>());
  if (axis.z() < 0) axis = -axis;
  axis = T_base_body.R.transpose() * axis;
  const Mat3 rates = totals_.rates / count;
  // Along one arc the turn follows the travel, and a lever arm passes for another heading and
  // scale. So only the turning that the travel does not predict counts. A millimetre a second is
  // none.
  const MatX predicted = whiten(twists.bottomRightCorner<3, 3>() + 1e-6 * Mat3::Identity(),
                                twists.bottomLeftCorner<3, 3>());
  const double turning = twists.topLeftCorner<3, 3>().trace() - predicted.squaredNorm();
  const double least = square(rules::kLittleRotation.fail);
  fit.markers.push_back(
      {.poses = totals_.used,
       .outliers = totals_.outliers,
       .sigma_rotation = sigmas_.head<3>().maxCoeff(),
       .sigma_position = sigmas_.tail<3>().maxCoeff(),
       .misfit = std::sqrt(totals_.errors.cwiseQuotient(totals_.sizes).maxCoeff()),
       .turn_scale = turn_scale_,
       .undetermined = turning < least                                  ? 3
                       : rates.trace() - axis.dot(rates * axis) < least ? 1
                                                                        : 0,
       .main_axis = axis});
}

}  // namespace boresight::calib
