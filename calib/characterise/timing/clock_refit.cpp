#include "calib/characterise/timing/clock_refit.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>

#include "calib/characterise/timing/stream_timing.h"
#include "core/catalogue/calibration.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

constexpr struct ClockRefitOptions {
  double harmless_jitter = 1e-4;  ///< Seconds RMS, about what a time shift is estimated to.
  double long_pause = 0.5;  ///< Seconds, over which the count of lost samples is not to be trusted.
} kClockRefit;

/// Samples that arrived together; or one alone.
struct Burst {
  std::size_t begin = 0;
  std::size_t end = 0;
  double arrival = 0;     ///< Of its last sample, in seconds.
  std::int64_t lost = 0;  ///< Up to its end.

  double tick(std::size_t index) const {
    return static_cast<double>(index) + static_cast<double>(lost);
  }
  double delay(double period) const { return arrival - tick(end - 1) * period; }
};

std::vector<Burst> find_bursts(std::span<const ImuSample> samples, double period, bool is_bunched) {
  std::vector<Burst> bursts;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double time = to_seconds(samples[i].stamp - samples.front().stamp);
    if (i == 0 || !is_bunched || time - bursts.back().arrival > 0.7 * period) bursts.push_back({i});
    bursts.back().end = i + 1;
    bursts.back().arrival = time;
  }
  return bursts;
}

/// A sample is never early, so the least delay over a few bursts is the link's own. A lost sample
/// raises that by a period for good, which a late burst does not.
void count_lost_samples(std::vector<Burst>& bursts, double period) {
  constexpr std::size_t kWindow = 8;
  for (std::size_t k = 1; k < bursts.size(); ++k) {
    double before = INFINITY;
    double after = INFINITY;
    for (std::size_t j = k - std::min(k, kWindow); j < k; ++j)
      before = std::min(before, bursts[j].delay(period));
    for (std::size_t j = k; j < std::min(bursts.size(), k + kWindow); ++j) {
      bursts[j].lost = bursts[k - 1].lost;
      after = std::min(after, bursts[j].delay(period));
    }
    bursts[k].lost += std::max<std::int64_t>(0, std::llround((after - before) / period - 0.05));
  }
  // The recording's end may have cut the last burst short, which is no loss.
  const Burst& last_whole = bursts[bursts.size() - 2];
  if (last_whole.end - last_whole.begin > 1) bursts.back().lost = last_whole.lost;
}

/// The median over `stride` bursts at a time.
double period_between(std::span<const Burst> bursts, std::size_t stride) {
  std::vector<double> periods;
  for (std::size_t k = stride; k < bursts.size(); ++k)
    periods.push_back(
        (bursts[k].arrival - bursts[k - stride].arrival) /
        (bursts[k].tick(bursts[k].end) - bursts[k - stride].tick(bursts[k - stride].end)));
  return median(periods);
}

/// Appends the bursts' samples, on the least-squares line through their stamps:
///   stamp_i = t_0 + period * (i + samples lost before i)
void append_on_line(std::span<const ImuSample> samples, std::span<const Burst> bursts,
                    double period, std::vector<ImuSample>& even) {
  const std::size_t first = even.size();
  std::vector<Vec2> points;
  Vec2 mean = Vec2::Zero();
  for (std::size_t k = 0; k < bursts.size(); ++k) {
    if (k > 0 && bursts[k].lost > bursts[k - 1].lost && bursts[k].end - bursts[k].begin > 1)
      continue;
    for (std::size_t i = bursts[k].begin; i < bursts[k].end; ++i) {
      even.push_back(samples[i]);
      mean += points.emplace_back(bursts[k].tick(i),
                                  to_seconds(samples[i].stamp - samples.front().stamp));
    }
  }
  mean /= static_cast<double>(points.size());
  Vec2 moments = Vec2::Zero();
  for (const Vec2& point : points) moments += (point.x() - mean.x()) * (point - mean);
  const double slope = bursts.size() > 50 ? moments.y() / moments.x() : period;
  for (std::size_t i = 0; i < points.size(); ++i)
    even[first + i].stamp =
        samples.front().stamp + to_nanoseconds(mean.y() + slope * (points[i].x() - mean.x()));
}

/// How far the gyroscope's readings lie from the line through their neighbours.
double roughness(std::span<const ImuSample> samples) {
  double sum = 0;
  for (std::size_t i = 2; i < samples.size(); ++i) {
    const double part = to_seconds(samples[i - 1].stamp - samples[i - 2].stamp) /
                        to_seconds(samples[i].stamp - samples[i - 2].stamp);
    // Over what white noise would give.
    sum +=
        (samples[i - 1].gyro - (1 - part) * samples[i - 2].gyro - part * samples[i].gyro).norm() /
        std::sqrt(1 + square(part) + square(1 - part));
  }
  return sum / static_cast<double>(samples.size());
}

}  // namespace

Findings refit_clock(std::vector<ImuSample>& samples, const std::string& name, Choice choice) {
  if (choice == Choice::kOff || samples.size() < 200) return {};
  std::vector<Stamp> stamps;
  for (const ImuSample& sample : samples) stamps.push_back(sample.stamp);
  const StreamTiming timing = find_timing(stamps);
  if (choice == Choice::kAuto && timing.unevenness < kClockRefit.harmless_jitter) return {};
  const bool is_bunched = timing.pattern == StreamTiming::Pattern::kBursts;
  std::vector<Burst> bursts = find_bursts(samples, 1 / timing.rate_hz, is_bunched);
  if (bursts.size() < 50) return {};
  double period = period_between(bursts, 6);
  for (const std::size_t stride : {20, 40}) {
    count_lost_samples(bursts, period);
    period = period_between(bursts, stride);
  }
  count_lost_samples(bursts, period);

  // Each stretch between long pauses has a line of its own.
  std::vector<ImuSample> even;
  for (auto first = bursts.begin(); first != bursts.end();) {
    auto end = first + 1;
    while (end != bursts.end() && end->arrival - end[-1].arrival < kClockRefit.long_pause) ++end;
    append_on_line(samples, {first, end}, period, even);
    first = end;
  }
  const bool ascends =
      std::ranges::adjacent_find(even, std::greater_equal(), &ImuSample::stamp) == even.end();
  if (!ascends || (choice == Choice::kAuto && roughness(even) >= roughness(samples)))
    return is_bunched ? diagnose_imu_timing(name, timing) : Findings();
  const std::size_t left_out = samples.size() - even.size();
  samples = std::move(even);
  return {
      {rules::kClockRefitted,
       rules::kClockRefitted.if_above(1e3 * timing.unevenness).value_or(Severity::kInfo),
       fmt::format("{} is stamped {}{:.2g} ms RMS off an even clock, so its clock was refitted, at "
                   "{:.3f} Hz. {} samples were dropped before they were recorded{}.",
                   name, is_bunched ? fmt::format("in bursts of {:.1f}, ", timing.burst_size) : "",
                   1e3 * timing.unevenness, 1 / period, bursts.back().lost,
                   left_out > 0
                       ? fmt::format(", and {} of their bursts' others were left out", left_out)
                       : ""),
       "Your estimator will see the stamps as they are. Stamp each sample by the IMU's own clock "
       "if you can."}};
}

}  // namespace boresight::calib
