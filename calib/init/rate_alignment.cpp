#include "calib/init/rate_alignment.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <limits>
#include <utility>

#include "core/catalogue/calibration.h"
#include "math/lie/so3.h"
#include "math/parallel/loops.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

constexpr double kSearchStep = 0.02;  // Seconds.
constexpr std::size_t kMinRates = 10;
constexpr double kNoFit = std::numeric_limits<double>::max();

std::vector<CameraRate> camera_rates(std::span<const TimedPose> poses) {
  // Long enough to calm the poses' noise, and short enough for the turn to stay small.
  constexpr TimeSpan kBaseline{0.09, 0.6};
  constexpr std::size_t kEnough = 600;
  std::vector<CameraRate> rates;
  std::size_t later = 0;
  for (std::size_t i = 0; i < poses.size(); i += 1 + poses.size() / kEnough) {
    while (later < poses.size() && poses[later].time < poses[i].time + kBaseline.begin) ++later;
    if (later == poses.size()) break;
    const TimeSpan span{poses[i].time, poses[later].time};
    if (span.length() > kBaseline.end) continue;
    rates.push_back(
        {span, so3::log(poses[i].pose.R.transpose() * poses[later].pose.R) / span.length()});
  }
  return rates;
}

/// The gyroscope's speed over `window` seconds about each multiple of the step; -1 in a gap.
std::vector<double> gyro_speeds(const ImuSignal& signal, double window) {
  std::vector<double> speeds(1 + static_cast<std::size_t>(signal.duration() / kSearchStep), -1);
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    const double time = static_cast<double>(i) * kSearchStep;
    const TimeSpan span{time - window / 2, time + window / 2};
    if (signal.covers(span)) speeds[i] = signal.mean(span).head<3>().norm();
  }
  return speeds;
}

struct Correlation {
  double count = 0;
  double x = 0, y = 0, xx = 0, xy = 0, yy = 0;

  void add(double a, double b) {
    ++count;
    x += a;
    y += b;
    xx += a * a;
    xy += a * b;
    yy += b * b;
  }
  double pearson() const {
    const double variances = (count * xx - x * x) * (count * yy - y * y);
    return variances > 0 ? (count * xy - x * y) / std::sqrt(variances) : -1;
  }
};

/// The shifts at which the two speeds correlate best. Speeds need no rotation between the sensors.
std::vector<double> correlation_peaks(std::span<const CameraRate> rates, const ImuSignal& signal) {
  constexpr std::size_t kPeaks = 6;
  std::vector<double> lengths;
  std::vector<double> speeds;
  std::vector<std::ptrdiff_t> cells;
  for (const CameraRate& rate : rates) {
    lengths.push_back(rate.span.length());
    speeds.push_back(rate.rate.norm());
    cells.push_back(std::llround(0.5 * (rate.span.begin + rate.span.end) / kSearchStep));
  }
  const double cap = 1.5 * quantile(speeds, 0.95);  // A wrong pose makes a spike.
  const std::vector<double> gyro = gyro_speeds(signal, median(lengths));

  const std::ptrdiff_t first_lag = -cells.back();
  std::vector<Correlation> lags(gyro.size() + cells.back() - cells.front());
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const double speed = std::min(speeds[i], cap);
    Correlation* row = &lags[cells.back() - cells[i]];
    for (std::size_t j = 0; j < gyro.size(); ++j) {
      if (gyro[j] >= 0) row[j].add(speed, gyro[j]);
    }
  }
  const double most = std::ranges::max(lags, {}, &Correlation::count).count;
  std::vector<std::pair<double, double>> peaks;
  for (std::ptrdiff_t i = 1; i + 1 < std::ssize(lags); ++i) {
    const double value = lags[i].pearson();
    if (lags[i].count >= 0.5 * most && value > lags[i - 1].pearson() &&
        value >= lags[i + 1].pearson()) {
      peaks.emplace_back(value, static_cast<double>(first_lag + i) * kSearchStep);
    }
  }
  std::ranges::sort(peaks, std::greater());
  std::vector<double> shifts;
  for (std::size_t i = 0; i < std::min(kPeaks, peaks.size()); ++i)
    shifts.push_back(peaks[i].second);
  return shifts;
}

