#include "calib/init/knot_spacing.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/catalogue/causes.h"
#include "math/lie/spline.h"
#include "math/linear/skyline.h"

namespace boresight::calib {
namespace {

/// Fits a spline to each of the six channels.
KnotChoice misfit(std::span<const ImuReading> readings, double spacing) {
  const double length = readings.back().time - readings.front().time;
  const KnotGrid grid{readings.front().time, spacing,
                      std::max(1, static_cast<int>(std::ceil(length / spacing)))};
  std::vector<int> first(grid.knots());
  for (int i = 0; i < grid.knots(); ++i) first[i] = std::max(0, i + 1 - kSplineOrder);
  SkylineMatrix normal(first);
  for (int i = 0; i < grid.knots(); ++i) normal.at(i, i) = 1e-14;
  MatX right = MatX::Zero(grid.knots(), 6);
  Vec6 left_over = Vec6::Zero();
  for (const ImuReading& reading : readings) {
    const auto [segment, u] = grid.locate(reading.time);
    const Vec<kSplineOrder> weights = spline_weights(u);
    for (int i = 0; i < kSplineOrder; ++i) {
      for (int j = 0; j <= i; ++j) normal.at(segment + i, segment + j) += weights[i] * weights[j];
    }
    Vec6 values;
    values << reading.gyro, reading.accel;
    right.middleRows<kSplineOrder>(segment) += weights * values.transpose();
    left_over += values.cwiseAbs2();
  }
  normal.factorise();
  for (int channel = 0; channel < 6; ++channel) {
    left_over[channel] -= normal.solve(right.col(channel)).dot(right.col(channel));
  }
  const double redundancy = 3 * std::max(1.0, static_cast<double>(readings.size()) - grid.knots());
  const auto sigma = [&](double sum) { return std::sqrt(std::max(sum, 0.0) / redundancy); };
  return {spacing, sigma(left_over.head<3>().sum()), sigma(left_over.tail<3>().sum())};
}

}  // namespace

KnotChoice choose_knot_spacing(const ImuSignal& signal) {
  constexpr double kFinest = 0.02;
  constexpr double kWidest = 0.085;
  constexpr double kSamplesPerKnot = 2.5;
  constexpr double kTolerance = 1.1;
  constexpr double kWidestWithLoss = 0.042;
  constexpr double kUnseenTurn = 2e-4;  // Radians: a tenth of a pixel in an ordinary camera.
  const std::span<const ImuReading> readings =
      signal.readings(std::ranges::max(signal.runs(), {}, &TimeSpan::length));
  const KnotChoice finest = misfit(readings, std::max(kFinest, kSamplesPerKnot * signal.period()));
  // Vibration above half the sample rate folds down to where a fine spline would follow it.
  if (finest.accel_sigma > rules::kRigVibrates.warn)
    return misfit(readings, std::max(kWidest, finest.spacing));
  KnotChoice choice = finest;
  while (choice.spacing * std::numbers::sqrt2 <= kWidest) {
    const KnotChoice wider = misfit(readings, choice.spacing * std::numbers::sqrt2);
    const bool loses_nothing = wider.gyro_sigma <= kTolerance * finest.gyro_sigma &&
                               wider.accel_sigma <= kTolerance * finest.accel_sigma;
    // What the spline drops lies above pi / spacing rad/s, which bounds the angle that it makes.
    const double lost_turn =
        std::sqrt(std::max(0.0, square(wider.gyro_sigma) - square(finest.gyro_sigma))) *
        wider.spacing / kPi;
    if (!loses_nothing && (wider.spacing > kWidestWithLoss || lost_turn > kUnseenTurn)) break;
    choice = wider;
  }
  return choice;
}

}  // namespace boresight::calib
