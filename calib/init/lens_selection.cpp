#include "calib/init/lens_selection.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <vector>

#include "calib/cameras/board_pose.h"
#include "calib/cameras/board_shape.h"
#include "calib/cameras/bundle_adjustment.h"
#include "calib/cameras/residual_maps.h"
#include "calib/init/initial_lens.h"
#include "calib/init/lens_flaws.h"
#include "calib/init/model_choice.h"
#include "calib/init/view_selection.h"
#include "core/catalogue/calibration.h"
#include "core/error.h"
#include "core/setting.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

constexpr std::string_view kStage = "Fitting lenses";
constexpr std::size_t kKeyViews = 50;

void require_views(const CameraState& camera) {
  const std::size_t needed = camera.model.lens_is_free ? 3 : 1;
  if (camera.views.size() >= needed) return;
  throw Error(
      camera.name,
      fmt::format("only {} of its images show enough of the board, and it takes at least {}",
                  camera.views.size(), needed),
      "Record 20 or more views, with the board tilted several ways and in every part of the image");
}

void require_a_lens(const CameraState& camera, std::span<const Candidate> candidates) {
  if (std::ranges::any_of(candidates, [](const Candidate& c) { return c.lens.has_value(); }))
    return;
  if (candidates.size() == 1) {
    throw Error(camera.name,
                fmt::format("the {} model cannot reach all the corners that this camera saw",
                            candidates.front().model),
                "Leave out " + setting("models") +
                    ", or name a fisheye model such as pinhole-equi or ds-none");
  }
  throw Error(
      camera.name, "no lens model fits its corners",
      "Check that the target file describes this board, and that all images are from one camera");
}

void refine_on_inliers(CameraState& camera) {
  require_views(camera);
  reject_outliers(camera);
  parallel_for_each(camera.views, [&](ViewFit& view) {
    if (count_inliers(view) < view.corners.size()) refine_pose(camera.model, view);
  });
}

/// A camera's key views, with a lens and poses.
CameraState initialise_key_views(const CameraState& camera, const Progress& progress) {
  CameraState key = with_key_views(camera, kKeyViews);
  for (ViewFit& view : key.views) {
    for (CornerFit& fit : view.corners) fit.inlier = true;
  }
  if (key.model.lens_is_free) {
    initialise_lens(key, progress);
  } else {
    weigh_duplicates(key);
    find_poses(key);
    refine_on_inliers(key);
  }
  return key;
}

/// Gives each free lens its model, and refines it.
void choose_lenses(std::span<CameraState> keys, std::span<const std::string> models,
                   const Progress& progress, bool with_richer = false) {
  if (!keys.front().model.lens_is_free) return;
  const std::vector<std::string> all_models = candidate_models(with_richer);
  std::vector<std::vector<Candidate>> candidates(keys.size());
  parallel_for(keys.size(), [&](std::size_t i) {
    if (keys[i].views.empty()) return;
    candidates[i] = try_models(
        keys[i], models.empty() ? std::span(all_models) : models.subspan(i, 1), progress);
  });
  for (std::size_t i = 0; i < keys.size(); ++i) require_a_lens(keys[i], candidates[i]);
  const std::vector<std::size_t> choices =
      models.empty() ? choose_models(candidates) : std::vector<std::size_t>(keys.size(), 0);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    keys[i].model.lens = candidates[i][choices[i]].lens.value();
    for (ViewFit& view : keys[i].views) refine_pose(keys[i].model, view);
    keys[i].candidates.clear();
    if (!models.empty()) continue;
    for (const Candidate& candidate : candidates[i]) {
      keys[i].candidates.push_back({candidate.model, candidate.lens
                                                         ? std::optional(candidate.held_out_rms_px)
                                                         : std::nullopt});
    }
  }
}

/// Lets the entrance pupil move if held-out views call for it. Returns whether it did.
bool fit_pupil(CameraState& key, Choice choice, const Progress& progress) {
  constexpr double kLeastGainPx = 0.15;
  if (choice == Choice::kOff || key.model.pupil_is_free) return false;
  // On a narrow lens it would only stand in for distortion that the model lacks.
  if (choice == Choice::kAuto &&
      (std::sqrt(2) * key.model.sigma_px < kLeastGainPx || widest_angle(key) < kWideAngle))
    return false;
  CameraState moving = key;
  moving.model.pupil_is_free = true;
  const Candidate with = score_model(moving, progress);
  if (!with.lens) return false;
  if (choice == Choice::kAuto) {
    constexpr double kLargestShift = 0.05;  // Metres.
    if (moving.model.pupil.lpNorm<1>() > kLargestShift) return false;
    CameraState still = key;
    const double without = score_model(still, progress).held_out_rms_px;
    if (!(without >
          std::max(1.2 * with.held_out_rms_px, std::hypot(with.held_out_rms_px, kLeastGainPx))))
      return false;
  }
  key = std::move(moving);
  for (ViewFit& view : key.views) {
    for (CornerFit& fit : view.corners) fit.inlier = true;
  }
  score_model(key, progress);
  reject_outliers(key);
  return true;
}

