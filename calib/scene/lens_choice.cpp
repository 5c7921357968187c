#include "calib/scene/lens_choice.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/cameras/camera_state.h"
#include "calib/cameras/lens_fit.h"
#include "calib/cameras/residual_maps.h"
#include "calib/init/model_choice.h"
#include "calib/scene/lens_change.h"
#include "calib/terms/scene_term.h"
#include "core/catalogue/refit.h"
#include "core/error.h"
#include "core/setting.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

struct SceneCandidate {
  std::string model;
  std::optional<Lens> lens{};  ///< Absent if the model cannot reach all the features.
  VecX held_out_costs{};       ///< For each block of time, less that of the rich solution.
  double misfit_px = 0;        ///< From the corrected lens.
};

/// The rays of the outermost feature in each cell of a grid.
std::vector<RayPixel> covered_rays(const SceneCamera& camera, const CameraFit& fit) {
  std::vector<RayPixel> rays;
  for (const Vec2& pixel : covered_pixels(camera.start.size, fit.views)) {
    if (const std::optional<Vec3> ray = camera.ray_of(pixel)) rays.push_back({*ray, pixel});
  }
  return rays;
}

/// The correction's values that stand for a lens after a step x of its parameters, as columns of
/// [d_values / d_x, values at no step].
MatX plane_of(const Lens& lens, const SceneCamera& camera, std::span<const RayPixel> rays) {
  constexpr int kValues = LensCorrection::kSize;
  MatX moves = MatX::Zero(2 * std::ssize(rays), kValues + lens.size() + 1);
  for (Eigen::Index i = 0; i < std::ssize(rays); ++i) {
    MatX d_lens;
    const std::optional<Vec2> pixel = lens.project(rays[i].ray, nullptr, &d_lens);
    const std::optional<Vec2> ideal = camera.start.lens.project(rays[i].ray);
    if (pixel && ideal)
      moves.middleRows<2>(2 * i) << camera.correction.basis(*ideal), d_lens, *pixel - *ideal;
  }
  MatX products = gram(moves);
  products.diagonal() *= 1 + 1e-12;
  return solve_symmetric(products.topLeftCorner<kValues, kValues>(),
                         products.topRightCorner(kValues, lens.size() + 1));
}

SceneCandidate try_scene_model(const std::string& model, const Scene& scene, std::size_t index,
                               const Posterior& posterior, std::span<const RayPixel> rays,
                               const CorrectionEffect& effect) {
  const SceneCamera& camera = scene.cameras[index];
  const std::optional<LensFit> fit = fit_lens(model, camera.lens(), rays);
  if (!fit) return {model};
  const Lens& lens = fit->lens;

  // The solver's step is origin + basis y. The first of y are the lens's, and the others are the
  // solver's own parameters, with those of the correction among them left idle.
  const MatX pick =
      product(posterior.covariance.selector(correction_names(index)), posterior.to_named);
  const Eigen::Index size = pick.cols();
  const MatX plane = plane_of(lens, camera, rays);
  const VecX origin = pick.transpose().lazyProduct(plane.rightCols<1>() - camera.correction.values);
  MatX basis(size, lens.size() + size);
  basis << product(pick.transpose(), plane.leftCols(lens.size())),
      MatX::Identity(size, size) - gram(pick);
  const auto minimum_of = [&](const Quadratic& cost) -> VecX {
    MatX hessian = product(basis.transpose(), product(cost.hessian, basis));
    // Idle parameters, and those of a lens that only trade against each other, stay put.
    hessian.diagonal() = (1 + 1e-9) * hessian.diagonal().array() + 1e-9;
    const VecX gradient = cost.gradient + product(cost.hessian, origin);
    return origin - product(basis, solve_symmetric(hessian, product(basis.transpose(), gradient)));
  };

  const TimeBlocks& by_time = posterior.by_time;
  const Quadratic total = by_time.sum();
  SceneCandidate candidate{model, lens, VecX(by_time.blocks.size()),
                           effect.misfit_px(product(pick, minimum_of(total)))};
  for (Eigen::Index i = 0; i < candidate.held_out_costs.size(); ++i) {
    const auto& [hessian, gradient] = by_time.blocks[i];
    const VecX step = minimum_of({total.hessian - hessian, total.gradient - gradient});
    candidate.held_out_costs[i] = step.dot(2 * gradient + hessian.lazyProduct(step));
  }
  return candidate.held_out_costs.allFinite() ? candidate : SceneCandidate{model};
}

/// Whether a model is as good as the best: its held-out cost is within two standard errors of the
/// paired differences, or it misses the richer lens by too little more to matter. What matters is
/// more for a model that every estimator reads, against one that few do.
bool ties_on_tracks(const SceneCandidate& own, const SceneCandidate& best, double pixel_scale) {
  if (!own.lens) return false;
  const VecX excess = own.held_out_costs - best.held_out_costs;
  const double negligible = is_widely_read(own.model) && !is_widely_read(best.model)
                                ? rules::kSceneLensMisfit.warn / 2
                                : kNegligiblePx;
  return excess.sum() <= 2 * (excess.array() - excess.mean()).matrix().norm() ||
         own.misfit_px <= std::hypot(best.misfit_px, negligible * pixel_scale);
}

