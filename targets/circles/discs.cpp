#include "targets/circles/discs.h"

#include <algorithm>
#include <array>

#include "math/linear/dense.h"
#include "math/statistics.h"
#include "targets/shared/contours.h"

namespace boresight::targets {
namespace {

std::optional<Blob> blob_of(const std::vector<cv::Point>& contour) {
  constexpr double kLeastArea = 20;
  if (contour.size() < 12) return std::nullopt;
  const cv::Moments moments = cv::moments(contour);
  if (moments.m00 < kLeastArea) return std::nullopt;
  const Mat2 spread =
      (Mat2() << moments.mu20, moments.mu11, moments.mu11, moments.mu02).finished() / moments.m00;
  const double root = std::sqrt(spread(0, 0) * spread(1, 1) - square(spread(0, 1)));
  // Of all shapes with these moments the ellipse has the most area; a square has 0.955 of that.
  if (!(moments.m00 > (0.985 - 0.6 / moments.m00) * 4 * kPi * root) || spread.trace() > 6 * root)
    return std::nullopt;
  return Blob{Vec2(moments.m10, moments.m01) / moments.m00,
              2 * (spread + root * Mat2::Identity()) / std::sqrt(spread.trace() + 2 * root)};
}

struct EdgePoint {
  double distance = 0;  ///< Along the ray, in the blob's radii.
  double blur = 0;
};

/// The centre of the rise from dark to light.
std::optional<EdgePoint> edge_along(const GreyImage& image, const Vec2& centre, const Vec2& reach) {
  constexpr int kHalf = 16;
  const double length = reach.norm();
  const double step = std::max(0.2, std::min(0.3 * length, 4 + 0.1 * length) / kHalf);
  const auto place = [&](double index) -> Vec2 {
    return centre + reach * (1 + (index - kHalf) * step / length);
  };
  if (!image.size().contains(place(kHalf), 3)) return std::nullopt;
  std::array<double, 2 * kHalf + 1> slopes{};
  for (int i = 0; i <= 2 * kHalf; ++i)
    slopes[i] = image.at(place(i + 0.5 / step)) - image.at(place(i - 0.5 / step));
  const auto peak = static_cast<int>(std::ranges::max_element(slopes) - slopes.begin());
  const double floor = 0.25 * slopes[peak];
  Vec3 sums = Vec3::Zero();
  for (const int side : {-1, 1}) {
    int i = side < 0 ? peak : peak + 1;
    for (; i >= 0 && i <= 2 * kHalf && slopes[i] > floor; i += side)
      sums += (slopes[i] - floor) * Vec3(1, i, i * i);
    if (i < 0 || i > 2 * kHalf) return std::nullopt;
  }
  if (!(sums[0] > 0)) return std::nullopt;
  const double mean = sums[1] / sums[0];
  // Cutting a Gaussian at a quarter of its height leaves 0.68 of its sigma.
  return EdgePoint{1 + (mean - kHalf) * step / length,
                   step * std::sqrt(std::max(0.0, sums[2] / sums[0] - mean * mean)) / 0.68};
}

}  // namespace

std::vector<Blob> find_blobs(const cv::Mat& grey) {
  constexpr int kThresholds = 10;
  cv::Mat1b smooth;
  cv::normalize(grey, smooth, 0, 255, cv::NORM_MINMAX, CV_8U);
  cv::GaussianBlur(smooth, smooth, {3, 3}, 0);
  std::vector<std::vector<Blob>> stacks;  // One shape at each threshold that shows it.
  for (int level = 1; level <= kThresholds; ++level) {
    std::vector<std::vector<cv::Point>> contours;
    cv::findContours(smooth < 255.0 * level / (kThresholds + 1), contours, cv::RETR_LIST,
                     cv::CHAIN_APPROX_NONE);
    for (const std::vector<cv::Point>& contour : contours) {
      // A hole runs the other way round, and is light.
      const std::optional<Blob> blob =
          cv::contourArea(contour, true) < 0 ? blob_of(contour) : std::nullopt;
      if (!blob) continue;
      const auto stack = std::ranges::find_if(stacks, [&](const std::vector<Blob>& other) {
        return (other.back().centre - blob->centre).norm() < 0.3 * blob->radius() &&
               other.back().radius() > 0.6 * blob->radius();
      });
      (stack == stacks.end() ? stacks.emplace_back() : *stack).push_back(*blob);
    }
  }
  std::vector<Blob> blobs;
  for (const std::vector<Blob>& stack : stacks) blobs.push_back(stack[stack.size() / 2]);
  return blobs;
}

Outline outline_of(std::span<const Vec2> polygon) {
  Outline outline;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vec2 a = polygon[i] - polygon[0];
    const Vec2 b = polygon[(i + 1) % polygon.size()] - polygon[0];
    const double area = (a.x() * b.y() - a.y() * b.x()) / 2;
    outline.area += area;
    outline.centroid += area * (a + b) / 3;
  }
  return {polygon[0] + outline.centroid / outline.area, std::abs(outline.area)};
}

std::optional<Outline> trace_outline(const GreyImage& image, const Blob& blob) {
  constexpr int kTerms = 9;  // A Fourier series of the distance, to the fourth harmonic.
  const int rays = std::clamp(static_cast<int>(2 * kPi * blob.radius()), 48, 256);
  MatX waves(rays, kTerms);
  VecX distances = VecX::Ones(rays);
  VecX weights = VecX::Zero(rays);
  std::vector<double> blurs;
  for (int i = 0; i < rays; ++i) {
    const double angle = 2 * kPi * i / rays;
    for (int term = 0; term < kTerms; ++term) {
      const int harmonic = (term + 1) / 2;
      waves(i, term) = term % 2 == 0 ? std::cos(harmonic * angle) : std::sin(harmonic * angle);
    }
    const std::optional<EdgePoint> edge =
        edge_along(image, blob.centre, blob.axes * Vec2(waves(i, 2), waves(i, 1)));
    if (!edge) continue;
    distances[i] = edge->distance;
    weights[i] = 1;
    blurs.push_back(edge->blur);
  }
  if (weights.sum() < 0.75 * rays) return std::nullopt;
  const VecX found = weights;
  VecX fitted;
  double scatter = 0;
  for (int round = 0; round < 3; ++round) {
    const MatX rows = weights.asDiagonal() * waves;
    MatX normal = gram(rows);
    // Keeps the higher harmonics small across a gap in the edge.
    normal.diagonal().tail<4>().array() += 0.5;
    fitted = waves.lazyProduct(
        solve_symmetric(normal, rows.transpose().lazyProduct(weights.cwiseProduct(distances))));
    const VecX errors = (distances - fitted).cwiseAbs().cwiseProduct(found);
    scatter = mad_sigma({errors.begin(), errors.end()}) + 1e-4;
    weights = found.array() * (1 - (errors / (5 * scatter)).array().square()).max(0.0);
  }
  std::vector<Vec2> polygon;
  for (int i = 0; i < rays; ++i)
    polygon.emplace_back(blob.centre + fitted[i] * blob.axes * Vec2(waves(i, 2), waves(i, 1)));
  Outline outline = outline_of(polygon);
  outline.sigma = scatter * blob.radius() * std::sqrt(6.0 / rays);
  outline.blur = median(blurs);
  return outline;
}

}  // namespace boresight::targets
