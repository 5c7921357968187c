#include "calib/init/model_choice.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "calib/cameras/bundle_adjustment.h"
#include "calib/cameras/lens_fit.h"
#include "calib/cameras/residual_maps.h"
#include "calib/cameras/shared_blocks.h"
#include "core/catalogue/calibration.h"
#include "math/linear/dense.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

/// Leave-one-out costs without refitting: with each view's pose eliminated its cost is a quadratic
/// in the lens, so the fit to the others is one linear solve.
void hold_out_views(const CameraState& camera, Candidate& candidate) {
  const int size = camera.model.free_size();
  std::vector<ViewEquations> views;
  ViewEquations total{MatX::Zero(size, size), VecX::Zero(size)};
  for (const ViewFit& view : camera.views) {
    const ReducedView reduced = reduce(view_equations(camera.model, view, view.T_cam_board, true));
    const MatX root = reduced.jacobian.bottomRightCorner(size, size);
    const VecX residual = reduced.residual.tail(size);
    views.push_back({root.transpose().lazyProduct(root), root.transpose().lazyProduct(residual),
                     residual.squaredNorm() + reduced.remainder});
    total.hessian += views.back().hessian;
  }
  total.hessian.diagonal() =
      (1 + 1e-10) * total.hessian.diagonal() + prior_sigmas(camera).cwiseAbs2().cwiseInverse();
  if (camera.model.lens_is_free)
    candidate.focal_sigma = std::sqrt(solve_symmetric(total.hessian, VecX::Unit(size, 0))(0, 0)) /
                            camera.model.lens.parameters()[0];
  for (const ViewEquations& view : views) {
    // The whole gradient is zero at the fit, so the other views' is minus this one's.
    const VecX step =
        size > 0 ? VecX(solve_symmetric(total.hessian - view.hessian, view.gradient)) : VecX();
    candidate.held_out_costs.push_back(
        view.cost + step.dot(2 * view.gradient + view.hessian.lazyProduct(step)));
  }
}

double total_cost(const Candidate& candidate) {
  return std::accumulate(candidate.held_out_costs.begin(), candidate.held_out_costs.end(), 0.0);
}

Candidate try_model(CameraState camera, const std::string& model, std::span<const Vec2> pixels,
                    const Progress& progress) {
  const std::optional<LensFit> start = fit_lens(model, camera.model.lens, pixels);
  if (!start) return {model};
  camera.model.lens = start->lens;
  return score_model(camera, progress);
}

/// Whether each of a camera's candidates is as good as any.
std::vector<bool> acceptable(std::span<const Candidate> all) {
  // Views with little tilt leave every model's fx open. Where one model's is many times as open as
  // the others', it is that model's own terms that trade against it.
  constexpr double kManyTimes = 5;
  std::vector<double> sigmas;
  for (const Candidate& c : all) {
    if (c.lens && is_widely_read(c.model)) sigmas.push_back(c.focal_sigma);
  }
  const double limit = sigmas.empty()
                           ? INFINITY
                           : std::max(rules::kWeakLens.warn, kManyTimes * std::ranges::max(sigmas));
  const auto error = [&](const Candidate& c) {
    return c.lens && (is_widely_read(c.model) || c.focal_sigma <= limit || sigmas.empty())
               ? c.held_out_rms_px
               : INFINITY;
  };
  const auto common_error = [&](const Candidate& c) {
    return is_widely_read(c.model) ? error(c) : INFINITY;
  };
  const Candidate& best = *std::ranges::min_element(all, {}, error);
  const Candidate& best_common = *std::ranges::min_element(all, {}, common_error);
  const bool common_will_do = common_error(best_common) <=
                              std::max(1.1 * error(best), std::hypot(error(best), kNegligiblePx));
  std::vector<bool> result;
  for (const Candidate& c : all)
    result.push_back(common_will_do ? is_widely_read(c.model) && ties(c, best_common)
                                    : std::isfinite(error(c)) && ties(c, best));
  return result;
}

/// The simplest model that is acceptable on every one of these cameras.
std::optional<std::size_t> simplest_tie(std::span<const std::vector<Candidate>> cameras) {
  const std::vector<Candidate>& first = cameras.front();
  std::optional<std::size_t> simplest;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const bool everywhere = std::ranges::all_of(
        cameras, [&](const std::vector<Candidate>& all) -> bool { return acceptable(all)[i]; });
    if (everywhere && (!simplest || first[i].lens->size() < first[*simplest].lens->size()))
      simplest = i;
  }
  return simplest;
}

}  // namespace

std::vector<std::string> candidate_models(bool with_richer) {
  std::vector<std::string> names;
  for (const std::string_view model : Lens::models()) {
    if (with_richer || Lens::starts(model, 1, Vec2::Zero()).front().fits_kalibr())
      names.emplace_back(model);
  }
  return names;
}

bool is_widely_read(std::string_view model) {
  return model == "pinhole-none" || model == "pinhole-radtan" || model == "pinhole-equi";
}

Candidate score_model(CameraState& camera, const Progress& progress) {
  const std::string model(camera.model.lens.model());
  Bundle bundle = unlinked_bundle({&camera, 1});
  const BundleOptions options{.max_iterations = 30, .cost_tolerance = 1e-4};
  if (!std::isfinite(adjust(bundle, options, progress).solve.cost)) return {model};

  Candidate candidate{model, camera.model.lens};
  hold_out_views(camera, candidate);
  double weights = 0;
  for (const ViewFit& view : camera.views) {
    for (const CornerFit& fit : view.corners)
      weights += fit.inlier ? view.weight * square(fit.corner.weight) : 0;
  }
  candidate.held_out_rms_px = camera.model.sigma_px * std::sqrt(total_cost(candidate) / weights);
  return std::isfinite(candidate.held_out_rms_px) ? candidate : Candidate{model};
}

bool ties(const Candidate& candidate, const Candidate& best) {
  if (!candidate.lens) return false;
  const double ratio = candidate.held_out_rms_px / best.held_out_rms_px;
  if (!(ratio > 1.02)) return true;
  const double excess = total_cost(candidate) - total_cost(best);
  const auto views = static_cast<double>(best.held_out_costs.size());
  double variance = 0;
  for (std::size_t i = 0; i < best.held_out_costs.size(); ++i) {
    variance += square(candidate.held_out_costs[i] - best.held_out_costs[i] - excess / views);
  }
  return ratio < 1.1 && square(excess) < variance;
}

bool loses_on_most_views(const Candidate& candidate, const Candidate& other) {
  std::size_t losses = 0;
  for (std::size_t i = 0; i < candidate.held_out_costs.size(); ++i)
    losses += candidate.held_out_costs[i] > square(1.1) * other.held_out_costs[i] ? 1 : 0;
  return 2 * losses > other.held_out_costs.size();
}

std::vector<Candidate> try_models(const CameraState& camera, std::span<const std::string> models,
                                  const Progress& progress) {
  const std::vector<Vec2> pixels = covered_pixels(camera.size, camera.views);
  std::vector<Candidate> candidates(models.size());
  parallel_for(models.size(), [&](std::size_t i) {
    candidates[i] = try_model(camera, models[i], pixels, progress);
  });
  return candidates;
}

std::vector<std::size_t> choose_models(std::span<const std::vector<Candidate>> cameras) {
  const std::optional<std::size_t> common = simplest_tie(cameras);
  std::vector<std::size_t> choices;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    choices.push_back(common ? *common : simplest_tie(cameras.subspan(i, 1)).value());
  }
  return choices;
}

}  // namespace boresight::calib