double held_out_cost(const SceneCandidate& candidate) {
  return candidate.lens ? candidate.held_out_costs.sum() : INFINITY;
}

/// For each of a camera's candidates, whether it will do.
std::vector<bool> tying(std::span<const SceneCandidate> all, double pixel_scale) {
  const SceneCandidate* best = &*std::ranges::min_element(all, {}, held_out_cost);
  const SceneCandidate& common = *std::ranges::min_element(all, {}, [](const SceneCandidate& own) {
    return is_widely_read(own.model) ? held_out_cost(own) : INFINITY;
  });
  const bool common_will_do =
      is_widely_read(common.model) && ties_on_tracks(common, *best, pixel_scale);
  if (common_will_do) best = &common;
  std::vector<bool> result;
  for (const SceneCandidate& own : all)
    result.push_back((!common_will_do || is_widely_read(own.model)) &&
                     ties_on_tracks(own, *best, pixel_scale));
  return result;
}

/// The simplest model that will do on all of these cameras; of two as simple, the better.
std::optional<std::size_t> simplest_that_ties(std::span<const std::vector<SceneCandidate>> cameras,
                                              std::span<const std::vector<bool>> ties) {
  std::optional<std::size_t> simplest;
  std::pair least(std::numeric_limits<int>::max(), 0.0);
  for (std::size_t i = 0; i < cameras.front().size(); ++i) {
    if (!std::ranges::all_of(ties, [&](const std::vector<bool>& own) -> bool { return own[i]; }))
      continue;
    std::pair rank(cameras.front()[i].lens.value().size(), 0.0);
    for (const std::vector<SceneCandidate>& all : cameras) rank.second += held_out_cost(all[i]);
    if (rank < least) std::tie(simplest, least) = std::pair(i, rank);
  }
  return simplest;
}

std::vector<ModelScore> scores_of(std::span<const SceneCandidate> all, const SceneCamera& camera,
                                  const CameraFit& fit) {
  std::vector<ModelScore> scores;
  for (const SceneCandidate& own : all) {
    scores.push_back({own.model});
    if (!own.lens) continue;
    const double added =
        square(camera.noise_px) * held_out_cost(own) / static_cast<double>(fit.corners);
    scores.back().held_out_rms_px = std::sqrt(std::max(0.0, square(fit.rms_px) + added));
  }
  return scores;
}

}  // namespace

std::vector<ChosenLens> choose_scene_lenses(const Scene& scene, const Estimate& rich,
                                            std::span<const std::string> models) {
  const std::vector<std::string> usual = candidate_models(false);
  const Covariance resampled = rich.posterior.named(resampled_covariance(rich.posterior.by_time));
  std::vector<std::vector<SceneCandidate>> candidates;
  std::vector<std::vector<bool>> ties;
  std::vector<double> misfit_sigmas;
  for (std::size_t i = 0; i < scene.cameras.size(); ++i) {
    const Camera& camera = scene.cameras[i].start;
    const std::span tried = models.empty() ? std::span(usual) : models.subspan(i, 1);
    const std::vector<RayPixel> rays = covered_rays(scene.cameras[i], rich.fit.cameras[i]);
    const CorrectionEffect effect = correction_effect(scene, i);
    std::vector<SceneCandidate>& own = candidates.emplace_back(tried.size());
    parallel_for(tried.size(), [&](std::size_t k) {
      own[k] = try_scene_model(tried[k], scene, i, rich.posterior, rays, effect);
    });
    if (!std::ranges::min(own, {}, held_out_cost).lens)
      throw Error(camera.name,
                  fmt::format("{} reach all the features that this camera saw",
                              models.empty() ? "no lens model can"
                                             : "the " + tried.front() + " model cannot"),
                  models.empty()
                      ? "Record a still, textured place, while turning and moving the rig"
                      : "Leave out " + setting("models") +
                            ", or name a fisheye model such as pinhole-equi");
    ties.push_back(tying(own, camera.size.pixel_scale()));
    misfit_sigmas.push_back(effect.misfit_sigma_px(resampled.block(correction_names(i))));
  }
  const std::optional<std::size_t> common = simplest_that_ties(candidates, ties);
  std::vector<ChosenLens> chosen;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const SceneCandidate& own =
        candidates[i][common ? *common
                             : simplest_that_ties({&candidates[i], 1}, {&ties[i], 1}).value()];
    chosen.push_back({own.lens.value(), {}, {own.misfit_px, misfit_sigmas[i]}});
    if (models.empty())
      chosen.back().candidates = scores_of(candidates[i], scene.cameras[i], rich.fit.cameras[i]);
  }
  return chosen;
}

}  // namespace boresight::calib
