#pragma once

#include <Eigen/LU>
#include <array>
#include <optional>

#include "math/vectors.h"
#include "targets/lattice/corner_fit.h"

namespace boresight::targets {

/// Weighted least squares for pixel and brightness as quadratics in the board's coordinates (u, v):
///   (x, y, brightness) = C (1, u, v, u^2, u v, v^2)
/// Corners come in rows of equal v, so the sums factor. All is inline, for use in with_lanes().
class WarpFit {
 public:
  using Four = Lanes<double, 4>;

  /// weight * (1, t, ..., t^4)
  struct Powers {
    Powers() = default;
    Powers(double t, double own_weight)
        : weight(own_weight), higher(own_weight * t * Four{1, t, t * t, t * t * t}) {}
    double operator[](int power) const { return power == 0 ? weight : higher[power - 1]; }

    double weight = 0;
    Four higher{};
  };

  struct Row {
    void add(const Powers& u, const CornerFit& corner) {
      const Four value{corner.pixel.x(), corner.pixel.y(), corner.brightness, 0};
      moments.weight += u.weight;
      moments.higher += u.higher;
#pragma GCC unroll 3
      for (int power = 0; power < 3; ++power) values[power] += u[power] * value;
    }

    Powers moments;
    Four values[3] = {};  ///< (x, y, brightness, 0) times 1, u and u^2.
  };

  void add(const Powers& v, const Row& row) {
#pragma GCC unroll 5
    for (int power = 0; power < 5; ++power) {
      moments_[power].weight += v[power] * row.moments.weight;
      moments_[power].higher += v[power] * row.moments.higher;
    }
#pragma GCC unroll 6
    for (int i = 0; i < kTerms; ++i) values_[i] += v[kPowerOfV[i]] * row.values[kPowerOfU[i]];
  }

  /// About u = v = 0. Nothing if the corners are too few, or in one line.
  std::optional<LocalWarp> solve() const;

 private:
  static constexpr int kTerms = 6;
  static constexpr std::array<int, kTerms> kPowerOfU{0, 1, 0, 2, 1, 0};
  static constexpr std::array<int, kTerms> kPowerOfV{0, 0, 1, 0, 1, 2};

  std::array<Powers, 5> moments_;  ///< Sums of the powers of u, times each power of v.
  Four values_[kTerms] = {};       ///< Times 1, u, v, u^2, uv and v^2.
};

inline std::optional<LocalWarp> WarpFit::solve() const {
  // Keeps the warp affine where too few corners fix its curvature.
  constexpr double kStiffness = 1e-3;
  const double weight = moments_[0].weight;
  // L D L^T, unrolled: several times quicker than Eigen's at this size.
  double lower[kTerms][kTerms];
  double scaled[kTerms][kTerms];  // L D
  double inverse[kTerms];
  Four c[kTerms];
#pragma GCC unroll 6
  for (int i = 0; i < kTerms; ++i) {
    c[i] = values_[i];
#pragma GCC unroll 6
    for (int j = 0; j <= i; ++j) {
      double sum = moments_[kPowerOfV[i] + kPowerOfV[j]][kPowerOfU[i] + kPowerOfU[j]];
      if (j == i && i >= 3) sum += kStiffness * weight;
#pragma GCC unroll 6
      for (int k = 0; k < j; ++k) sum -= scaled[i][k] * lower[j][k];
      scaled[i][j] = sum;
      if (j == i) break;
      lower[i][j] = sum * inverse[j];
      c[i] -= lower[i][j] * c[j];
    }
    if (!(scaled[i][i] > 1e-6 * weight)) return std::nullopt;
    inverse[i] = 1 / scaled[i][i];
  }
#pragma GCC unroll 6
  for (int i = kTerms - 1; i >= 0; --i) {
    c[i] *= inverse[i];
#pragma GCC unroll 6
    for (int k = i + 1; k < kTerms; ++k) c[i] -= lower[k][i] * c[k];
  }

  const auto pixel = [&](int term) { return Vec2(c[term][0], c[term][1]); };
  LocalWarp warp{pixel(0)};
  warp.axes.col(0) = pixel(1);
  warp.axes.col(1) = pixel(2);
  warp.bend.col(0) = pixel(3);
  warp.bend.col(1) = pixel(5);
  if (c[0][2] > 0)
    warp.shading = warp.axes.inverse().transpose() * Vec2(c[1][2], c[2][2]) / c[0][2];
  return warp;
}

}  // namespace boresight::targets
