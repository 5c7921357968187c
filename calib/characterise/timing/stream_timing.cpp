#include "calib/characterise/timing/stream_timing.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/catalogue/characterisation.h"
#include "core/catalogue/recordings.h"
#include "math/algebra.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

using StampPattern = StreamTiming::Pattern;

std::vector<double> intervals_of(std::span<const Stamp> stamps) {
  std::vector<double> intervals;
  for (std::size_t i = 1; i < stamps.size(); ++i) {
    intervals.push_back(to_seconds(stamps[i] - stamps[i - 1]));
  }
  return intervals;
}

double mean_between(std::span<const double> values, double low, double high) {
  double sum = 0;
  double count = 0;
  for (const double value : values) {
    if (value < low || value > high) continue;
    sum += value;
    ++count;
  }
  return count > 0 ? sum / count : 0;
}

/// How many samples each interval lacks. A late stamp is followed by an early one, so only a delay
/// that the next few stamps all keep is a loss.
std::vector<std::size_t> count_losses(std::span<const double> intervals, double period) {
  constexpr std::size_t kLookAround = 3;
  std::vector<std::size_t> lost(intervals.size());
  const auto excess = [&](std::size_t i) {
    return intervals[i] / period - 1 - static_cast<double>(lost[i]);
  };
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    double kept = excess(i);
    double sum = kept;
    for (std::size_t j = i + 1; j < std::min(i + 1 + kLookAround, intervals.size()); ++j) {
      sum += excess(j);
      kept = std::min(kept, sum);
    }
    // An early stamp before it is no loss either.
    if (i > 0) kept += std::min(excess(i - 1), 0.0);
    if (kept > 0.5) lost[i] = std::lround(std::max(kept, excess(i) - 0.5));
  }
  return lost;
}

/// One slope through all stamps against their ticks. Each stretch has an offset of its own, so
/// that neither drift nor a clock's restart counts as jitter.
void fit_clock(std::span<const double> intervals, std::span<const std::size_t> lost,
               StreamTiming& timing) {
  constexpr double kLongestStretch = 400;
  constexpr std::size_t kLongGap = 5;
  Mat2 moments = Mat2::Zero();  // Of (x, y), about the mean of each stretch.
  double freedoms = -1;
  // Ticks x, and delays y against a first guess, which keep their digits.
  const double guess = 1 / timing.rate_hz;
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    double n = 1;
    Vec2 point = Vec2::Zero();
    Vec2 sum = Vec2::Zero();
    for (; i < intervals.size() && n < kLongestStretch && lost[i] < kLongGap; ++i, ++n) {
      const auto ticks = static_cast<double>(lost[i] + 1);
      point += Vec2(ticks, intervals[i] - ticks * guess);
      sum += point;
      moments += point * point.transpose();
    }
    moments -= sum * sum.transpose() / n;
    freedoms += n - 1;
  }
  const double xx = moments(0, 0), xy = moments(0, 1), yy = moments(1, 1);
  if (xx <= 0) return;
  timing.rate_hz = 1 / (guess + xy / xx);
  if (freedoms > 0) timing.unevenness = std::sqrt(std::max(yy - xy * xy / xx, 0.0) / freedoms);
}

/// From each stamp's distance to the mean of its neighbours, whose variance is 1.5 times its own.
double local_jitter(std::span<const double> intervals, std::span<const std::size_t> lost) {
  Vec2 sum = Vec2::Zero();
  for (std::size_t i = 1; i < intervals.size(); ++i) {
    if (lost[i] + lost[i - 1] == 0) sum += Vec2(square((intervals[i] - intervals[i - 1]) / 2), 1.5);
  }
  return sum[1] > 0 ? std::sqrt(sum[0] / sum[1]) : INFINITY;
}

