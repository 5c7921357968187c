#include "calib/cameras/lens_fit.h"

#include <algorithm>
#include <cmath>

namespace boresight::calib {
namespace {

std::optional<LensFit> fit_from(const Lens& start, std::span<const RayPixel> pairs) {
  VecX parameters = start.parameters();
  LeastSquares problem;
  problem.add_shared_block(block_of(parameters), start.lower_bounds(), start.upper_bounds());
  problem.add(std::make_unique<RayCost>(start, parameters, pairs));
  // Against errors of a pixel's size, a tenth of the prior's weight is enough.
  const Lens::Prior prior = start.prior();
  if (start.readable_size() < start.size())
    problem.add_prior(parameters.data(), prior.mean, 10 * prior.sigmas);
  if (!std::isfinite(problem.solve({.max_iterations = 40, .cost_tolerance = 1e-4}).cost))
    return std::nullopt;

  LensFit fit{start.with_parameters(parameters)};
  for (const RayPixel& pair : pairs) {
    const double error = (fit.lens.project(pair.ray).value() - pair.pixel).norm();
    fit.rms_px = std::hypot(fit.rms_px, error / std::sqrt(static_cast<double>(pairs.size())));
    fit.max_px = std::max(fit.max_px, error);
  }
  return fit;
}

}  // namespace

std::optional<LensFit> fit_lens(std::string_view model, const Lens& source,
                                std::span<const Vec2> pixels) {
  std::vector<RayPixel> pairs;
  for (const Vec2& pixel : pixels) {
    if (const std::optional<Vec3> ray = source.unproject(pixel)) pairs.push_back({*ray, pixel});
  }
  if (std::ssize(pairs) < source.readable_size()) return std::nullopt;
  if (model == source.model()) return LensFit{source};
  return fit_lens(model, source, pairs);
}

std::optional<LensFit> fit_lens(std::string_view model, const Lens& rough,
                                std::span<const RayPixel> pairs) {
  if (std::ssize(pairs) < rough.readable_size()) return std::nullopt;
  std::optional<LensFit> best;
  for (const Lens& start :
       Lens::starts(model, rough.focal_length(), rough.parameters().segment<2>(2))) {
    const std::optional<LensFit> fit = fit_from(start, pairs);
    if (fit && (!best || fit->rms_px < best->rms_px)) best = fit;
  }
  return best;
}

}  // namespace boresight::calib
