#include "calib/cameras/model_choice.h"

#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "calib/cameras/bundle_adjustment.h"
#include "calib/cameras/lens_fit.h"

namespace boresight {
namespace {

/// Inlier pixels spread over all that the camera saw: the outermost in each cell of a grid.
std::vector<Vec2> covered_pixels(const CameraState& camera) {
  constexpr int kCells = 14;
  const Vec2 centre = camera.size.centre();
  std::vector<std::optional<Vec2>> cells(std::size_t{kCells} * kCells);
  for (const ViewFit& view : camera.views) {
    for (const CornerFit& fit : view.corners) {
      if (!fit.inlier) continue;
      const Vec2& pixel = fit.corner.pixel;
      const int column =
          std::clamp(static_cast<int>(pixel.x() * kCells / camera.size.width), 0, kCells - 1);
      const int row =
          std::clamp(static_cast<int>(pixel.y() * kCells / camera.size.height), 0, kCells - 1);
      std::optional<Vec2>& cell = cells[row * kCells + column];
      if (!cell || (pixel - centre).norm() > (*cell - centre).norm()) cell = pixel;
    }
  }
  std::vector<Vec2> pixels;
  for (const std::optional<Vec2>& cell : cells) {
    if (cell) pixels.push_back(*cell);
  }
  return pixels;
}

/// Leave-one-out costs without refitting: with each view's pose eliminated its cost is a quadratic
/// in the lens, so the fit to the others is one linear solve.
std::vector<double> held_out_costs(const CameraState& camera) {
  const int size = camera.model.lens.size();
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
  total.hessian.diagonal() *= 1 + 1e-10;
  std::vector<double> costs;
  for (const ViewEquations& view : views) {
    // The whole gradient is zero at the fit, so the other views' is minus this one's.
    const VecX step = solve_symmetric(total.hessian - view.hessian, view.gradient);
    costs.push_back(view.cost + step.dot(2 * view.gradient + view.hessian.lazyProduct(step)));
  }
  return costs;
}

double total_cost(const Candidate& candidate) {
  return std::accumulate(candidate.held_out_costs.begin(), candidate.held_out_costs.end(), 0.0);
}

Candidate try_model(CameraState camera, const std::string& model, std::span<const Vec2> pixels,
                    const Progress& progress) {
  const std::optional<LensFit> start = fit_lens(model, camera.model.lens, pixels);
  if (!start) return {model};
  camera.model.lens = start->lens;
  Bundle bundle = single_camera_bundle(camera);
  const BundleOptions options{.max_iterations = 30, .cost_tolerance = 1e-4};
  if (!std::isfinite(adjust(bundle, options, progress).solve.cost)) return {model};

  Candidate candidate{model, camera.model.lens, held_out_costs(camera)};
  double weights = 0;
  for (const ViewFit& view : camera.views) {
    for (const CornerFit& fit : view.corners)
      weights += fit.inlier ? view.weight * square(fit.corner.weight) : 0;
  }
  candidate.held_out_rms_px = camera.model.sigma_px * std::sqrt(total_cost(candidate) / weights);
  return std::isfinite(candidate.held_out_rms_px) ? candidate : Candidate{model};
}

/// A tie is an error within 2 % of the best, or within 10 % and a standard error of the paired
/// differences, which is all that a handful of views can tell.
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

/// The simplest model that ties on every one of these cameras.
std::optional<std::size_t> simplest_tie(std::span<const std::vector<Candidate>> cameras) {
  std::optional<std::size_t> simplest;
  for (std::size_t i = 0; i < cameras.front().size(); ++i) {
    const bool everywhere = std::ranges::all_of(cameras, [&](const std::vector<Candidate>& all) {
      const auto error = [](const Candidate& c) { return c.lens ? c.held_out_rms_px : INFINITY; };
      return ties(all[i], *std::ranges::min_element(all, {}, error));
    });
    const auto size = [&](std::size_t index) { return cameras.front()[index].lens->size(); };
    if (everywhere && (!simplest || size(i) < size(*simplest))) simplest = i;
  }
  return simplest;
}

}  // namespace

std::vector<Candidate> try_models(const CameraState& camera, std::span<const std::string> models,
                                  const Progress& progress) {
  const std::vector<Vec2> pixels = covered_pixels(camera);
  std::vector<Candidate> candidates(models.size());
  tbb::parallel_for(std::size_t{0}, models.size(), [&](std::size_t i) {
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

}  // namespace boresight
