#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>

#include "models/lenses/kannala_brandt.h"

namespace boresight::inline models {

namespace splined {

inline constexpr int kSide = 8;  ///< Knots along each axis.
inline constexpr int kSize = 6 + 2 * kSide * kSide;

/// "u00", "v00", "u01", ...: the row of the knot, then its column.
inline constexpr auto kNames = [] {
  std::array<std::array<char, 3>, 2 * kSide * kSide> names{};
  for (int i = 0; i < 2 * kSide * kSide; ++i)
    names[i] = {"uv"[i % 2], "01234567"[i / 2 / kSide], "01234567"[i / 2 % kSide]};
  return names;
}();

}  // namespace splined

/// For optics that no formula fits: Kannala and Brandt's m, plus a cubic B-spline of m. Its knots
/// span |mx| <= reach_x and |my| <= reach_y, which is the image, and it is constant beyond.
class Splined {
 public:
  static constexpr std::string_view kName = "spline-equi";
  static constexpr bool kFitsKalibr = false;
  static constexpr std::array<LensParameter, splined::kSize> kParameters = [] {
    std::array<LensParameter, splined::kSize> parameters{
        {{"k1"},
         {"k2"},
         {"k3"},
         {"k4"},
         {.name = "reach_x", .lower = 1e-6, .prior_sigma = 0},
         {.name = "reach_y", .lower = 1e-6, .prior_sigma = 0}}};
    // The prior settles what the knots share with the focal length, the centre and a turn.
    for (int i = 6; i < splined::kSize; ++i)
      parameters[i] = {.name = {splined::kNames[i - 6].data(), 3}, .prior_sigma = 0.005};
    return parameters;
  }();
  static constexpr std::array<std::array<double, splined::kSize>, 1> kStarts{{{0, 0, 0, 0, 1, 1}}};

  /// Given half the image's size over the focal length.
  static void span_image(double* parameters, const Vec2& half_size) {
    Eigen::Map<Vec2>(parameters + 4) = half_size.cwiseAbs().cwiseMax(1e-3);
  }

  explicit Splined(const double* parameters) : base_(parameters), reach_(parameters + 4) {
    std::copy_n(parameters + 6, knots_.size(), knots_.begin());
  }

  bool project(const Vec3& point, Vec2& m, Mat<2, 3>* d_point, ParameterColumns d_shape) const {
    Vec2 smooth;
    if (!base_.project(point, smooth, d_point, d_shape)) return false;
    Mat2 slope;
    m = smooth + offset(smooth, slope, d_shape.from(6));
    const Mat2 d_smooth = Mat2::Identity() + slope;
    if (d_point) *d_point = d_smooth * *d_point;
    d_shape.transform(d_smooth, 4);
    for (int i = 0; i < 2 && d_shape; ++i)
      d_shape.set(4 + i, slope.col(i) * (-smooth[i] / reach_[i]));
    return true;
  }

  bool unproject(const Vec2& m, Vec3& direction) const {
    // The offset changes far more slowly than m, so this converges.
    Vec2 smooth = m;
    Mat2 slope;
    for (int i = 0; i < 60; ++i) {
      const Vec2 miss = smooth + offset(smooth, slope, {}) - m;
      if (miss.norm() < 1e-13) return base_.unproject(smooth, direction);
      smooth -= miss;
    }
    return false;
  }

 private:
  Vec2 offset(const Vec2& at, Mat2& slope, ParameterColumns d_knots) const {
    constexpr int kSpans = splined::kSide - 3;
    std::array<int, 2> first{};
    std::array<Vec<4>, 2> weights;
    std::array<Vec<4>, 2> rates;
    for (int axis = 0; axis < 2; ++axis) {
      const double place =
          std::clamp(at[axis] / reach_[axis], -1.0, 1.0) * kSpans / 2 + kSpans / 2.0;
      first[axis] = std::clamp(static_cast<int>(place), 0, kSpans - 1);
      const double t = place - first[axis];
      const double s = 1 - t;
      weights[axis] =
          Vec<4>(s * s * s, 4 - 3 * t * t * (1 + s), 4 - 3 * s * s * (1 + t), t * t * t) / 6;
      rates[axis] = Vec<4>(-s * s, t * (3 * t - 4), s * (4 - 3 * s), t * t) *
                    (std::abs(at[axis]) < reach_[axis] ? kSpans / (4 * reach_[axis]) : 0);
    }
    if (d_knots) std::fill_n(d_knots.values, 2 * knots_.size(), 0.0);
    slope.setZero();
    Vec2 sum = Vec2::Zero();
    for (int row = 0; row < 4; ++row) {
      for (int column = 0; column < 4; ++column) {
        const int knot = (first[1] + row) * splined::kSide + first[0] + column;
        const double weight = weights[0][column] * weights[1][row];
        const Vec2 value(&knots_[2 * knot]);
        sum += weight * value;
        slope.col(0) += value * (rates[0][column] * weights[1][row]);
        slope.col(1) += value * (weights[0][column] * rates[1][row]);
        if (!d_knots) continue;
        d_knots.set(2 * knot, {weight, 0});
        d_knots.set(2 * knot + 1, {0, weight});
      }
    }
    return sum;
  }

  KannalaBrandt base_;
  Vec2 reach_;
  std::array<double, 2 * splined::kSide * splined::kSide> knots_{};
};

}  // namespace boresight::inline models
