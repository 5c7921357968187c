#include "targets/lattice/corner_fit.h"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include "math/vectors.h"

namespace boresight::targets {
namespace {

/// Lengths are in pixels of the pyramid level in use.
constexpr struct CornerFitOptions {
  double min_radius = 2.5;         ///< Of the window. A smaller one holds too few pixels.
  double locate_radius = 5;        ///< Small, since every guess is located.
  double refine_radius = 10;       ///< Larger, since noise averages out over it.
  double blur_margin = 1.0;        ///< Kept between the window and other print.
  double well_sampled_blur = 1.6;  ///< With this much, a finer level would add nothing.
  int max_iterations = 10;
} kCornerFit;

constexpr int kMaxHalfSize = 15;
constexpr int kTaps = 4;

/// The ellipse of offsets d with |to_unit * d| < 1, whose axes follow the corner's edges.
struct Window {
  Eigen::Matrix2f to_unit;
  Eigen::Matrix2f bend;  ///< As in LocalWarp, for the unit disc's coordinates.
  Eigen::Vector2f shading;
  int half_width = 0;
  int half_height = 0;
  double radius = 0;
};

std::optional<Window> make_window(const LocalWarp& warp, double clearance, double scale,
                                  double max_radius, const ImageSize& size) {
  const Vec2 lengths = warp.axes.colwise().norm() / scale;
  const double sine = std::abs(warp.axes.determinant()) / (lengths.prod() * scale * scale);
  if (!(sine > 0.2) || !size.contains(warp.pixel / scale)) return std::nullopt;
  const Vec2 radii = (lengths.array() * clearance - kCornerFit.blur_margin / sine)
                         .min(max_radius)
                         .max(kCornerFit.min_radius / std::sqrt(sine));
  Vec2 reach = radii.cwiseQuotient(lengths);

  // Near the image's border the window shrinks to fit.
  const Vec2 centre = warp.pixel / scale;
  const Vec2 room = (centre.cwiseMin(Vec2(size.width - 1, size.height - 1) - centre).array() - 0.5)
                        .min(kMaxHalfSize);
  const Vec2 extent = (warp.axes * reach.asDiagonal()).rowwise().norm() / scale;
  const double shrink = std::min(1.0, room.cwiseQuotient(extent).minCoeff());
  if (shrink * radii.minCoeff() < 0.99 * kCornerFit.min_radius) return std::nullopt;
  reach *= shrink;

  const Mat2 from_unit = warp.axes * reach.asDiagonal() / scale;
  return Window{from_unit.inverse().cast<float>(),
                (warp.bend * reach.cwiseAbs2().asDiagonal() / scale).cast<float>(),
                (warp.shading * scale).cast<float>(),
                static_cast<int>(shrink * extent.x()),
                static_cast<int>(shrink * extent.y()),
                shrink * radii.mean()};
}

/// The cubic B-spline's taps. It smooths a little, and in return shifts fine detail by nearly the
/// same amount as coarse, so results are not drawn towards pixel centres.
struct Kernel {
  explicit Kernel(double fraction) {
    const auto t = static_cast<float>(fraction);
    const float s = 1 - t;
    constexpr float kSixth = 1.0F / 6;
    value = {kSixth * s * s * s, kSixth * (4 - 3 * t * t * (1 + s)),
             kSixth * (4 - 3 * s * s * (1 + t)), kSixth * t * t * t};
    slope = {-s * s / 2, t * (3 * t - 4) / 2, s * (4 - 3 * s) / 2, t * t / 2};
  }
  std::array<float, kTaps> value{};
  std::array<float, kTaps> slope{};
};

/// For N neighbouring pixels of a row.
template <int N>
Lanes<float, N> filter(const float* first, int stride, const std::array<float, kTaps>& taps) {
  return (load_lanes<N>(first) * taps[0] + load_lanes<N>(first + stride) * taps[1]) +
         (load_lanes<N>(first + 2 * stride) * taps[2] +
          load_lanes<N>(first + 3 * stride) * taps[3]);
}

template <int N>
Lanes<float, N> reversed(const Lanes<float, N>& lanes) {
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    return Lanes<float, N>{lanes[N - 1 - I]...};
  }
  (std::make_integer_sequence<int, N>());
}

/// The image and its gradient, resampled on a grid of whole pixels about a point.
template <int N>
class Patch {
 public:
  using Values = Lanes<float, N>;

  Patch(const GreyImage& image, const Window& window)
      : image_(image),
        columns_((2 * window.half_width + N) / N * N),
        half_width_(window.half_width),
        half_height_(window.half_height) {}