/// Estimates the board's shape if any camera's held-out views call for it. Returns whether it did.
bool fit_board_shape(std::vector<CameraState>& keys, const targets::BoardSet& boards,
                     BoardShapeChoice choice, const Progress& progress) {
  if (choice == BoardShapeChoice::kPerfect) return false;
  const std::shared_ptr<const MatX> modes = board_modes(boards);
  std::vector<CameraState> shaped = keys;
  std::atomic<bool> needed = choice == BoardShapeChoice::kEstimated;
  parallel_for(keys.size(), [&](std::size_t i) {
    shaped[i].model.modes = modes;
    shaped[i].model.shape = VecX::Zero(modes->cols());
    shaped[i].model.shape_is_free = true;
    const Candidate bent = score_model(shaped[i], progress);
    const Candidate flat = score_model(keys[i], progress);
    if (bent.lens && (!ties(flat, bent) || loses_on_most_views(flat, bent))) needed = true;
  });
  if (!needed) return false;
  keys = std::move(shaped);
  Bundle bundle = unlinked_bundle(keys);
  adjust(bundle, {.cost_tolerance = 1e-4}, progress);
  return true;
}

/// Fits the key views, and gives each camera their model.
std::vector<CameraState> fit_key_views(std::span<CameraState> cameras,
                                       const targets::BoardSet& boards, const LensOptions& options,
                                       const Progress& progress) {
  std::vector<CameraState> keys(cameras.size());
  parallel_for(keys.size(),
               [&](std::size_t i) { keys[i] = initialise_key_views(cameras[i], progress); });
  choose_lenses(keys, options.models, progress);
  std::atomic<bool> pupil_moves = false;
  parallel_for_each(keys, [&](CameraState& key) {
    if (fit_pupil(key, options.pupil_shift, progress)) pupil_moves = true;
  });
  if (pupil_moves) choose_lenses(keys, options.models, progress);
  progress.update(kStage, 0.4);
  if (fit_board_shape(keys, boards, options.board_shape, progress) && options.models.empty()) {
    // A bent board can pass for a lens's tangential terms, so the models are compared again.
    for (CameraState& key : keys) key.model.shape_is_free = false;
    choose_lenses(keys, {}, progress);
  }
  progress.update(kStage, 0.8);
  return keys;
}

void take_key_models(std::span<CameraState> cameras, std::span<const CameraState> keys) {
  parallel_for(cameras.size(), [&](std::size_t i) {
    cameras[i].model = keys[i].model;
    cameras[i].model.shape_is_free = keys[i].model.modes != nullptr;
    cameras[i].candidates = keys[i].candidates;
    for (ViewFit& view : cameras[i].views) {
      for (CornerFit& fit : view.corners) fit.inlier = true;
    }
    weigh_duplicates(cameras[i]);
    find_poses(cameras[i]);
  });
  // In order, so that it is always the first camera's fault that is reported.
  for (const CameraState& camera : cameras) require_views(camera);
  parallel_for_each(cameras, refine_on_inliers);
}

}  // namespace

void calibrate_lenses(std::span<CameraState> cameras, const targets::BoardSet& boards,
                      const LensOptions& options, const Progress& progress,
                      const std::function<bool()>& model_more) {
  progress.update(kStage, 0);
  for (CameraState& camera : cameras) {
    std::erase_if(camera.views,
                  [&](const ViewFit& view) { return !fixes_a_pose(view, camera.model.points); });
    require_views(camera);
  }
  std::vector<CameraState> keys = fit_key_views(cameras, boards, options, progress);
  take_key_models(cameras, keys);
  if (model_more && model_more()) {
    for (CameraState& camera : cameras) camera.model.forget_shape();
    keys = fit_key_views(cameras, boards, options, progress);
    take_key_models(cameras, keys);
  }
  const auto misfits = [](const CameraState& camera) {
    return camera.model.lens_is_free &&
           lens_misfit_px(camera.size, camera.views) > rules::kLensMisfit.warn;
  };
  if (options.models.empty() && std::ranges::any_of(cameras, misfits)) {
    choose_lenses(keys, {}, progress, true);
    take_key_models(cameras, keys);
  }
  progress.update(kStage, 1);
}

}  // namespace boresight::calib
