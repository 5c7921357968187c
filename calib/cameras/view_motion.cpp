#include "calib/cameras/view_motion.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "calib/cameras/board_pose.h"
#include "calib/cameras/shared_blocks.h"
#include "math/linear/dense.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

/// The readout time and its sigma, by one Gauss-Newton step with the lens and each pose free.
std::optional<std::pair<double, double>> probe_readout(const CameraState& camera) {
  constexpr std::size_t kMostViews = 60;
  constexpr int kFewestViews = 8;
  CameraState probe{camera.name, camera.size, camera.model};
  probe.model.readout_is_free = true;
  const int size = probe.model.free_size();
  ViewEquations total{MatX(prior_sigmas(probe).cwiseAbs2().cwiseInverse().asDiagonal()),
                      VecX::Zero(size)};
  std::vector<const ViewFit*> moving;
  for (const ViewFit& view : camera.views) {
    if (view.motion && count_inliers(view) > 0) moving.push_back(&view);
  }
  if (moving.size() < kFewestViews) return std::nullopt;
  double rows = -size;
  for (std::size_t i = 0; i < moving.size(); i += 1 + moving.size() / kMostViews) {
    const ReducedView reduced =
        reduce(view_equations(probe.model, *moving[i], moving[i]->T_cam_board, true));
    const MatX root = reduced.jacobian.bottomRightCorner(size, size);
    total.hessian += gram(root);
    total.gradient += root.transpose().lazyProduct(reduced.residual.tail(size));
    total.cost += reduced.residual.tail(size).squaredNorm();
    rows += size;
  }
  total.hessian.diagonal() *= 1 + 1e-10;
  const VecX step = solve_symmetric(total.hessian, -total.gradient);
  // How far the views disagree on the lens is a truer scale than their corners' noise.
  const double scatter = std::max(1.0, (total.cost + total.gradient.dot(step)) / rows);
  return std::pair(
      camera.model.readout + step[size - 1],
      std::sqrt(scatter * solve_symmetric(total.hessian, VecX::Unit(size, size - 1))(size - 1, 0)));
}

}  // namespace

void set_motion(ViewFit& view, const Pose& earlier, double before, const Pose& later,
                double after) {
  const Vec6 back = earlier.minus(view.T_cam_board) / -before;
  const Vec6 ahead = later.minus(view.T_cam_board) / after;
  view.motion = {(after * back + before * ahead) / (before + after),
                 2 * (ahead - back) / (before + after)};
}

void find_motions(CameraState& camera, std::span<const targets::BoardSymmetry> symmetries) {
  constexpr double kFurthest = 0.15;  // Seconds.
  constexpr double kLargestTurn = to_radians(25);
  std::vector<ViewFit>& views = camera.views;
  for (std::size_t i = 0; i < views.size(); ++i) {
    views[i].motion.reset();
    if (i == 0 || i + 1 == views.size() || views[i].floating) continue;
    const auto neighbour = [&](const ViewFit& other) -> std::optional<Pose> {
      const auto [symmetry, angle] = closest_symmetry(other, views[i].T_cam_board.R, symmetries);
      if (other.floating || other.board != views[i].board || count_inliers(other) == 0 ||
          angle > kLargestTurn || std::abs(to_seconds(other.stamp - views[i].stamp)) > kFurthest)
        return std::nullopt;
      return other.T_cam_board * symmetry->T_new_old.inverse();
    };
    const std::optional<Pose> earlier = neighbour(views[i - 1]);
    const std::optional<Pose> later = neighbour(views[i + 1]);
    if (earlier && later)
      set_motion(views[i], *earlier, to_seconds(views[i].stamp - views[i - 1].stamp), *later,
                 to_seconds(views[i + 1].stamp - views[i].stamp));
  }
}

bool is_rolling(double readout, double sigma) {
  constexpr double kShortest = 1e-3;
  constexpr double kLongest = 0.1;
  return std::abs(readout) > std::max(kShortest, 6 * sigma) && std::abs(readout) < kLongest;
}

void refine_view_motions(CameraState& camera, std::span<const targets::BoardSymmetry> symmetries) {
  for (int round = 0; round < 2; ++round) {
    find_motions(camera, symmetries);
    parallel_for_each(camera.views, [&](ViewFit& view) {
      for (CornerFit& fit : view.corners) fit.inlier = true;
      refine_pose(camera.model, view);
    });
  }
  reject_outliers(camera);
}

bool initialise_rolling_shutters(std::span<CameraState> cameras,
                                 std::span<const targets::BoardSymmetry> symmetries,
                                 Choice choice) {
  bool any = false;
  for (CameraState& camera : cameras) {
    find_motions(camera, symmetries);
    if (choice == Choice::kOff) continue;
    const auto first = probe_readout(camera);
    if (!first) continue;
    const bool is_seen = is_rolling(first->first, first->second);
    const bool is_stated = camera.stated_readout != 0;
    if (choice == Choice::kAuto && !is_seen && !is_stated) continue;
    // A camera that is upside down states the same time, and reads the other way.
    camera.model.readout = !is_stated ? first->first
                           : is_seen  ? std::copysign(camera.stated_readout, first->first)
                                      : camera.stated_readout;
    refine_view_motions(camera, symmetries);
    if (const auto second = probe_readout(camera)) camera.model.readout = second->first;
    refine_view_motions(camera, symmetries);
    camera.model.readout_is_free = any = true;
  }
  return any;
}

}  // namespace boresight::calib
