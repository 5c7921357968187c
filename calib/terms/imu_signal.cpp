#include "calib/terms/imu_signal.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/catalogue/causes.h"
#include "math/lie/so3.h"
#include "math/statistics.h"
#include "models/imu/imu.h"

namespace boresight::calib {
namespace {

Vec6 stacked(const ImuReading& reading) {
  Vec6 values;
  values << reading.gyro, reading.accel;
  return values;
}

/// Measured over several samples at a time, since some drivers stamp them in bursts.
double typical_period(std::span<const ImuSample> samples) {
  const std::size_t stride = std::min<std::size_t>(samples.size() - 1, 24);
  std::vector<double> periods;
  for (std::size_t i = stride; i < samples.size(); ++i) {
    periods.push_back(to_seconds(samples[i].stamp - samples[i - stride].stamp) /
                      static_cast<double>(stride));
  }
  return median(periods);
}

/// Marks the readings at a channel's extreme value, if that is held for longer than a peak lasts.
std::size_t mark_saturated(std::vector<ImuReading>& readings) {
  constexpr int kFewestInARow = 4;
  std::size_t marked = 0;
  for (int channel = 0; channel < 12; ++channel) {
    const auto value = [&](const ImuReading& r) {
      return (channel < 6 ? 1 : -1) * stacked(r)[channel % 6];
    };
    const double extreme = value(std::ranges::max(readings, {}, value));
    if (extreme < (channel % 6 < 3 ? 0.5 : 1.1 * kStandardGravity)) continue;
    int run = 0;
    int longest = 0;
    int count = 0;
    for (const ImuReading& reading : readings) {
      run = value(reading) == extreme ? run + 1 : 0;
      longest = std::max(longest, run);
      count += run > 0 ? 1 : 0;
    }
    if (longest < kFewestInARow || count < 3 * kFewestInARow) continue;
    for (ImuReading& reading : readings) {
      if (value(reading) == extreme && !std::exchange(reading.filled, true)) ++marked;
    }
  }
  return marked;
}

/// Marks the readings in which an axis of the gyroscope reads zero, if it never reads near zero.
std::size_t mark_deadband(std::vector<ImuReading>& readings) {
  double slowest = INFINITY;
  std::size_t zeros = 0;
  for (const ImuReading& reading : readings) {
    for (const double rate : reading.gyro) {
      if (rate == 0)
        ++zeros;
      else if (!reading.filled)
        slowest = std::min(slowest, std::abs(rate));
    }
  }
  // With a third, an axis never turned or is dead, and nothing would be left.
  if (slowest <= rules::kGyroDeadband.warn || zeros >= readings.size()) return 0;
  std::size_t marked = 0;
  for (ImuReading& reading : readings) {
    if ((reading.gyro.array() == 0).any() && !std::exchange(reading.filled, true)) ++marked;
  }
  return marked;
}

}  // namespace

std::span<const ImuSample> longest_run(std::span<const ImuSample> samples) {
  constexpr double kLongestPause = 600;
  std::span<const ImuSample> longest;
  std::size_t first = 0;
  for (std::size_t i = 1; i <= samples.size(); ++i) {
    if (i < samples.size() && to_seconds(samples[i].stamp - samples[i - 1].stamp) <= kLongestPause)
      continue;
    if (i - first > longest.size()) longest = samples.subspan(first, i - first);
    first = i;
  }
  return longest;
}

ImuSignal::ImuSignal(std::span<const ImuSample> samples)
    : epoch_(samples.front().stamp), period_(typical_period(samples)), runs_(1) {
  for (const ImuSample& sample : samples) {
    const ImuReading next{time_of(sample.stamp), sample.gyro, sample.accel};
    const ImuReading last = readings_.empty() ? next : readings_.back();
    const double gap = next.time - last.time;
    if (gap > kLongestFilledGap) {
      runs_.push_back({next.time});
    } else {
      const auto steps = static_cast<int>(std::lround(gap / period_));
      for (int i = 1; i < steps; ++i) {
        const double f = static_cast<double>(i) / steps;
        readings_.push_back({last.time + f * gap, last.gyro + f * (next.gyro - last.gyro),
                             last.accel + f * (next.accel - last.accel), true});
      }
    }
    readings_.push_back(next);
    runs_.back().end = next.time;
  }
  saturated_ = mark_saturated(readings_);
  zeroed_ = mark_deadband(readings_);
  integrals_.emplace_back(Vec6::Zero());
  for (std::size_t i = 1; i < readings_.size(); ++i) {
    const double step = readings_[i].time - readings_[i - 1].time;
    integrals_.emplace_back(integrals_.back() +
                            0.5 * step * (stacked(readings_[i - 1]) + stacked(readings_[i])));
  }
}

std::optional<ImuSignal> ImuSignal::low_passed(double cutoff, double period) const {
  constexpr int kLobes = 5;
  const int factor = static_cast<int>(period / period_ + 0.1);
  if (factor < 1) return std::nullopt;
  const int reach = static_cast<int>(kLobes / (2 * cutoff * period_));
  // A sinc in a Hann window.
  VecX kernel(2 * reach + 1);
  for (int i = -reach; i <= reach; ++i) {
    const double angle = 2 * kPi * cutoff * period_ * i;
    kernel[i + reach] = (i == 0 ? 1 : std::sin(angle) / angle) * (1 + std::cos(angle / kLobes));
  }
  kernel /= kernel.sum();
  std::vector<ImuSample> samples;
  for (std::ptrdiff_t middle = reach; middle + reach < std::ssize(readings_); middle += factor) {
    const auto window = std::span(readings_).subspan(middle - reach, kernel.size());
    const auto centre = window.subspan(reach - factor, 2 * factor + 1);
    if (std::ranges::any_of(centre, &ImuReading::filled) ||
        !covers({window.front().time, window.back().time}))
      continue;
    ImuReading sum;
    for (Eigen::Index i = 0; i < kernel.size(); ++i) {
      sum.time += kernel[i] * window[i].time;
      sum.gyro += kernel[i] * window[i].gyro;
      sum.accel += kernel[i] * window[i].accel;
    }
    samples.push_back({stamp_of(sum.time), sum.gyro, sum.accel});
  }
  if (2 * factor * std::ssize(samples) < std::ssize(readings_)) return std::nullopt;
  return ImuSignal(samples);
}

ImuSignal ImuSignal::with_gyro_negated() const {
  ImuSignal negated = *this;
  for (ImuReading& reading : negated.readings_) reading.gyro *= -1;
  for (Vec6& integral : negated.integrals_) integral.head<3>() *= -1;
  return negated;
}

bool ImuSignal::covers(TimeSpan span) const {
  const auto run = std::ranges::lower_bound(runs_, span.end, {}, &TimeSpan::end);
  return run != runs_.end() && run->begin <= span.begin;
}

std::span<const ImuReading> ImuSignal::readings(TimeSpan span) const {
  return {std::ranges::lower_bound(readings_, span.begin, {}, &ImuReading::time),
          std::ranges::lower_bound(readings_, span.end, {}, &ImuReading::time)};
}

std::size_t ImuSignal::index_before(double time) const {
  const auto after = std::ranges::upper_bound(readings_, time, {}, &ImuReading::time);
  return std::clamp<std::ptrdiff_t>(after - readings_.begin() - 1, 0, std::ssize(readings_) - 2);
}

Vec6 ImuSignal::integral(double time) const {
  const std::size_t i = index_before(time);
  const double elapsed = time - readings_[i].time;
  const double fraction = elapsed / (readings_[i + 1].time - readings_[i].time);
  const Vec6 first = stacked(readings_[i]);
  return integrals_[i] + elapsed * (first + 0.5 * fraction * (stacked(readings_[i + 1]) - first));
}

GyroIntegrator::GyroIntegrator(const ImuSignal& signal, const Vec3& bias)
    : signal_(signal), bias_(bias) {
  const std::vector<ImuReading>& readings = signal.readings();
  orientations_.emplace_back(Mat3::Identity());
  for (std::size_t i = 0; i + 1 < readings.size(); ++i) {
    const double step = readings[i + 1].time - readings[i].time;
    const Vec3 turn =
        step > 2 * ImuSignal::kLongestFilledGap ? Vec3::Zero() : Vec3(step * rate_after(i));
    orientations_.emplace_back(orientations_.back() * so3::exp(turn));
  }
}

Vec3 GyroIntegrator::rate_after(std::size_t index) const {
  return 0.5 * (signal_.readings()[index].gyro + signal_.readings()[index + 1].gyro) - bias_;
}

Mat3 GyroIntegrator::at(double time) const {
  const std::size_t i = signal_.index_before(time);
  return orientations_[i] * so3::exp((time - signal_.readings()[i].time) * rate_after(i));
}

}  // namespace boresight::calib
