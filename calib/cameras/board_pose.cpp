#include "calib/cameras/board_pose.h"

#include <Eigen/Geometry>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "calib/cameras/camera_state.h"
#include "math/lie/so3.h"
#include "math/linear/dense.h"

namespace boresight::calib {
namespace {

struct Correspondence {
  Vec2 point;  ///< On the board.
  Vec3 ray;
};

struct Scatter {
  Vec2 centre = Vec2::Zero();
  Mat2 covariance = Mat2::Zero();
};

Scatter scatter_on_board(const ViewFit& view, std::span<const Vec3> points) {
  Scatter scatter;
  const double share = 1.0 / static_cast<double>(view.corners.size());
  for (const CornerFit& fit : view.corners)
    scatter.centre += share * points[fit.corner.id].head<2>();
  for (const CornerFit& fit : view.corners) {
    const Vec2 offset = points[fit.corner.id].head<2>() - scatter.centre;
    scatter.covariance += share * offset * offset.transpose();
  }
  return scatter;
}

/// The pose from ray x (H p) = 0, in a frame that looks at the board's middle. There H's last entry
/// is the middle's depth, which is positive, so it can be set to 1.
Pose pose_from_homography(std::span<const Correspondence> matches, const Vec2& middle,
                          const Vec3& mean_ray) {
  const Mat3 R_view_cam = so3::aligning(mean_ray, Vec3::UnitZ());
  Mat<8, 8> normal = Mat<8, 8>::Zero();
  Vec<8> right = Vec<8>::Zero();
  for (const Correspondence& match : matches) {
    const Vec3 ray = R_view_cam * match.ray;
    const Vec2 p = match.point - middle;
    for (Eigen::Index axis = 0; axis < 2; ++axis) {
      Vec<8> row = Vec<8>::Zero();
      row.segment<3>(3 * axis) = ray.z() * Vec3(p.x(), p.y(), 1);
      row.tail<2>() = -ray[axis] * p;
      normal += row.lazyProduct(row.transpose());
      right += row * ray[axis];
    }
  }
  const VecX h = solve_symmetric(normal, right);
  Mat3 H;
  H << h[0], h[1], h[2], h[3], h[4], h[5], h[6], h[7], 1;

  // Perspective (H's last row) is noisy when the board looks small. Foreshortening gives the depth
  // and the tilt more surely, and leaves only the tilt's sign to perspective.
  const Mat3 R_centred = so3::aligning(H.col(2), Vec3::UnitZ());
  H = R_centred * H / H.col(2).norm();
  const Mat2 gram = H.topLeftCorner<2, 2>().transpose() * H.topLeftCorner<2, 2>();
  const double largest =
      0.5 * gram.trace() + std::hypot(0.5 * (gram(0, 0) - gram(1, 1)), gram(0, 1));
  Vec2 tilt = (largest - gram.diagonal().array()).max(0.0).sqrt();
  if (gram(0, 1) > 0) tilt.y() *= -1;
  if (tilt.dot(H.block<1, 2>(2, 0).transpose()) < 0) tilt *= -1;
  H.block<1, 2>(2, 0) = tilt.transpose();
  H /= std::sqrt(largest);

  Mat3 axes;
  axes << H.col(0), H.col(1), H.col(0).cross(H.col(1));
  const Mat3 R_cam_centred = (R_centred * R_view_cam).transpose();
  const Mat3 R = R_cam_centred * so3::nearest(axes);
  return {R, R_cam_centred * H.col(2) - R.leftCols<2>() * middle};
}

/// The pose that looks the same from afar: the board's normal mirrored about the line of sight.
Pose mirrored_tilt(const Pose& T_cam_board, const Vec2& middle) {
  const Vec3 pivot(middle.x(), middle.y(), 0);
  const Vec3 centre = T_cam_board * pivot;
  const Vec3 sight = centre.normalized();
  Mat3 R = (Mat3::Identity() - 2 * sight * sight.transpose()) * T_cam_board.R;
  R.col(2) *= -1;
  return {R, centre - R * pivot};
}

}  // namespace

bool fixes_a_pose(const ViewFit& view, std::span<const Vec3> points) {
  if (view.corners.size() < kMinCornersPerView) return false;
  const Mat2 covariance = scatter_on_board(view, points).covariance;
  return covariance.determinant() > 1e-3 * square(covariance.trace());
}

double find_pose(const CornerModel& model, ViewFit& view, int iterations) {
  constexpr double kFailed = std::numeric_limits<double>::infinity();
  std::vector<Correspondence> matches;
  Vec3 mean_ray = Vec3::Zero();
  for (const CornerFit& fit : view.corners) {
    const std::optional<Vec3> ray = model.lens.unproject(fit.corner.pixel);
    if (!ray || !fit.inlier) continue;
    matches.push_back({model.points[fit.corner.id].head<2>(), *ray});
    mean_ray += *ray;
  }
  if (matches.size() < kMinCornersPerView) return kFailed;
  const Scatter scatter = scatter_on_board(view, model.points);
  const Pose start = pose_from_homography(matches, scatter.centre, mean_ray);
  if (!start.R.allFinite() || !start.t.allFinite()) return kFailed;
  view.T_cam_board = start;
  const double cost = refine_pose(model, view, iterations);

  // Perspective is weak on a small board, and a few wild corners can outvote it on any.
  const double mean_cosine = mean_ray.norm() / static_cast<double>(matches.size());
  const bool poor_fit = cost > 10 * view.weight * static_cast<double>(matches.size());
  if (mean_cosine < std::cos(0.15) && !poor_fit) return cost;
  const Pose first = view.T_cam_board;
  view.T_cam_board = mirrored_tilt(first, scatter.centre);
  const double mirrored_cost = refine_pose(model, view, iterations);
  if (mirrored_cost < cost) return mirrored_cost;
  view.T_cam_board = first;
  return cost;
}

double refine_pose(const CornerModel& model, ViewFit& view, int iterations) {
  constexpr double kNegligibleGain = 0.01;  // In squared sigmas.
  ViewEquations here = view_equations(model, view, view.T_cam_board, false);
  double damping = 1e-6;
  for (int i = 0; i < iterations; ++i) {
    MatX damped = here.hessian;
    damped.diagonal() *= 1 + damping;
    const VecX step = solve_symmetric(damped, -here.gradient);
    const double promised = -step.dot(here.gradient);
    if (!(promised > kNegligibleGain * view.weight)) break;
    const Pose moved = view.T_cam_board.plus(step);
    ViewEquations there = view_equations(model, view, moved, false);
    if (there.cost < here.cost) {
      view.T_cam_board = moved;
      here = std::move(there);
      damping *= 0.1;
    } else {
      damping = std::max(30 * damping, 1e-3);
    }
  }
  return here.cost;
}

std::optional<Pose> locate_board(const Lens& lens, std::span<const Vec3> points,
                                 std::span<const Corner> corners) {
  constexpr double kUsualSigmaPx = 0.2;
  ViewFit view;
  for (const Corner& corner : corners) view.corners.push_back({corner});
  if (!fixes_a_pose(view, points) || !std::isfinite(find_pose({points, lens, kUsualSigmaPx}, view)))
    return std::nullopt;
  return view.T_cam_board;
}

}  // namespace boresight::calib
