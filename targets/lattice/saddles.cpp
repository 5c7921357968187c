#include "targets/lattice/saddles.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <optional>

namespace boresight::targets {
namespace {

constexpr int kRingSamples = 16;
constexpr double kRingRadius = 2.5;
constexpr int kMargin = 3;
/// What a corner of about three grey levels gives; less is rounding.
constexpr float kMinResponse = 0.25F;

using Row = Eigen::Map<const Eigen::ArrayXf>;

/// Minus the determinant of the smoothed image's Hessian: positive at saddles, zero along edges.
[[gnu::flatten]] cv::Mat1f saddle_response(const GreyImage& image, const PixelBox& box) {
  cv::Mat1f pixels(box.height + 2, box.width + 2);
  image.read({box.left - 1, box.top - 1, pixels.cols, pixels.rows}, pixels[0], pixels.cols);
  cv::Mat1f smooth;
  cv::GaussianBlur(pixels, smooth, {5, 5}, 1.0);
  cv::Mat1f response = pixels(cv::Rect(0, 0, box.width, box.height));
  for (int y = 0; y < box.height; ++y) {
    const auto at = [&](int dx, int dy) { return Row(smooth[y + 1 + dy] + 1 + dx, box.width); };
    Eigen::Map<Eigen::ArrayXf>(response[y], box.width) =
        (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)).square() * (1.0F / 16) -
        (at(1, 0) + at(-1, 0) - 2 * at(0, 0)) * (at(0, 1) + at(0, -1) - 2 * at(0, 0));
  }
  return response;
}

struct Peak {
  Vec2 pixel;
  float response;
};

[[gnu::flatten]] std::vector<Peak> local_maxima(const cv::Mat1f& response) {
  std::vector<Peak> peaks;
  const int inner = response.cols - 2;
  Eigen::ArrayXf rival(inner);
  for (int y = 1; y + 1 < response.rows; ++y) {
    const auto at = [&](int dx, int dy) { return Row(response[y + dy] + 1 + dx, inner); };
    const auto row_max = [&](int dy) { return at(-1, dy).max(at(0, dy)).max(at(1, dy)); };
    rival = row_max(-1).max(row_max(1)).max(at(-1, 0)).max(at(1, 0)).max(kMinResponse);
    for (int x = 1; x <= inner; ++x) {
      const float value = response(y, x);
      if (value < rival[x - 1]) continue;
      // Of equal neighbours, the first.
      if (value == response(y, x - 1) || value == response(y - 1, x)) continue;
      const auto vertex = [value](double before, double after) {
        return 0.5 * (after - before) / (2.0 * value - before - after);
      };
      peaks.push_back({{x + vertex(response(y, x - 1), response(y, x + 1)),
                        y + vertex(response(y - 1, x), response(y + 1, x))},
                       value});
    }
  }
  return peaks;
}

/// Bounds the work on noise and clutter, and keeps the order.
void keep_strongest(std::vector<Peak>& peaks, std::size_t count) {
  if (peaks.size() <= count) return;
  std::vector<float> responses;
  for (const Peak& peak : peaks) responses.push_back(peak.response);
  const auto weakest = responses.end() - static_cast<std::ptrdiff_t>(count);
  std::nth_element(responses.begin(), weakest, responses.end());
  std::erase_if(peaks, [&](const Peak& peak) { return peak.response < *weakest; });
}

Vec2 ring_direction(double sample) {
  const double angle = 2 * kPi * sample / kRingSamples;
  return {std::cos(angle), std::sin(angle)};
}

/// A ring about a corner repeats after half a turn, and in that half crosses its mid-grey twice.
std::optional<Saddle> read_ring(const GreyImage& image, const Vec2& centre) {
  constexpr int kHalf = kRingSamples / 2;
  using Samples = std::array<float, kRingSamples>;
  static const auto offsets = [] {
    std::array<Samples, 2> result{};
    for (int i = 0; i < kRingSamples; ++i) {
      for (const int axis : {0, 1})
        result[axis][i] = static_cast<float>(kRingRadius * ring_direction(i)[axis]);
    }
    return result;
  }();
  auto [x, y] = offsets;
  for (float& own : x) own += static_cast<float>(centre.x());
  for (float& own : y) own += static_cast<float>(centre.y());
  const Samples values = image.at(x, y);
  std::array<double, kHalf> ring{};
  double mismatch = 0;
  for (int i = 0; i < kHalf; ++i) {
    const double here = values[i];
    const double opposite = values[i + kHalf];
    ring[i] = (here + opposite) / 2;
    mismatch += std::abs(here - opposite) / kHalf;
  }
  const auto [darkest, lightest] = std::ranges::minmax(ring);
  Saddle saddle{centre, {Vec2::Zero(), Vec2::Zero()}, lightest - darkest};
  if (mismatch >= 0.35 * saddle.contrast) return std::nullopt;

  const double middle = (darkest + lightest) / 2;
  int crossings = 0;
  for (int i = 0; i < kHalf; ++i) {
    const double from = ring[i] - middle;
    const double to = ring[(i + 1) % kHalf] - middle;
    if ((from < 0) == (to < 0)) continue;
    saddle.edges[to < 0 ? 0 : 1] = ring_direction(i + from / (from - to));
    ++crossings;
  }
  if (crossings != 2) return std::nullopt;
  auto& [first, second] = saddle.edges;
  if (first.x() * second.y() < first.y() * second.x()) second = -second;
  return saddle;
}

}  // namespace

std::vector<Saddle> find_saddles(const GreyImage& image, const PixelBox& box) {
  const cv::Rect inner(kMargin, kMargin, image.size().width - 2 * kMargin,
                       image.size().height - 2 * kMargin);
  const cv::Rect area = cv::Rect(box.left, box.top, box.width, box.height) & inner;
  if (area.width < 3 || area.height < 3) return {};

  std::vector<Peak> peaks =
      local_maxima(saddle_response(image, {area.x, area.y, area.width, area.height}));
  keep_strongest(peaks, 400 + area.area() / 100);
  std::vector<Saddle> saddles;
  for (const Peak& peak : peaks) {
    if (const auto saddle = read_ring(image, peak.pixel + Vec2(area.x, area.y))) {
      saddles.push_back(*saddle);
    }
  }
  return saddles;
}

}  // namespace boresight::targets
