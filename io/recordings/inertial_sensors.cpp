#include "io/recordings/inertial_sensors.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/strings.h"
#include "io/recordings/imu_table.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

/// Over the intervals that are no gaps.
double rate_of(std::span<const Reading> readings) {
  std::vector<Stamp> stamps(readings.size());
  std::ranges::transform(readings, stamps.begin(), &Reading::stamp);
  const Stamp period = usual_period(stamps);
  double seconds = 0;
  double intervals = 0;
  for (std::size_t i = 1; i < stamps.size(); ++i) {
    const Stamp interval = stamps[i] - stamps[i - 1];
    if (interval <= 0 || interval / 2 >= period) continue;
    seconds += to_seconds(interval);
    ++intervals;
  }
  return intervals > 0 ? intervals / seconds : 0;
}

std::string rates_text(const Telemetry& telemetry) {
  return fmt::format("a gyroscope with {} at {:.2f} Hz, and an accelerometer with {} at {:.2f} Hz",
                     count_of(telemetry.gyro.size(), "sample"), rate_of(telemetry.gyro),
                     telemetry.accel.size(), rate_of(telemetry.accel));
}

}  // namespace

void put_readings_in_order(std::vector<Reading>& readings, const std::string& origin,
                           Findings& findings) {
  put_in_order(readings, origin, findings,
               [](const Reading& a, const Reading& b) { return a.value == b.value; });
}

JoinedSensors join_sensors(std::span<const Reading> gyro, std::span<const Reading> accel) {
  // Stamps that come in bursts leave shorter holes than this, and so does a lost sample or two.
  constexpr double kGapPeriods = 5;
  if (accel.size() < 2) return {};
  const double mean_period =
      to_seconds(accel.back().stamp - accel.front().stamp) / static_cast<double>(accel.size() - 1);
  std::vector<ImuSample> samples;
  samples.reserve(gyro.size());
  double variance = 0;  // Of the interpolated values, summed, in units of a reading's.
  for (const auto& [stamp, rate] : gyro) {
    const auto after =
        std::ranges::upper_bound(accel.subspan(1, accel.size() - 2), stamp, {}, &Reading::stamp);
    const Reading& before = after[-1];
    const double interval = to_seconds(after->stamp - before.stamp);
    const double part = to_seconds(stamp - before.stamp) / interval;
    const bool is_in_gap = interval > kGapPeriods * mean_period && part != 0 && part != 1;
    if (is_in_gap || part < -1 || part > 2) continue;
    const double weight = std::clamp(part, 0.0, 1.0);
    samples.push_back({stamp, rate, (1 - weight) * before.value + weight * after->value});
    variance += square(1 - weight) + square(weight);
  }
  if (samples.empty()) return {};
  const double per_reading = rate_of(gyro) * mean_period;
  const double independence = variance / static_cast<double>(samples.size()) / per_reading;
  // What is within a hundredth of one is the rates' rounding.
  return {std::move(samples), independence < 0.99 ? independence : 1};
}

ImuStream imu_of_readings(std::vector<Reading> gyro, std::vector<Reading> accel,
                          const std::string& origin, const ImuUnits& stated, Findings& findings) {
  const bool share_stamps = std::ranges::equal(gyro, accel, {}, &Reading::stamp, &Reading::stamp);
  Findings said_of_gyro;
  put_readings_in_order(gyro, origin, findings);
  put_readings_in_order(accel, origin + " (accelerometer)", share_stamps ? said_of_gyro : findings);
  JoinedSensors joined = join_sensors(gyro, accel);
  ImuStream imu{.origin = origin,
                .samples = std::move(joined.samples),
                .units = stated,
                .accel_independence = joined.accel_independence};
  if (imu.samples.size() < 2 && gyro.size() > 1 && accel.size() > 1) {
    throw Error(origin, "its gyroscope and its accelerometer have no time in common",
                "Check that they are of one recording, and stamped by one clock");
  }
  sort_and_convert(imu, findings);
  return imu;
}

bool add_imu_of_telemetry(Telemetry telemetry, const std::filesystem::path& file,
                          Recording& recording) {
  const std::string origin = fmt::format("{}, {}", file.native(), telemetry.source);
  recording.files_seen.push_back(file);
  if (!telemetry.damage.empty()) {
    recording.findings.push_back(
        {rules::kDamagedRecording, Severity::kWarn,
         fmt::format("{}: it is damaged ({}). The {} before that were read.", origin,
                     telemetry.damage, count_of(telemetry.gyro.size(), "sample")),
         "Copy the file again if the original is whole."});
  }
  for (const std::string& other : telemetry.other_imus) {
    recording.unused.push_back(
        {UnusedStream::Kind::kImu, fmt::format("{}, {}", file.native(), in_quotes(other)),
         "only one IMU is read from such a file", "To calibrate another, export it as a table."});
  }
  if (telemetry.gyro.size() < 2 || telemetry.accel.size() < 2) {
    recording.unused.push_back(
        {UnusedStream::Kind::kImu, origin,
         telemetry.gyro.size() > 1    ? "it has a gyroscope, but no accelerometer"
         : telemetry.accel.size() > 1 ? "it has an accelerometer, but no gyroscope"
                                      : "it holds no inertial samples",
         "A camera-IMU calibration needs both sensors. Record again with both logged."});
    return false;
  }
  const bool is_loose = telemetry.is_loosely_timed;
  recording.findings.push_back(
      {rules::kDeviceImu, is_loose ? Severity::kWarn : Severity::kInfo,
       fmt::format(
           "{}: read {}.{}", origin, rates_text(telemetry),
           is_loose ? " It has no stamps, so a line was fitted through the samples' counts." : ""),
       is_loose ? "The time shift may differ by some milliseconds in another recording, so let "
                  "your estimator refine it."
                : "The IMU has a sample at each of the gyroscope's stamps."});
  recording.imus.push_back(imu_of_readings(std::move(telemetry.gyro), std::move(telemetry.accel),
                                           origin, {}, recording.findings));
  recording.imus.back().topic = telemetry.topic;
  return true;
}

Finding joined_imu(const std::string& gyro, const std::string& accel, const std::string& advice) {
  return {rules::kJoinedImu, Severity::kInfo,
          fmt::format("Took {} and {} as one IMU, at the gyroscope's stamps.", gyro, accel),
          advice};
}

}  // namespace boresight::io
