#include "calib/markers/marker_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/catalogue/poses.h"

namespace boresight::calib {
namespace {

/// No arm or motion capture is better: radians and metres.
constexpr double kLeastPoseSigma = 2e-5;

}  // namespace

MarkerModel::MarkerModel(PoseTrack given, Stamp shift, const HandEye& first)
    : reading_{first.reading.is_inverted, first.reading.quaternion_shift,
               units_per_metre(first.scale)},
      poses_(reading_(std::move(given))),
      shift_(shift),
      T_marker_body_{first.T_body_marker.inverse()},
      T_world_board_{first.T_world_board},
      scale_(first.scale / reading_.units_per_metre),
      sigma_rotation_(first.rotation_error / kMedianLength),
      sigma_position_(scale_ * first.position_error / kMedianLength) {}

void MarkerModel::add_to(Problem& problem) {
  // Wide enough for a misread ruler, and it holds a scale that the motion leaves open.
  constexpr double kScaleSigma = 0.2;
  problem.set_time_block(std::nullopt);
  problem.add_extrinsics(T_marker_body_);
  problem.name(T_marker_body_.step.data(), parameter_names::marker_pose(0));
  problem.add_shared_block(block_of(T_world_board_.step));
  if (poses_.track().timed) problem.add_timeshift(timeshift_, parameter_names::marker_timeshift(0));
  problem.add_shared_block(block_of(scale_));
  problem.add_prior(&scale_, Vec<1>(1), Vec<1>(kScaleSigma));
  problem.name(&scale_, parameter_names::marker_scale(0));
  groups_ = {{problem.add_noise_level(sigma_rotation_, kLeastPoseSigma, 1), 3},
             {problem.add_noise_level(sigma_position_, kLeastPoseSigma, 1), 3}};
  used_ = outliers_ = 0;
}

void MarkerModel::take_solution() {
  T_marker_body_.rebase();
  T_world_board_.rebase();
}

std::array<std::span<double>, MarkerModel::kBlocks> MarkerModel::blocks() {
  return {block_of(T_marker_body_.step), block_of(T_world_board_.step), block_of(timeshift_),
          block_of(scale_)};
}

void MarkerModel::add(Problem& problem, std::unique_ptr<Residual> residual) const {
  // Four sigmas leave 99 % of normal errors in six dimensions as they are.
  problem.add(std::move(residual), groups_, Loss::huber(4));
}

std::vector<Stamp> MarkerModel::body_stamps() const {
  std::vector<Stamp> stamps;
  for (const StampedPose& pose : poses_.track().poses) stamps.push_back(pose.stamp + whole_shift());
  return stamps;
}

std::optional<MarkerSample> MarkerModel::sample_at(Stamp body_stamp, const Pose& T_board_body) {
  constexpr double kGrossSigmas = 15;  // Beyond any tail of noise: a lost or a swapped marker.
  const Stamp own = body_stamp - whole_shift();
  const std::optional<Pose> measured = poses_.at(own);
  if (!measured) return std::nullopt;
  const MarkerSample sample{*measured, poses_.rate_at(own), timeshift_};
  std::array<const double*, kBlocks> values{};
  std::ranges::transform(blocks(), values.begin(), [](auto block) { return block.data(); });
  Mat6 unused;
  const bool is_gross =
      !(evaluate(sample, T_board_body, values.data(), nullptr, unused).norm() < kGrossSigmas);
  ++(is_gross ? outliers_ : used_);
  return is_gross ? std::nullopt : std::optional(sample);
}

Vec6 MarkerModel::evaluate(const MarkerSample& sample, const Pose& T_board_body,
                           double const* const* parameters, double** jacobians,
                           Mat6& d_body) const {
  enum { kMarker, kWorld, kTimeshift, kScale };
  const Pose T_marker_body = T_marker_body_.value(parameters[kMarker]);
  const Pose T_world_board = T_world_board_.value(parameters[kWorld]);
  const Pose T_body_marker = T_marker_body.inverse();
  const Pose T_world_body = T_world_board * T_board_body;
  const Pose predicted = T_world_body * T_body_marker;
  const double scale = *parameters[kScale];
  const Vec6 error = Pose{predicted.R, scale * predicted.t}.minus(sample.T_world_marker);
  Vec6 weights;
  weights << Vec3::Constant(1 / sigma_rotation_), Vec3::Constant(1 / sigma_position_);
  Vec6 residual =
      weights.cwiseProduct(error + (*parameters[kTimeshift] - sample.timeshift) * sample.rate);
  if (!jacobians) return residual;

  Mat6 d_predicted = Mat6::Zero();
  d_predicted.topLeftCorner<3, 3>() =
      so3::right_jacobian_inverse(-error.head<3>()) / sigma_rotation_;
  d_predicted.bottomRightCorner<3, 3>() = scale / sigma_position_ * Mat3::Identity();
  const Mat6 d_world_body = d_predicted * product_jacobian_first(T_world_body, T_body_marker);
  d_body = d_world_body * product_jacobian_second(T_world_board);
  const auto write_pose = [&](int block, const Mat6& d_pose) {
    if (jacobians[block])
      JacobianMap<6>(jacobians[block], 6, 6) =
          Mat6(d_pose * PoseBlock::jacobian(parameters[block]));
  };
  write_pose(kMarker, d_predicted * Mat6(product_jacobian_second(T_world_body) *
                                         inverse_jacobian(T_marker_body)));
  write_pose(kWorld, d_world_body * product_jacobian_first(T_world_board, T_board_body));
  if (jacobians[kTimeshift])
    Eigen::Map<Vec6>{jacobians[kTimeshift]} = weights.cwiseProduct(sample.rate);
  if (jacobians[kScale])
    Eigen::Map<Vec6>{jacobians[kScale]} << Vec3::Zero(), predicted.t / sigma_position_;
  return residual;
}

double MarkerModel::rms_px(std::span<const CameraState> cameras, const Rig& rig,
                           double board_scale) const {
  double squares = 0;
  double corners = 0;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    const Camera& camera = rig.cameras[i];
    const Pose T_cam_body{camera.T_cam_body.R, camera.T_cam_body.t / board_scale};
    for (ViewFit view : cameras[i].views) {
      const double shift =
          camera.timeshift + camera.clock_drift * to_seconds(view.stamp - camera.drift_reference);
      const Stamp stamp = poses_.track().timed ? view.stamp + to_nanoseconds(shift - view.lead)
                                               : view.stamp - view.correction;
      const std::optional<Pose> measured = poses_.at(stamp - whole_shift());
      if (!measured || view.floating) continue;
      const Pose T_world_marker{measured->R, measured->t / scale_};
      view.T_cam_board =
          T_cam_body * (T_world_marker * T_marker_body_.base).inverse() * T_world_board_.base;
      update_errors(cameras[i].model, view);
      const auto count = static_cast<double>(count_inliers(view));
      squares += count * square(view.rms_px);
      corners += count;
    }
  }
  return std::sqrt(squares / std::max(1.0, corners));
}

