#pragma once

#include <cmath>
#include <vector>

#include "tests/io/device_writers.h"
#include "tests/io/recordings.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

// One motion that every device's test file records, so that a wrong axis, unit or clock shows.

namespace boresight::io {

constexpr Stamp kFramePeriod = 50'000'000;

inline Vec3 true_rate(double t) {
  return {std::sin(3 * t), 0.5 * std::cos(2 * t), 0.25 + 0.01 * t};
}

inline Vec3 true_force(double t) {
  return {1 + std::sin(t), -2 + std::cos(2 * t), 9.5};
}

/// From `start`, which is the motion's time zero.
inline std::vector<Reading> readings_at(double hz, double seconds, Vec3 (*signal)(double),
                                        Stamp start = 0) {
  std::vector<Reading> all;
  for (int i = 0; i < hz * seconds; ++i)
    all.push_back({start + to_nanoseconds(i / hz), signal(i / hz)});
  return all;
}

/// The largest error of a sample against the motion at its stamp, in rad/s or m/s^2. The last few
/// may hold the accelerometer's last reading.
inline double worst_error(const ImuStream& imu, Stamp start = 0) {
  double worst = 0;
  for (const auto& [stamp, gyro, accel] : imu.samples) {
    if (stamp > imu.samples.back().stamp - 20'000'000) break;
    const double t = to_seconds(stamp - start);
    worst = std::max({worst, (gyro - true_rate(t)).norm(), (accel - true_force(t)).norm()});
  }
  return worst;
}

inline const Finding& finding_coded(const Recording& recording, std::string_view code) {
  static const Finding kNone;
  const auto found = std::ranges::find(recording.findings, code, &Finding::code);
  EXPECT_NE(found, recording.findings.end()) << code;
  return found == recording.findings.end() ? kNone : *found;
}

}  // namespace boresight::io
