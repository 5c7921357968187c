#include "calib/init/initial_lens.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "calib/cameras/board_pose.h"
#include "calib/cameras/bundle_adjustment.h"
#include "calib/init/view_selection.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

/// A few views with a few corners each: enough to rank focal lengths.
CameraState thinned(const CameraState& camera) {
  constexpr std::size_t kViews = 10;
  CameraState sample = with_key_views(camera, kViews);
  for (ViewFit& view : sample.views) {
    // A prime stride, so that the corners kept do not fall in a few columns.
    const std::size_t stride = view.corners.size() > 300 ? 7 : view.corners.size() > 120 ? 5 : 1;
    ViewFit kept = view;
    kept.corners.clear();
    for (std::size_t i = 0; i < view.corners.size(); i += stride)
      kept.corners.push_back(view.corners[i]);
    if (fixes_a_pose(kept, camera.model.points)) view = std::move(kept);
  }
  return sample;
}

Lens search_focal_length(const CameraState& camera) {
  constexpr double kRatio = 1.25;
  const Vec<4> equidistant = Vec<4>::Zero();
  const Vec<4> pinhole(1.0 / 3, 2.0 / 15, 17.0 / 315, 62.0 / 2835);  // The series of tan.
  CameraState sample = thinned(camera);
  double reach = 1;
  for (const ViewFit& view : camera.views) {
    for (const CornerFit& fit : view.corners)
      reach = std::max(reach, (fit.corner.pixel - camera.size.centre()).norm());
  }

  Lens best;
  double best_score = std::numeric_limits<double>::infinity();
  const double shortest = reach / 3;
  const double steps = std::log(60 * camera.size.diagonal() / shortest) / std::log(kRatio);
  for (int step = 0; step < steps; ++step) {
    const double focal_length = shortest * std::pow(kRatio, step);
    for (const Vec<4>& shape : {equidistant, pinhole}) {
      VecX parameters(8);
      parameters << focal_length, focal_length, camera.size.centre(), shape;
      sample.model.lens = Lens("pinhole-equi", parameters);
      // Logarithms, so that one bad view cannot decide.
      double score = 0;
      for (ViewFit& view : sample.views)
        score += std::log1p(std::min(find_pose(sample.model, view, 3), 1e12));
      if (score >= best_score) continue;
      best = sample.model.lens;
      best_score = score;
    }
  }
  return best;
}

}  // namespace

void find_poses(CameraState& camera) {
  parallel_for_each(camera.views, [&](ViewFit& view) {
    if (!std::isfinite(find_pose(camera.model, view))) view.corners.clear();
  });
  std::erase_if(camera.views, [](const ViewFit& view) { return view.corners.empty(); });
}

void initialise_lens(CameraState& camera, const Progress& progress) {
  camera.model.sigma_px = camera.size.diagonal() / 1000;
  camera.model.lens = search_focal_length(camera);
  // The second round finds the poses afresh: a rough lens can leave some tilted the wrong way.
  for (int round = 0; round < 2; ++round) {
    find_poses(camera);
    if (camera.views.empty()) return;
    // Only the wildest corners go: this model's misfit must not remove those that another fits.
    if (round > 0) reject_outliers(camera, 10);
    Bundle bundle = unlinked_bundle({&camera, 1});
    adjust(bundle, {.cost_tolerance = 1e-4}, progress);
  }
  for (ViewFit& view : camera.views) {
    if (count_inliers(view) > 0) continue;
    for (CornerFit& fit : view.corners) fit.inlier = true;
    find_pose(camera.model, view);
  }
  reject_outliers(camera, 10);
}

std::optional<Lens> rough_lens(const std::string& name, const ImageSize& size,
                               std::span<const Vec3> points, std::span<const View> views,
                               const Progress& progress) {
  constexpr std::size_t kViews = 25;
  CameraState all = camera_state(name, size, points, views);
  std::erase_if(all.views, [&](const ViewFit& view) { return !fixes_a_pose(view, points); });
  if (all.views.size() < 3) return std::nullopt;
  CameraState key = with_key_views(all, kViews);
  initialise_lens(key, progress);
  return key.views.size() < 3 ? std::nullopt : std::optional(key.model.lens);
}

}  // namespace boresight::calib
