#pragma once

#include <optional>
#include <span>
#include <vector>

#include "models/observations.h"

namespace boresight::calib {

struct TimeSpan {
  double begin = 0;
  double end = 0;

  double length() const { return end - begin; }
  bool contains(double time) const { return begin <= time && time <= end; }
};

struct ImuReading {
  double time = 0;  ///< Seconds since the first sample.
  Vec3 gyro = Vec3::Zero();
  Vec3 accel = Vec3::Zero();
  bool filled = false;  ///< Interpolated across a short gap or clipped: not a true measurement.
};

/// An IMU's samples as a function of time. Short gaps are filled; longer ones separate its runs.
class ImuSignal {
 public:
  /// The longest gap, in seconds, that is filled.
  static constexpr double kLongestFilledGap = 0.25;

  /// Needs at least two samples, with rising stamps.
  explicit ImuSignal(std::span<const ImuSample> samples);

  ImuSignal with_gyro_negated() const;
  /// Low-passed without delay, so that half of the amplitude is left at `cutoff` Hz, all of it at
  /// 0.6 times that and none at 1.4 times, and then thinned by a whole factor to about `period`.
  /// Nothing if the signal is too slow or too broken for that.
  std::optional<ImuSignal> low_passed(double cutoff, double period) const;

  double time_of(Stamp stamp) const { return to_seconds(stamp - epoch_); }
  Stamp stamp_of(double time) const { return epoch_ + to_nanoseconds(time); }
  double period() const { return period_; }
  /// How many readings sit at the end of the sensor's range.
  std::size_t saturated() const { return saturated_; }
  /// How many have a slow turn reported as zero.
  std::size_t zeroed() const { return zeroed_; }
  double duration() const { return readings_.back().time; }

  const std::vector<TimeSpan>& runs() const { return runs_; }
  bool covers(TimeSpan span) const;
  /// The readings from span.begin up to but not including span.end.
  std::span<const ImuReading> readings(TimeSpan span) const;

  /// The mean gyro and then accel reading over a span that is covered.
  Vec6 mean(TimeSpan span) const {
    return (integral(span.end) - integral(span.begin)) / span.length();
  }

  /// The reading at or before `time`, but never the last.
  std::size_t index_before(double time) const;
  const std::vector<ImuReading>& readings() const { return readings_; }

 private:
  Vec6 integral(double time) const;

  Stamp epoch_;
  double period_;
  std::size_t saturated_ = 0;
  std::size_t zeroed_ = 0;
  std::vector<ImuReading> readings_;
  std::vector<Vec6> integrals_;
  std::vector<TimeSpan> runs_;
};

/// The longest stretch with no pause of over ten minutes. A sample stamped zero, or on another
/// clock, would otherwise stretch the signal over years.
std::span<const ImuSample> longest_run(std::span<const ImuSample> samples);

/// The orientation that the gyroscope alone gives, from the identity at the first sample.
class GyroIntegrator {
 public:
  GyroIntegrator(const ImuSignal& signal, const Vec3& bias);
  Mat3 at(double time) const;

 private:
  Vec3 rate_after(std::size_t index) const;

  const ImuSignal& signal_;
  Vec3 bias_;
  std::vector<Mat3> orientations_;
};

}  // namespace boresight::calib