  void centre_on(const Vec2& centre) {
    const int x = static_cast<int>(std::floor(centre.x()));
    const int y = static_cast<int>(std::floor(centre.y()));
    const PixelBox box{x - half_width_ - 1, y - half_height_ - 1, (columns_ + kTaps + 14) / 16 * 16,
                       2 * half_height_ + kTaps};
    if (box.left != box_.left || box.top != box_.top || box_.width == 0) {
      box_ = box;
      image_.read(box, pixels_[0], kStride);
    }
    const Kernel across(centre.x() - x);
    for (int row = 0; row < box.height; ++row) {
      for (int col = 0; col < columns_; col += N) {
        store_lanes(&smooth_[row][N + col], filter<N>(&pixels_[row][col], 1, across.value));
        store_lanes(&slope_[row][N + col], filter<N>(&pixels_[row][col], 1, across.slope));
      }
      store_lanes(smooth_[row], Values{});
      store_lanes(slope_[row], Values{});
    }
    down_ = Kernel(centre.y() - y);
  }

  struct Samples {
    Values value, dx, dy;
  };
  /// At the offsets (x, y) to (x + N - 1, y), which may overhang the window.
  Samples at(int x, int y) const {
    const int row = y + half_height_;
    const int col = x + half_width_ + N;
    return {filter<N>(&smooth_[row][col], kStride, down_.value),
            filter<N>(&slope_[row][col], kStride, down_.value),
            filter<N>(&smooth_[row][col], kStride, down_.slope)};
  }

 private:
  static constexpr int kRows = 2 * kMaxHalfSize + kTaps;
  static constexpr int kStride = 48;