/// The rotation and bias that best map the gyroscope's rates onto the camera's at one shift, in
/// closed form, reweighted towards least absolute errors.
RateAlignment fit_at(std::span<const CameraRate> rates, const ImuSignal& signal, double shift) {
  std::vector<std::pair<Vec3, Vec3>> pairs;
  for (const CameraRate& rate : rates) {
    const TimeSpan span{rate.span.begin + shift, rate.span.end + shift};
    if (signal.covers(span)) pairs.emplace_back(rate.rate, signal.mean(span).head<3>());
  }
  if (pairs.size() < kMinRates) return {.timeshift = shift, .misfit = kNoFit};

  const auto count = static_cast<double>(pairs.size());
  VecX weights = VecX::Ones(std::ssize(pairs));
  RateAlignment fit;
  for (int round = 0; round < 3; ++round) {
    fit = {.timeshift = shift};
    const double total = weights.sum();
    for (Eigen::Index i = 0; i < weights.size(); ++i) {
      fit.mean_camera_rate += weights[i] / total * pairs[i].first;
      fit.mean_gyro_rate += weights[i] / total * pairs[i].second;
      fit.correlation += weights[i] * pairs[i].first * pairs[i].second.transpose();
    }
    fit.correlation -= total * fit.mean_camera_rate * fit.mean_gyro_rate.transpose();
    const Mat3 R = so3::nearest(fit.correlation);
    for (Eigen::Index i = 0; i < weights.size(); ++i) {
      const Vec3 camera = pairs[i].first - fit.mean_camera_rate;
      const Vec3 gyro = pairs[i].second - fit.mean_gyro_rate;
      weights[i] = (camera - R * gyro).norm();
      fit.misfit += weights[i] / count;
      fit.camera_spread += camera.norm() / count;
      fit.gyro_spread += gyro.norm() / count;
    }
    weights = (1 + (weights.array() / (2 * fit.misfit + 1e-9)).square()).inverse();
  }
  return fit;
}

}  // namespace

std::optional<RateAlignment> align_rates(std::span<const TimedPose> T_board_cam,
                                         const ImuSignal& signal) {
  return align_rates(camera_rates(T_board_cam), signal);
}

std::optional<RateAlignment> align_rates(std::span<const CameraRate> rates,
                                         const ImuSignal& signal) {
  if (rates.size() < kMinRates) return std::nullopt;
  std::vector<double> shifts = correlation_peaks(rates, signal);
  shifts.push_back(0);  // With no rotation to go by, the clocks are taken at their word.

  std::vector<RateAlignment> fits(shifts.size());
  parallel_for(shifts.size(), [&](std::size_t i) {
    const double shift = shifts[i];
    const auto misfit = [&](double change) { return fit_at(rates, signal, shift + change).misfit; };
    const double change =
        boost::math::tools::brent_find_minima(misfit, -1.5 * kSearchStep, 1.5 * kSearchStep, 12)
            .first;
    fits[i] = fit_at(rates, signal, shift + change);
  });
  const double least = std::ranges::min(fits, {}, &RateAlignment::misfit).misfit;
  if (!(least < kNoFit)) return std::nullopt;

  // Of the distinct shifts that fit about equally well, the smallest is the likeliest.
  std::ranges::sort(fits, {}, &RateAlignment::misfit);
  std::vector<RateAlignment> ties;
  for (const RateAlignment& fit : fits) {
    const auto is_near = [&](const RateAlignment& other) {
      return std::abs(other.timeshift - fit.timeshift) < 0.1;
    };
    if (fit.misfit <= rules::kAmbiguousTimeshift.fail * least &&
        std::ranges::none_of(ties, is_near))
      ties.push_back(fit);
  }
  std::ranges::sort(ties, {}, [](const RateAlignment& fit) { return std::abs(fit.timeshift); });
  if (ties.size() > 1) ties[0].ambiguous_timeshift = ties[1].timeshift;
  return ties[0];
}

Finding ambiguous_timeshift_finding(const std::string& camera, const RateAlignment& rates) {
  return {
      rules::kAmbiguousTimeshift, Severity::kFail,
      fmt::format(
          "{}'s rotation fits the gyroscope's as well at a time shift of {:.3f} s as at {:.3f} s.",
          camera, rates.ambiguous_timeshift.value_or(0), rates.timeshift),
      "Record again, turning the rig briskly and without a steady rhythm."};
}

}  // namespace boresight::calib
