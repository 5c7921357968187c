#include "calib/cameras/lenses.h"

#include <fmt/format.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_for_each.h>

#include <algorithm>
#include <vector>

#include "calib/cameras/board_pose.h"
#include "calib/cameras/lens_start.h"
#include "calib/cameras/model_choice.h"
#include "calib/cameras/view_selection.h"
#include "core/error.h"

namespace boresight {
namespace {

constexpr std::string_view kStage = "Fitting lenses";
constexpr std::size_t kKeyViews = 50;

void require_views(const CameraState& camera) {
  const std::size_t needed = camera.lens_is_fixed ? 1 : 3;
  if (camera.views.size() >= needed) return;
  throw Error(
      camera.name,
      fmt::format("only {} of its images show enough of the board, and it takes at least {}",
                  camera.views.size(), needed),
      "Record 20 or more views, with the board tilted several ways and in every part of the image");
}

std::vector<std::string> kalibr_models() {
  std::vector<std::string> names;
  for (const std::string_view model : Lens::models()) {
    if (Lens::starts(model, 1, Vec2::Zero()).front().fits_kalibr()) names.emplace_back(model);
  }
  return names;
}

std::vector<Candidate> fit_candidates(CameraState& camera, std::span<const std::string> models,
                                      const Progress& progress) {
  CameraState key = with_key_views(camera, kKeyViews);
  start_lens(key, progress);
  camera.model = key.model;
  return key.views.empty() ? std::vector<Candidate>() : try_models(key, models, progress);
}

void require_a_lens(const CameraState& camera, std::span<const Candidate> candidates) {
  if (std::ranges::any_of(candidates, [](const Candidate& c) { return c.lens.has_value(); }))
    return;
  if (candidates.size() == 1) {
    throw Error(camera.name,
                fmt::format("the {} model cannot reach all the corners that this camera saw",
                            candidates.front().model),
                "Leave out --models, or name a fisheye model such as pinhole-equi or ds-none");
  }
  throw Error(
      camera.name, "no lens model fits its corners",
      "Check that the target file describes this board, and that all images are from one camera");
}

void place_all_views(CameraState& camera) {
  weigh_duplicates(camera);
  find_poses(camera);
  require_views(camera);
  screen_corners(camera);
  tbb::parallel_for_each(camera.views, [&](ViewFit& view) {
    if (count_inliers(view) < view.corners.size()) refine_pose(camera.model, view);
  });
}

}  // namespace

void calibrate_lenses(std::span<CameraState> cameras, std::span<const std::string> models,
                      const Progress& progress) {
  progress.update(kStage, 0);
  std::vector<std::size_t> unknown;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    CameraState& camera = cameras[i];
    std::erase_if(camera.views,
                  [&](const ViewFit& view) { return !fixes_a_pose(view, camera.model.points); });
    require_views(camera);
    if (!camera.lens_is_fixed) unknown.push_back(i);
  }

  const std::vector<std::string> all_models = kalibr_models();
  std::vector<std::vector<Candidate>> candidates(unknown.size());
  tbb::parallel_for(std::size_t{0}, unknown.size(), [&](std::size_t i) {
    candidates[i] = fit_candidates(
        cameras[unknown[i]], models.empty() ? std::span(all_models) : models.subspan(unknown[i], 1),
        progress);
  });
  for (std::size_t i = 0; i < unknown.size(); ++i)
    require_a_lens(cameras[unknown[i]], candidates[i]);
  progress.update(kStage, 0.6);

  const bool choosing = models.empty() && !unknown.empty();
  const std::vector<std::size_t> choices =
      choosing ? choose_models(candidates) : std::vector<std::size_t>(unknown.size(), 0);
  for (std::size_t i = 0; i < unknown.size(); ++i) {
    CameraState& camera = cameras[unknown[i]];
    camera.model.lens = candidates[i][choices[i]].lens.value();
    if (!choosing) continue;
    for (const Candidate& candidate : candidates[i]) {
      camera.candidates.push_back({candidate.model, candidate.lens
                                                        ? std::optional(candidate.held_out_rms_px)
                                                        : std::nullopt});
    }
  }
  for (CameraState& camera : cameras) place_all_views(camera);
  progress.update(kStage, 1);
}

}  // namespace boresight
