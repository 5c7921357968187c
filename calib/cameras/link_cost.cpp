#include "calib/cameras/link_cost.h"

#include <cmath>

#include "math/solver/least_squares.h"

namespace boresight::calib {
namespace {

/// Takes a step of T_cam_board to the turn and the shift of the board's centre.
Mat6 about_centre(const CameraState& camera, const ViewFit& view) {
  const Vec3 centre = (camera.model.points.front() + camera.model.points.back()) / 2;
  Mat6 map = Mat6::Identity();
  map.bottomLeftCorner<3, 3>() = -so3::hat(view.T_cam_board.R * centre);
  return map;
}

/// The mean rate from a view to its neighbour.
std::optional<Vec6> rate_towards(const ViewFit& view, const ViewFit& other) {
  constexpr double kFurthest = 0.35;  // Seconds: about the quickest swing of a hand.
  constexpr double kLargestTurn = to_radians(25);
  const double seconds = to_seconds(other.stamp - view.stamp);
  const Vec6 step = other.T_cam_board.minus(view.T_cam_board);
  if (view.floating || other.floating || count_inliers(view) == 0 || count_inliers(other) == 0 ||
      seconds == 0 || std::abs(seconds) > kFurthest || step.head<3>().norm() > kLargestTurn)
    return std::nullopt;
  return Vec6(step / seconds);
}

}  // namespace

std::vector<std::optional<LinkMotion>> link_motions(const CameraState& camera) {
  const std::vector<ViewFit>& views = camera.views;
  std::vector<std::optional<LinkMotion>> motions(views.size());
  // The rate's error is about half of what it changes by from one frame to the next.
  Vec2 squares = Vec2::Constant(1e-8);
  double count = 1e-2;
  for (std::size_t i = 0; i < views.size(); ++i) {
    const auto back = i > 0 ? rate_towards(views[i], views[i - 1]) : std::nullopt;
    const auto ahead = i + 1 < views.size() ? rate_towards(views[i], views[i + 1]) : std::nullopt;
    if (!back && !ahead) continue;
    const Vec6 before = back ? *back : *ahead;
    const Vec6 after = ahead.value_or(before);
    motions[i] = {(before + after) / 2, Mat6::Identity()};
    const Vec6 error = about_centre(camera, views[i]) * Vec6((after - before) / 2);
    squares += Vec2(error.head<3>().squaredNorm(), error.tail<3>().squaredNorm());
    count += back && ahead ? 3 : 0;
  }
  const Vec2 weights = (squares / count).cwiseSqrt().cwiseInverse();
  for (std::size_t i = 0; i < views.size(); ++i) {
    if (!motions[i]) continue;
    Mat6 scaled = about_centre(camera, views[i]);
    scaled.topRows<3>() *= weights[0];
    scaled.bottomRows<3>() *= weights[1];
    // Householder's reflection puts the motion on the first axis.
    const Vec6 along = scaled * motions[i]->rate;
    const Vec6 mirror =
        (along + std::copysign(along.norm(), along[0]) * Vec6::Unit(0)).normalized();
    motions[i]->to_seconds = Mat6(Mat6::Identity() - 2 * mirror * mirror.transpose()) * scaled;
    motions[i]->to_seconds.row(0) /= std::hypot(along.norm(), 1.0);
  }
  return motions;
}

LinkCost::LinkCost(const LinkMotion& motion, PoseBlock& T_cam_board, PoseBlock& T_rig_board,
                   PoseBlock& T_cam_rig, double& lag, double sigma_along, double sigma_across)
    : rate_(motion.rate),
      root_(motion.to_seconds),
      T_cam_board_(T_cam_board),
      T_rig_board_(T_rig_board),
      T_cam_rig_(T_cam_rig) {
  root_.row(0) /= sigma_along;
  root_.bottomRows<5>() /= sigma_across;
  add_blocks(T_cam_board.step, T_rig_board.step, T_cam_rig.step, lag);
  set_num_residuals(6);
}

bool LinkCost::Evaluate(double const* const* parameters, double* residuals,
                        double** jacobians) const {
  enum { kOwn, kBoard, kCamera, kLag };
  const Pose T_rig_board = T_rig_board_.value(parameters[kBoard]);
  const Pose T_cam_rig = T_cam_rig_.value(parameters[kCamera]);
  const Vec6 apart = T_cam_board_.value(parameters[kOwn]).minus(T_cam_rig * T_rig_board);
  Eigen::Map<Vec6>{residuals} = root_ * Vec6(apart - *parameters[kLag] * rate_);
  if (!jacobians) return true;

  const auto write_pose = [&](int block, double sign, const Mat6& d_pose) {
    if (!jacobians[block]) return;
    Mat6 d_apart = sign * Mat6::Identity();
    d_apart.topLeftCorner<3, 3>() = sign * so3::right_jacobian_inverse(-sign * apart.head<3>());
    JacobianMap<6>(jacobians[block], 6, 6) =
        Mat6(Mat6(root_ * d_apart) * Mat6(d_pose * PoseBlock::jacobian(parameters[block])));
  };
  write_pose(kOwn, 1, Mat6::Identity());
  write_pose(kBoard, -1, product_jacobian_second(T_cam_rig));
  write_pose(kCamera, -1, product_jacobian_first(T_cam_rig, T_rig_board));
  if (jacobians[kLag]) Eigen::Map<Vec6>{jacobians[kLag]} = -(root_ * rate_);
  return true;
}

}  // namespace boresight::calib