void MarkerModel::report(std::span<const CameraState> cameras, CalibrationResult& fit) const {
  const double board_scale = fit.board_scale.value_or(BoardScale()).value;
  const auto in_true_lengths = [&](const PoseBlock& pose) {
    return Pose{pose.base.R, board_scale * pose.base.t};
  };
  Rig& rig = fit.calibration.rig;
  rig.markers.push_back({"marker", in_true_lengths(T_marker_body_), to_seconds(shift_) + timeshift_,
                         scale_ / board_scale, reading_});
  fit.markers.push_back({in_true_lengths(T_world_board_), used_, outliers_, sigma_rotation_,
                         sigma_position_, rms_px(cameras, rig, board_scale)});
}

std::optional<MarkerModel> start_marker(const PoseTrack& given, Stamp shift,
                                        std::span<const PosePair> pairs, Findings& findings) {
  const std::optional<HandEye> first = solve_hand_eye(pairs);
  if (first && to_degrees(first->rotation_error) < rules::kPosesDisagree.fail)
    return MarkerModel(given, shift, *first);
  findings.push_back(
      {rules::kPosesDisagree, Severity::kFail,
       (first
            ? fmt::format("The poses differ from the rig's own motion by {:.0f} degrees, however "
                          "they are read.",
                          to_degrees(first->rotation_error))
            : fmt::format("{} of the poses go with a view of the board, and they place no marker.",
                          pairs.size())) +
           " The rest was calibrated without them.",
       "Check that they are of this recording and of a frame that is fixed to the rig, and that "
       "the board stood still. Record ten poses or more, turned about at least two axes. "
       "Poses of a moving rig are interpolated, and need a rate of about 20 Hz or more."});
  return std::nullopt;
}

}  // namespace boresight::calib