/// The period if most intervals are near a whole number of one; otherwise zero.
double steady_period(const std::vector<double>& intervals) {
  const auto fits = [&](double period) {
    const auto is_near = [&](double interval) {
      const double ticks = interval / period;
      return ticks > 0.7 && std::abs(ticks - std::round(ticks)) < (ticks < 1.5 ? 0.3 : 0.15);
    };
    // Within a bunch, intervals are even too, but most of the time passes between bunches.
    const bool is_in_bunch = mean_between(intervals, 0, quantile(intervals, 0.99)) > 2.2 * period;
    return !is_in_bunch &&
           4 * std::ranges::count_if(intervals, is_near) > 3 * std::ssize(intervals) &&
           quantile(intervals, 0.1) > 0.6 * period;
  };
  for (const double fraction : {0.5, 0.2}) {
    const double usual = quantile(intervals, fraction);
    const double period = mean_between(intervals, 0.55 * usual, 1.45 * usual);
    if (fits(period)) return period;
  }
  return 0;
}

/// Of two equal parts that share a stamp.
StreamTiming joined_timing(StreamTiming first, const StreamTiming& second) {
  first.count += second.count - 1;
  first.duration += second.duration;
  first.pattern = std::max(first.pattern, second.pattern);
  first.rate_hz = 2 / (1 / first.rate_hz + 1 / second.rate_hz);
  first.unevenness = std::hypot(first.unevenness, second.unevenness) / std::sqrt(2.0);
  first.jitter = std::hypot(first.jitter, second.jitter) / std::sqrt(2.0);
  first.burst_size = std::max(first.burst_size, second.burst_size);
  first.gaps.insert(first.gaps.end(), second.gaps.begin(), second.gaps.end());
  return first;
}

}  // namespace

std::size_t StreamTiming::missing() const {
  return std::accumulate(gaps.begin(), gaps.end(), std::size_t{0},
                         [](std::size_t sum, const Gap& gap) { return sum + gap.missing; });
}

double StreamTiming::longest_gap() const {
  return gaps.empty() ? 0 : std::ranges::max(gaps, {}, &Gap::seconds).seconds;
}

StreamTiming find_timing(std::span<const Stamp> stamps) {
  // A day's log is taken in halves, or its intervals would need more memory than its samples.
  constexpr std::size_t kMostAtOnce = 1 << 20;
  if (stamps.size() > kMostAtOnce) {
    const std::size_t middle = stamps.size() / 2;
    return joined_timing(find_timing(stamps.first(middle + 1)),
                         find_timing(stamps.subspan(middle)));
  }
  StreamTiming timing{stamps.size()};
  if (stamps.size() < 2) return timing;
  timing.duration = to_seconds(stamps.back() - stamps.front());
  const std::vector<double> intervals = intervals_of(stamps);
  double period = steady_period(intervals);
  std::vector<std::size_t> lost(intervals.size());
  if (period > 0) {
    timing.pattern = StampPattern::kSteady;
    lost = count_losses(intervals, period);
  } else {
    const double longest_usual = 2.5 * quantile(intervals, intervals.size() > 200 ? 0.99 : 0.9);
    period = mean_between(intervals, 0, longest_usual);
    for (std::size_t i = 0; i < lost.size(); ++i) {
      if (intervals[i] > longest_usual) lost[i] = std::lround(intervals[i] / period) - 1;
    }
    const auto bunched = std::ranges::count_if(intervals, [&](double t) { return t < period / 4; });
    if (intervals.size() >= 20 && 3 * bunched > std::ssize(intervals)) {
      timing.pattern = StampPattern::kBursts;
      timing.burst_size =
          static_cast<double>(stamps.size()) / static_cast<double>(stamps.size() - bunched);
    }
  }
  timing.rate_hz = 1 / period;
  fit_clock(intervals, lost, timing);
  // Independent errors make the two equal, so twice as much is a rate that changes.
  const double local = local_jitter(intervals, lost);
  const bool wanders = timing.pattern == StampPattern::kSteady && 2 * local < timing.unevenness;
  timing.jitter = wanders ? local : timing.unevenness;
  for (std::size_t i = 0; i < lost.size(); ++i) {
    if (lost[i] > 0) timing.gaps.push_back({stamps[i], intervals[i], lost[i]});
  }
  return timing;
}

