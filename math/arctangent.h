#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "math/algebra.h"

namespace boresight::inline math {

namespace arctangent {

inline constexpr int kSteps = 64;
inline constexpr int kTerms = 8;  ///< The next is below 1e-17, half a step from a node.

/// Taylor's series of atan about each node c = k / kSteps from 0 to 1. The coefficients b of its
/// derivative 1 / (1 + x^2) obey (1 + c^2) b_n + 2 c b_n-1 + b_n-2 = 0, and each node's value is
/// the sum of the series before it.
inline constexpr auto kSeries = [] {
  std::array<std::array<double, kTerms>, kSteps + 1> series{};
  long double value = 0;
  for (int k = 0; k <= kSteps; ++k) {
    const long double c = static_cast<long double>(k) / kSteps;
    series[k][0] = static_cast<double>(value);
    long double b = 1 / (1 + c * c);
    long double before = 0;
    long double power = 1;
    for (int n = 1; n < 2 * kTerms; ++n) {
      if (n < kTerms) series[k][n] = static_cast<double>(b / n);
      power /= kSteps;
      value += b / n * power;
      const long double next = -(2 * c * b + before) / (1 + c * c);
      before = b;
      b = next;
    }
  }
  return series;
}();

}  // namespace arctangent

/// atan2(sine, cosine) for a sine of 0 or more, to two units in the last place. It is inline, and
/// several times quicker than the library's, which rounds exactly.
inline double angle_of(double sine, double cosine) {
  const double along = std::abs(cosine);
  const bool is_steep = sine > along;
  const double ratio = is_steep ? along / sine : sine / along;
  if (!(ratio >= 0 && ratio <= 1)) return std::atan2(sine, cosine);
  const int node = (static_cast<int>(2 * arctangent::kSteps * ratio) + 1) / 2;
  const std::array<double, arctangent::kTerms>& a = arctangent::kSeries[node];
  const double d = ratio - node * (1.0 / arctangent::kSteps);
  const double d2 = d * d;
  const double small =
      a[0] +
      (d * a[1] + d2 * ((a[2] + d * a[3]) + d2 * ((a[4] + d * a[5]) + d2 * (a[6] + d * a[7]))));
  const double acute = is_steep ? kPi / 2 - small : small;
  return cosine < 0 ? kPi - acute : acute;
}

}  // namespace boresight::inline math
