#include "io/recordings/imu_units.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <optional>
#include <vector>

#include "core/catalogue/recordings.h"
#include "math/statistics.h"

namespace boresight::io {
namespace {

constexpr double kStandardG = 9.80665;
constexpr double kDegree = std::numbers::pi / 180;

/// What tells the units from the norms of the samples.
struct UnitOptions {
  /// In g: the quartiles of the specific force on a rig that is carried, driven or flown. The units
  /// differ by a factor of 9.8 or more, so at most one fits.
  double min_force = 0.8;
  double max_force = 1.25;
  /// In g: a median that no such rig sustains, so that the numbers are counts.
  double raw_force = 100;
  /// The 95th percentile of the rate. Nothing that is filmed turns at 12 rad/s for long, and common
  /// gyroscopes saturate at 2,000 deg/s.
  double max_rate_radians = 12;
  double max_rate_degrees = 2500;
  /// Fewer have no quartiles.
  std::size_t min_samples = 5;
};
constexpr UnitOptions kUnitOptions;

struct Unit {
  std::string_view name;
  double scale = 1;
};
constexpr Unit kUnknownUnit{"unknown"};
constexpr Unit kRadiansPerSecond{"rad/s"};
constexpr Unit kDegreesPerSecond{"deg/s", kDegree};
constexpr std::array<Unit, 3> kForceUnits{
    {{"m/s^2"}, {"g", kStandardG}, {"mg", kStandardG / 1000}}};

bool is_raw(std::string_view unit) {
  return unit.starts_with("count") || unit == "raw" || unit == "lsb";
}

std::vector<double> norms_of(std::span<const ImuSample> samples, Vec3 ImuSample::*sensor) {
  std::vector<double> norms;
  for (std::size_t i = 0; i < samples.size(); i += samples.size() / 20'000 + 1) {
    norms.push_back((samples[i].*sensor).norm());
  }
  return norms;
}

/// The unit in which most of the readings are gravity's size.
std::optional<Unit> unit_of_gravity(const std::vector<double>& norms) {
  if (norms.size() < kUnitOptions.min_samples) return std::nullopt;
  const double low = quantile(norms, 0.25) / kStandardG;
  const double high = quantile(norms, 0.75) / kStandardG;
  for (const Unit& unit : kForceUnits) {
    if (low * unit.scale > kUnitOptions.min_force && high * unit.scale < kUnitOptions.max_force)
      return unit;
  }
  return std::nullopt;
}

Unit stated_force_unit(std::string_view stated, const std::vector<double>& norms) {
  if (is_raw(stated) || median(norms) > kUnitOptions.raw_force * kStandardG) return kUnknownUnit;
  const auto* const named = std::ranges::find(kForceUnits, stated, &Unit::name);
  return named == kForceUnits.end() ? kForceUnits.front() : *named;
}

Unit rate_unit(std::string_view stated, const std::vector<double>& norms) {
  if (stated.starts_with("mdps") || stated.starts_with("mdeg")) return {"mdeg/s", kDegree / 1000};
  if (stated.starts_with("mrad")) return {"mrad/s", 1e-3};
  const double fast = quantile(norms, 0.95);
  if (is_raw(stated) || fast > kUnitOptions.max_rate_degrees) return kUnknownUnit;
  // The degree sign, in UTF-8 or in a code page.
  const bool says_degrees =
      stated.starts_with("deg") || stated == "dps" || stated.find('\xB0') != std::string_view::npos;
  return says_degrees || fast > kUnitOptions.max_rate_radians ? kDegreesPerSecond
                                                              : kRadiansPerSecond;
}

}  // namespace

void ImuUnits::convert(ImuSample& sample) const {
  if (swapped) std::swap(sample.gyro, sample.accel);
  sample.gyro *= gyro_scale;
  sample.accel *= accel_scale;
}

ImuUnits find_imu_units(std::span<const ImuSample> samples, const ImuUnits& stated,
                        const std::string& origin, Findings& findings) {
  std::vector<double> rates = norms_of(samples, &ImuSample::gyro);
  std::vector<double> forces = norms_of(samples, &ImuSample::accel);
  const bool swapped = !is_raw(stated.accel) && !unit_of_gravity(forces) && unit_of_gravity(rates);
  if (swapped) std::swap(rates, forces);
  Unit force = stated_force_unit(swapped ? "" : stated.accel, forces);
  if (!is_raw(stated.accel)) force = unit_of_gravity(forces).value_or(force);
  const Unit rate =
      force.name == kUnknownUnit.name ? force : rate_unit(swapped ? "" : stated.gyro, rates);

  std::vector<std::string> assumed;
  if (swapped) assumed.emplace_back("the accelerometer as coming first");
  if (rate.scale != 1) assumed.push_back(fmt::format("the gyroscope as {}", rate.name));
  if (force.scale != 1) assumed.push_back(fmt::format("the accelerometer as {}", force.name));
  if (!assumed.empty()) {
    findings.push_back({rules::kAssumedUnits, Severity::kInfo,
                        fmt::format("{}: read {}.", origin, fmt::join(assumed, ", and ")),
                        "The results are in rad/s and m/s^2, and your estimator will want the "
                        "samples in those too."});
  }
  if (rate.name == kUnknownUnit.name) {
    findings.push_back({rules::kUnknownUnits, Severity::kWarn,
                        origin + ": its numbers are raw counts, or in a unit that is not known.",
                        "Scale them to rad/s and m/s^2 by the data sheet."});
  }
  return {stated.stamp, std::string(rate.name), std::string(force.name), rate.scale, force.scale,
          swapped};
}

}  // namespace boresight::io