std::vector<std::pair<Stamp, double>> offsets_to_nearest(std::span<const Stamp> stamps,
                                                         std::span<const Stamp> reference) {
  if (reference.size() < 2) return {};
  const double period = median(intervals_of(reference));
  std::vector<std::pair<Stamp, double>> offsets;
  for (const Stamp stamp : stamps) {
    auto nearest = std::ranges::lower_bound(reference, stamp);
    if (nearest == reference.end() ||
        (nearest != reference.begin() && stamp - nearest[-1] <= *nearest - stamp)) {
      --nearest;
    }
    const double offset = to_seconds(stamp - *nearest);
    if (std::abs(offset) < 0.6 * period) offsets.emplace_back(stamp, offset);
  }
  return offsets;
}

Asynchrony find_asynchrony(std::span<const Stamp> stamps, std::span<const Stamp> reference) {
  const double period = median(intervals_of(reference));
  std::vector<double> offsets;
  for (const auto& [stamp, offset] : offsets_to_nearest(stamps, reference))
    offsets.push_back(offset);
  if (offsets.empty()) return {};
  // Half a period late is half a period early.
  std::vector<double> sizes(offsets.size());
  std::ranges::transform(offsets, sizes.begin(), [](double offset) { return std::abs(offset); });
  if (quantile(sizes, 0.1) > period / 4) {
    const double side = median(offsets);
    for (double& offset : offsets) offset += offset * side < 0 ? std::copysign(period, side) : 0;
  }
  const double spread = (quantile(offsets, 0.95) - quantile(offsets, 0.05)) / 2;
  return {offsets.size(), median(offsets), spread, spread < std::min(period / 10, 1e-3)};
}

Findings diagnose_camera_timing(const std::string& name, const StreamTiming& timing) {
  const auto missing = static_cast<double>(timing.missing());
  if (timing.pattern != StampPattern::kSteady || timing.count <= 20 || timing.rate_hz < 4 ||
      missing < 1) {
    return {};
  }
  const double share = missing / (timing.duration * timing.rate_hz);
  return {{rules::kDroppedFrames, rules::kDroppedFrames.if_above(share).value_or(Severity::kInfo),
           fmt::format("{} dropped {} frames ({:.1f} %) at {:.1f} Hz.", name, timing.missing(),
                       100 * share, timing.rate_hz),
           "The calibration does not mind, but odometry will: check the camera's bandwidth and the "
           "recorder's disk."}};
}

Findings diagnose_imu_timing(const std::string& name, const StreamTiming& timing) {
  Findings findings;
  if (!timing.gaps.empty()) {
    const bool is_grave = rules::kLongImuGap.if_above(timing.longest_gap()) ||
                          rules::kManyImuGaps.if_above(static_cast<double>(timing.missing()) /
                                                       static_cast<double>(timing.count));
    findings.push_back(
        {rules::kLongImuGap, is_grave ? Severity::kWarn : Severity::kInfo,
         fmt::format("{} lacks {} of {} samples. Its longest gap is {:.3g} s.", name,
                     timing.missing(), timing.count + timing.missing(), timing.longest_gap()),
         "Check the IMU's link, and give the recorder a longer queue."});
  }
  if (timing.pattern == StampPattern::kBursts) {
    findings.push_back(
        {rules::kBurstStamps, Severity::kWarn,
         fmt::format("{} is stamped in bursts of {:.1f} samples, {:.2g} ms RMS off an even clock.",
                     name, timing.burst_size, 1e3 * timing.jitter),
         "The stamps tell when samples arrived. Use the IMU's own clock, or lower the latency of "
         "its USB or serial link."});
  }
  return findings;
}

}  // namespace boresight::calib