  const GreyImage& image_;
  int columns_;
  int half_width_;
  int half_height_;
  PixelBox box_;
  Kernel down_{0};
  float pixels_[kRows][kStride];
  float smooth_[kRows][kStride];  // Filtered along rows only.
  float slope_[kRows][kStride];
};

/// Weighted sums over half the window, of the residual r(d) = I(d) - I(-d), its derivative g with
/// respect to the centre, and the symmetric part s(d) = I(d) + I(-d).
struct Sums {
  Mat2 gg;
  Vec2 gr;
  double rr, weight, s, ss, s_uv, uv_uv, s_uv_uv;
};

template <int N>
Sums accumulate(const Patch<N>& patch, const Window& window, float offset) {
  using Values = Lanes<float, N>;
  const Values zero{};
  Values xx = zero, xy = zero, yy = zero, xr = zero, yr = zero, rr = zero;
  Values total = zero, s1 = zero, s2 = zero, s_uv = zero, uv_uv = zero, s_uv_uv = zero;
  for (int row = 0; row <= window.half_height; ++row) {
    const auto y = static_cast<float>(row);
    const float share = row == 0 ? 0.5F : 1.0F;  // The middle row meets each pair twice.
    for (int col = -window.half_width; col <= window.half_width; col += N) {
      const Values x = lane_numbers<float, N>() + static_cast<float>(col);
      const Values u = window.to_unit(0, 0) * x + window.to_unit(0, 1) * y;
      const Values v = window.to_unit(1, 0) * x + window.to_unit(1, 1) * y;
      const Values uu = u * u, vv = v * v, uv = u * v;
      const Values inside = 1 - uu - vv;
      const Values w = inside > 0 ? share * inside : zero;

      const auto here = patch.at(col, row);
      const auto opposite = patch.at(-col - (N - 1), -row);
      const Values gx = here.dx - reversed<N>(opposite.dx);
      const Values gy = here.dy - reversed<N>(opposite.dy);
      const Values sum = here.value + reversed<N>(opposite.value);
      const Values r = here.value - reversed<N>(opposite.value) -
                       sum * (window.shading.x() * x + window.shading.y() * y) +
                       gx * (window.bend(0, 0) * uu + window.bend(0, 1) * vv) +
                       gy * (window.bend(1, 0) * uu + window.bend(1, 1) * vv);
      const Values s = sum - 2 * offset;
      const Values wx = w * gx, wy = w * gy, ws = w * s;
      xx += wx * gx, xy += wx * gy, yy += wy * gy, xr += wx * r, yr += wy * r, rr += w * r * r;
      total += w, s1 += ws, s2 += ws * s;
      s_uv += ws * uv, uv_uv += w * uv * uv, s_uv_uv += ws * uv * uv;
    }
  }
  const auto all = [](const Values& lanes) -> double { return sum_of_lanes<float, N>(lanes); };
  const double mixed = all(xy);
  return {Mat2(std::array{all(xx), mixed, mixed, all(yy)}.data()),
          Vec2(all(xr), all(yr)),
          all(rr),
          all(total),
          all(s1),
          all(s2),
          all(s_uv),
          all(uv_uv),
          all(s_uv_uv)};
}

struct FitStage {
  int level = 0;
  double max_radius = 0;
  double last_step = 0;  ///< A step shorter than this ends the search.
};

/// Gauss-Newton on the centre c, which minimises the sum of w(d) r(d)^2 over offsets d in pixels:
///   r(d) = I(c + d) - I(c - d) - (I(c + d) + I(c - d)) shading.d + g(d).bend (u^2, v^2)
///   g(d) = grad I(c + d) - grad I(c - d), which is dr/dc
/// (u, v) is d in the window's unit disc, and w = 1 - u^2 - v^2.
template <int N>
std::optional<CornerFit> fit_in_lanes(const GreyImage& image, const LocalWarp& warp,
                                      double clearance, const FitStage& stage) {
  const double scale = Pyramid::scale(stage.level);
  const auto window = make_window(warp, clearance, scale, stage.max_radius, image.size());
  if (!window) return std::nullopt;

  const Vec2 start = warp.pixel / scale;
  const float offset = image.at(start);  // Keeps float sums exact on a large pedestal.
  Patch<N> patch(image, *window);
  Vec2 centre = start;
  for (int iteration = 0; iteration < kCornerFit.max_iterations; ++iteration) {
    patch.centre_on(centre);
    const Sums sums = accumulate(patch, *window, offset);
    const Mat2 inverse = sums.gg.inverse();
    const Vec2 step = -inverse * sums.gr;
    centre += step;
    if (!((centre - start).norm() < window->radius + 1)) return std::nullopt;
    if (step.norm() > stage.last_step) continue;

    const double mean = sums.s / sums.weight;
    const double variance = sums.ss / sums.weight - mean * mean;
    if (!(variance > 0)) return std::nullopt;
    const double remainder = std::max(0.0, sums.rr + step.dot(sums.gr)) / sums.weight;
    // Smoothing ties about this many residuals together.
    constexpr double kCorrelatedPixels = 4;
    // For two crossing edges, variance / mean squared gradient = blur * radius / this.
    constexpr double kBlurFactor = 1.9;
    return CornerFit{
        .pixel = centre * scale,
        .brightness = offset + sums.s_uv_uv / sums.uv_uv / 2,
        .contrast = std::sqrt(variance) / 2,
        .saddleness = sums.s_uv / std::sqrt(variance * sums.weight * sums.uv_uv),
        .asymmetry = std::sqrt(remainder / variance),
        .sigma = scale * std::sqrt(kCorrelatedPixels * remainder * inverse.trace() / 2),
        .blur = scale * kBlurFactor * variance * sums.weight / (sums.gg.trace() * window->radius),
        .level = stage.level};
  }
  return std::nullopt;
}

std::optional<CornerFit> fit(Pyramid& pyramid, const LocalWarp& warp, double clearance,
                             const FitStage& stage) {
  const GreyImage image = pyramid.level(stage.level);
  return with_lanes<float>([&]<int N>() { return fit_in_lanes<N>(image, warp, clearance, stage); });
}

}  // namespace

std::optional<CornerFit> locate_corner(Pyramid& pyramid, const LocalWarp& guess, double clearance) {
  const double radius = clearance * guess.axes.colwise().norm().minCoeff();
  int level = 0;
  while (level + 1 < pyramid.levels() &&
         radius / Pyramid::scale(level + 1) > kCornerFit.locate_radius)
    ++level;
  // The guess's bend and shading are extrapolated, and too rough to help.
  const LocalWarp flat{guess.pixel, guess.axes};
  // Next to the border only a finer level may have room for the window.
  while (level > 0 && !pyramid.level(0).size().contains(
                          guess.pixel, (kCornerFit.min_radius + 2) * Pyramid::scale(level)))
    --level;
  return fit(pyramid, flat, clearance, {level, kCornerFit.locate_radius + 1, 0.25});
}

std::optional<CornerFit> refine_corner(Pyramid& pyramid, const CornerFit& located,
                                       const LocalWarp& warp, double clearance) {
  LocalWarp start = warp;
  start.pixel = located.pixel;
  for (int level = located.level;; --level) {
    auto result = fit(pyramid, start, clearance, {level, kCornerFit.refine_radius, 0.03});
    if (!result || level == 0 ||
        result->blur > kCornerFit.well_sampled_blur * Pyramid::scale(level))
      return result;
    start.pixel = result->pixel;
  }
}

}  // namespace boresight::targets
