#include "calib/characterise/imu/allan.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <set>

#include "math/algebra.h"

#include "math/parallel/loops.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

/// From the running sum x of the values: the mean of (x[i + 2m] - 2 x[i + m] + x[i])^2 / (2 m^2).
double overlapping_variance(const VecX& sums, Eigen::Index m) {
  const Eigen::Index count = sums.size() - 2 * m;
  return (sums.tail(count) - 2 * sums.segment(m, count) + sums.head(count)).squaredNorm() /
         (2 * square(static_cast<double>(m)) * static_cast<double>(count));
}

/// Howe, Allan and Barnes (1981), for n sums: between their formulas for white noise and for a
/// random walk.
double allan_freedoms(double n, double m, double white_share) {
  const double white = (3 * (n - 1) / (2 * m) - 2 * (n - 2) / n) * 4 * m * m / (4 * m * m + 5);
  const double walk = (n - 2) / m * (square(n - 1) - 3 * m * (n - 1) + 4 * m * m) / square(n - 3);
  return std::max(1.0, std::lerp(walk, white, white_share));
}

/// How many samples are averaged. A power of ten seconds may lie between two whole numbers.
std::vector<double> averaging_factors(double longest, double rate_hz) {
  std::set<double> factors;
  for (int step = 0; std::round(std::exp2(step / 4.0)) <= longest; ++step)
    factors.insert(std::round(std::exp2(step / 4.0)));
  for (int power = -3; std::ceil(rate_hz * std::pow(10, power)) <= longest; ++power) {
    const double factor = rate_hz * std::pow(10, power);
    if (factor > 1)
      factors.insert(std::abs(factor / std::round(factor) - 1) < 1e-9 ? std::round(factor)
                                                                      : factor);
  }
  return {factors.begin(), factors.end()};
}

}  // namespace

std::pair<double, double> AllanPoint::interval(double confidence) const {
  const auto at = [&](double probability) {
    return std::sqrt(variance * freedoms / chi_square_quantile(freedoms, probability));
  };
  return {at((1 + confidence) / 2), at((1 - confidence) / 2)};
}

AllanCurve allan_curve(std::span<const float> values, double rate_hz, const Progress& progress) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  VecX sums(values.size() + 1);
  sums[0] = 0;
  for (Eigen::Index i = 0; i < std::ssize(values); ++i) sums[i + 1] = sums[i] + (values[i] - mean);

  const std::vector<double> factors = averaging_factors(std::floor(count / 3), rate_hz);
  AllanCurve curve(factors.size());
  parallel_for(factors.size(), [&](std::size_t i) {
    progress.throw_if_cancelled();
    const auto whole = static_cast<Eigen::Index>(factors[i]);
    const double part = factors[i] - static_cast<double>(whole);
    double variance = overlapping_variance(sums, whole);
    if (part > 0 && variance > 0) {
      // Each noise term is a straight line in logarithms.
      const auto m = static_cast<double>(whole);
      variance *= std::pow(overlapping_variance(sums, whole + 1) / variance,
                           std::log(factors[i] / m) / std::log((m + 1) / m));
    }
    curve[i] = {factors[i] / rate_hz, variance, 0,
                part == 0 && std::has_single_bit(static_cast<std::size_t>(whole))};
  });
  for (std::size_t i = 0; i < curve.size(); ++i) {
    // The slope over the octave before: white noise halves the variance, a walk doubles it.
    const AllanPoint& before = curve[i < 4 ? 0 : i - 4];
    const double share = before.variance * before.tau / (curve[i].variance * curve[i].tau);
    curve[i].freedoms =
        allan_freedoms(count + 1, factors[i], share < 1 ? std::max(0.0, (4 * share - 1) / 3) : 1);
  }
  return curve;
}

}  // namespace boresight::calib
