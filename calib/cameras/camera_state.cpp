#include "calib/cameras/camera_state.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "calib/cameras/residual_maps.h"
#include "math/lie/so3.h"
#include "math/parallel/loops.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

void update_all_errors(CameraState& camera) {
  parallel_for_each(camera.views, [&](ViewFit& view) { update_errors(camera.model, view); });
}

double weighted_square(const ViewFit& view, std::size_t corner) {
  return square(view.corners[corner].corner.weight) * view.errors[corner].squaredNorm();
}

/// The sigma of a corner of weight 1, from the median error, so that outliers do not inflate it.
double robust_sigma_px(std::span<const ViewFit> views) {
  constexpr double kFloorPx = 1e-3;             // Keeps weights finite on noise-free input.
  constexpr double kMedianChiSquare2 = 1.3863;  // 2 ln 2
  std::size_t count = 0;
  for (const ViewFit& view : views) count += view.corners.size();
  std::vector<double> squares;
  squares.reserve(count);
  for (const ViewFit& view : views) {
    // Fitting the pose has taken 6 of the view's 2 n degrees of freedom.
    const auto rows = static_cast<double>(2 * view.corners.size());
    for (std::size_t k = 0; k < view.corners.size(); ++k)
      squares.push_back(weighted_square(view, k) * rows / (rows - 6));
  }
  return std::max(kFloorPx, std::sqrt(median(std::move(squares)) / kMedianChiSquare2));
}

double spread_of_tilts(const CameraState& camera) {
  const std::vector<BoardLayout::Board> boards = camera.model.placed_boards();
  std::vector<Vec3> normals;
  Vec3 mean = Vec3::Zero();
  for (const ViewFit& view : camera.views) {
    const Mat3& R = view.T_cam_board.R;
    if (boards.empty()) mean += view.weight * normals.emplace_back(R.col(2));
    for (const BoardLayout::Board& board : boards) {
      if (shows(view, board))
        mean += view.weight * normals.emplace_back(R * board.T_world_board.R.col(2));
    }
  }
  std::vector<double> angles;
  for (const Vec3& normal : normals)
    angles.push_back(std::acos(std::min(1.0, normal.dot(mean.normalized()))));
  return quantile(angles, 0.95);
}

}  // namespace

CameraState camera_state(std::string name, const ImageSize& size, std::span<const Vec3> points,
                         std::span<const View> views) {
  CameraState camera{std::move(name), size, {.points = points, .image_rows = size.height}};
  camera.views.reserve(views.size());
  for (const View& view : views) {
    ViewFit& fit = camera.views.emplace_back(
        ViewFit{.stamp = view.stamp, .floating = view.floating, .is_piece = view.floating});
    fit.corners.reserve(view.corners.size());
    for (const Corner& corner : view.corners) fit.corners.push_back({corner});
  }
  return camera;
}

std::size_t reject_outliers(CameraState& camera, double sigmas) {
  update_all_errors(camera);
  camera.model.sigma_px = robust_sigma_px(camera.views);
  const double limit = square(sigmas * camera.model.sigma_px);
  std::size_t changed = 0;
  for (ViewFit& view : camera.views) {
    const auto fits = [&](std::size_t k) { return weighted_square(view, k) <= limit; };
    std::size_t count = 0;
    for (std::size_t k = 0; k < view.corners.size(); ++k) count += fits(k) ? 1 : 0;
    // Under a rolling shutter, a view cannot be fitted without its motion.
    const bool usable = (view.motion || camera.model.readout == 0) &&
                        count >= std::max(kMinCornersPerView, view.corners.size() / 3);
    for (std::size_t k = 0; k < view.corners.size(); ++k) {
      const bool inlier = usable && fits(k);
      changed += inlier != std::exchange(view.corners[k].inlier, inlier) ? 1 : 0;
    }
  }
  return changed;
}

std::size_t count_inliers(const ViewFit& view) {
  return std::ranges::count_if(view.corners, &CornerFit::inlier);
}

std::pair<const targets::BoardSymmetry*, double> closest_symmetry(
    const ViewFit& view, const Mat3& expected, std::span<const targets::BoardSymmetry> symmetries) {
  std::pair<const targets::BoardSymmetry*, double> best{symmetries.data(),
                                                        std::numeric_limits<double>::infinity()};
  for (const targets::BoardSymmetry& symmetry : symmetries) {
    const double angle =
        so3::angle_between(view.T_cam_board.R * symmetry.T_new_old.R.transpose(), expected);
    if (angle < best.second) best = {&symmetry, angle};
  }
  return best;
}

void renumber(ViewFit& view, const targets::BoardSymmetry& symmetry) {
  for (CornerFit& fit : view.corners) fit.corner.id = symmetry.new_id[fit.corner.id];
  const Vec3 before = view.T_cam_board.t;
  view.T_cam_board = view.T_cam_board * symmetry.T_new_old.inverse();
  if (!view.motion) return;
  // The board's origin has moved to another corner, which moves otherwise.
  const Vec3 arm = view.T_cam_board.t - before;
  const Mat3 turn = so3::hat(view.motion->rate.head<3>());
  view.motion->rate.tail<3>() += turn * arm;
  view.motion->acceleration.tail<3>() +=
      so3::hat(view.motion->acceleration.head<3>()) * arm + turn * Vec3(turn * arm);
}

void renumber_in_turn(std::span<ViewFit> views,
                      std::span<const targets::BoardSymmetry> symmetries) {
  const ViewFit* before = nullptr;
  for (ViewFit& view : views) {
    if (view.floating) continue;
    if (before) renumber(view, *closest_symmetry(view, before->T_cam_board.R, symmetries).first);
    before = &view;
  }
}

bool shows(const ViewFit& view, const BoardLayout::Board& board) {
  return std::ranges::any_of(view.corners,
                             [&](const CornerFit& fit) { return board.has_corner(fit.corner.id); });
}

CameraFit summarise(CameraState camera) {
  update_all_errors(camera);
  const double tilt = spread_of_tilts(camera);
  CameraFit fit{.views = std::move(camera.views), .tilt = tilt};
  count_errors(fit);
  for (ViewFit& view : fit.views) view.stamp -= std::exchange(view.correction, 0);
  fit.candidates = std::move(camera.candidates);
  if (camera.model.pupil_is_free) fit.pupil = camera.model.pupil;
  return fit;
}

}  // namespace boresight::calib
