#include "vio/estimators/direct/multilevel_patch.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "features/tracking/affine_patch.h"
#include "math/statistics.h"

namespace boresight::vio {

constexpr struct PatchSearchOptions {
  int iterations = 8;       ///< A patch that needs more began too far off.
  double max_error = 0.45;  ///< A correlation of 0.9.
  double max_starts = 12;   ///< To each side. Bounds the time.
  /// Neighbouring pixels' errors correlate by r = 0.5 to 0.6 (EuRoC MH_03 and a RealSense), and a
  /// fit to gradients as smooth has (1 + r^2) / (1 - r^2) times the sigma of independent ones.
  double correlation_factor = 2;
} kSearch;

bool MultilevelPatch::Levels::sample(const IntensityImage& image, const Vec2& pixel,
                                     const Mat2& warp, Eigen::VectorXf& seen) const {
  seen.resize(levels * (2 * radius + 1) * (2 * radius + 1));
  for (int i = 0; i < levels; ++i) {
    const int level = first_level + i;
    if (!features::sample_patch<float>(image.levels[level],
                                       {pixel / (image.reduction << level), warp}, radius,
                                       &seen[i * seen.size() / levels]))
      return false;
  }
  seen.array() -= seen.mean();
  return true;
}

bool MultilevelPatch::Levels::extract(const IntensityImage& image, const Vec2& pixel) {
  if (!sample(image, pixel, Mat2::Identity(), values)) return false;
  const float length = values.norm() + 1e-6F;
  values /= length;
  q.resize(values.size(), 2);
  r.setZero();
  const double step = 0.5 * (image.reduction << first_level);
  Eigen::VectorXf ahead;
  Eigen::VectorXf behind;
  for (int axis = 0; axis < 2; ++axis) {
    if (!sample(image, pixel + step * Vec2::Unit(axis), Mat2::Identity(), ahead) ||
        !sample(image, pixel - step * Vec2::Unit(axis), Mat2::Identity(), behind))
      return false;
    // Gram and Schmidt.
    ahead = (ahead - behind) / (length * static_cast<float>(2 * step));
    ahead -= values.dot(ahead) * values;
    if (axis == 1) {
      r(0, 1) = q.col(0).dot(ahead);
      ahead -= static_cast<float>(r(0, 1)) * q.col(0);
    }
    r(axis, axis) = ahead.norm();
    q.col(axis) = ahead / (ahead.norm() + 1e-12F);
  }
  return true;
}

std::optional<PatchMatch> MultilevelPatch::Levels::iterate(const IntensityImage& image,
                                                           const Vec2& predicted,
                                                           const Mat2& covariance, const Mat2& warp,
                                                           Vec2 pixel) const {
  const double settled = (first_level > 0 ? 0.3 : 0.03) * image.reduction;
  const Mat2 slope = r * warp.inverse();
  PatchMatch match;
  Eigen::VectorXf seen;
  for (int i = 0; i < kSearch.iterations; ++i) {
    if (!sample(image, pixel, warp, seen)) return std::nullopt;
    const double length = seen.norm() + 1e-6;
    const Vec2 error = -Vec2(q.col(0).dot(seen), q.col(1).dot(seen)) / length;
    match.photometric_error =
        std::sqrt(std::max(0.0, 2 - 2 * values.dot(seen) / length - error.squaredNorm()));
    const double sigma =
        std::max(image.noise / length, kSearch.correlation_factor * match.photometric_error /
                                           std::sqrt(static_cast<double>(seen.size())));
    match.slope = slope / sigma;
    match.innovation = error / sigma + match.slope * (pixel - predicted);
    const Mat2 cross = covariance * match.slope.transpose();
    match.pixel = predicted +
                  cross * Mat2(match.slope * cross + Mat2::Identity()).inverse() * match.innovation;
    if ((match.pixel - std::exchange(pixel, match.pixel)).norm() < settled) break;
  }
  return match;
}

std::optional<MultilevelPatch> MultilevelPatch::extract(const IntensityImage& image,
                                                        const Vec2& pixel) {
  MultilevelPatch patch;
  if (!patch.fine_.extract(image, pixel) || !patch.coarse_.extract(image, pixel))
    return std::nullopt;
  return patch;
}

std::optional<PatchMatch> MultilevelPatch::find(const IntensityImage& image, const Vec2& predicted,
                                                const Mat2& covariance, const Mat2& warp) const {
  static const double gate = chi_square_quantile(2, 0.999);
  const double spacing = 5.0 * image.reduction;
  const double angle = 0.5 * std::atan2(2 * covariance(0, 1), covariance(0, 0) - covariance(1, 1));
  const Vec2 axis(std::cos(angle), std::sin(angle));
  const double sigma = std::sqrt(axis.dot(covariance * axis));
  if (!std::isfinite(sigma)) return std::nullopt;
  const int starts = static_cast<int>(std::min(2.5 * sigma / spacing, kSearch.max_starts));

  std::vector<PatchMatch> matches;
  for (int i = -starts; i <= starts; ++i) {
    Vec2 start = predicted + i * spacing * axis;
    if (sigma > image.reduction) {
      const std::optional<PatchMatch> rough =
          coarse_.iterate(image, predicted, covariance, warp, start);
      if (rough && rough->photometric_error > 2 * kSearch.max_error) continue;
      if (rough) start = rough->pixel;
    }
    const std::optional<PatchMatch> match =
        fine_.iterate(image, predicted, covariance, warp, start);
    if (!match || !(match->photometric_error < kSearch.max_error)) continue;
    const Mat2 S = match->slope * covariance * match->slope.transpose() + Mat2::Identity();
    if (match->innovation.dot(S.inverse() * match->innovation) < gate) matches.push_back(*match);
  }
  if (matches.empty()) return std::nullopt;
  const PatchMatch best = std::ranges::min(matches, {}, &PatchMatch::photometric_error);
  const bool has_rival = std::ranges::any_of(matches, [&](const PatchMatch& other) {
    return (other.pixel - best.pixel).norm() > spacing / 2 &&
           other.photometric_error < 1.5 * best.photometric_error;
  });
  return has_rival ? std::nullopt : std::optional(best);
}

}  // namespace boresight::vio
