#include "calib/causes/imu_repairs.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/catalogue/causes.h"
#include "math/statistics.h"
#include "models/imu/imu_log.h"

namespace boresight::calib {
namespace {

double& channel(ImuSample& sample, int index) {
  return index < 3 ? sample.gyro[index] : sample.accel[index - 3];
}

/// A spike is far from the mean of its neighbours, which agree with each other and lie in a calm
/// stretch. A real tap rings for several samples.
std::size_t remove_spikes(std::vector<ImuSample>& samples, int index) {
  constexpr double kSigmas = 12;  // Beyond the tails of real noise, which are not normal.
  constexpr double kOverSurroundings = 8;
  constexpr double kWidestDeadBand = 0.2;  // rad/s. Firmware uses a few degrees a second.
  constexpr std::ptrdiff_t kReach = 8;
  const std::ptrdiff_t count = std::ssize(samples);
  const auto at = [&](std::ptrdiff_t i) -> double& { return channel(samples[i], index); };
  std::vector<double> bumps(count);
  for (std::ptrdiff_t i = 1; i + 1 < count; ++i)
    bumps[i] = std::abs(at(i) - (at(i - 1) + at(i + 1)) / 2);
  // The floor is for coarse or noiseless readings: in rad/s and in m/s^2.
  const double least = std::max(kSigmas * mad_sigma(bumps), index < 3 ? 0.02 : 0.2);
  std::size_t removed = 0;
  for (std::ptrdiff_t i = kReach; i + kReach < count; ++i) {
    if (bumps[i] < least || bumps[i] < std::max(bumps[i - 1], bumps[i + 1])) continue;
    // Noise at the edge of a dead band flickers between zero and that edge.
    if (index < 3 && bumps[i] < kWidestDeadBand && at(i - 1) * at(i) * at(i + 1) == 0) continue;
    double surroundings = std::abs(at(i + 1) - at(i - 1)) / 2;
    for (std::ptrdiff_t j = 2; j <= kReach; ++j)
      surroundings = std::max({surroundings, bumps[i - j], bumps[i + j]});
    if (bumps[i] < kOverSurroundings * surroundings) continue;
    at(i) = (at(i - 1) + at(i + 1)) / 2;
    ++removed;
  }
  return removed;
}

/// Returns the share of the rows that were held; 0 if too few were for that to be the cause.
double interpolate_held(std::vector<ImuSample>& samples) {
  std::vector<std::size_t> fresh{0};
  double held = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    if (samples[i].accel != samples[i - 1].accel)
      fresh.push_back(i);
    else if (samples[i].gyro != samples[i - 1].gyro)
      ++held;
  }
  const double share = held / static_cast<double>(samples.size());
  if (share <= rules::kHeldSamples.warn || fresh.size() < 3) return 0;
  for (std::size_t k = 1; k < fresh.size(); ++k) {
    const ImuSample& a = samples[fresh[k - 1]];
    const ImuSample& b = samples[fresh[k]];
    for (std::size_t i = fresh[k - 1] + 1; i < fresh[k]; ++i)
      samples[i].accel += to_seconds(samples[i].stamp - a.stamp) / to_seconds(b.stamp - a.stamp) *
                          (b.accel - a.accel);
  }
  return share;
}

/// The noise density of the gyroscope and of the accelerometer near a frequency, from the median
/// of short Hann windows. The sidelobes of the squared window keep the motion out.
Vec2 density_near(std::span<const ImuSample> samples, double period, double hertz) {
  const auto length = static_cast<std::size_t>(0.5 / period);
  VecX window(length);
  for (Eigen::Index i = 0; i < window.size(); ++i) {
    const auto n = static_cast<double>(i);
    window[i] = std::pow(std::sin(kPi * n / static_cast<double>(length)), 4) *
                std::cos(2 * kPi * hertz * period * n);
  }
  window *= std::sqrt(period) / window.norm();
  std::array<std::vector<double>, 2> parts;
  for (std::size_t first = 0; first + length <= samples.size(); first += length) {
    Vec6 sum = Vec6::Zero();
    for (Eigen::Index i = 0; i < window.size(); ++i)
      sum += window[i] * (channels_of(samples[first + i]) - channels_of(samples[first]));
    for (int i = 0; i < 6; ++i) parts[i / 3].push_back(std::abs(sum[i]));
  }
  return {mad_sigma(parts[0]), mad_sigma(parts[1])};
}

}  // namespace

bool repair_samples(std::vector<ImuSample>& samples, const std::string& name, Findings& findings) {
  const double share = interpolate_held(samples);
  if (share > 0) {
    findings.push_back(
        {rules::kHeldSamples, Severity::kWarn,
         fmt::format("{:.0f} % of {}'s rows repeat the accelerometer's last reading, so it is "
                     "slower than the gyroscope. They were interpolated.",
                     100 * share, name),
         "Run both sensors at one rate, or have the driver interpolate."});
  }
  std::size_t spikes = 0;
  for (int index = 0; index < 6; ++index) spikes += remove_spikes(samples, index);
  if (spikes == 0) return share > 0;
  findings.push_back(
      {rules::kImuSpikes, Severity::kWarn,
       fmt::format("{} single values of {} are far from their neighbours, and were left out.",
                   spikes, name),
       "Your estimator will see them. Check the IMU's bus, its wiring and its speed."});
  return share > 0;
}

bool is_filtered(std::span<const ImuSample> samples, double period, const Imu& imu,
                 Findings& findings) {
  constexpr double kHertz = 25;
  if (!imu.noise || 4 * kHertz * period >= 1) return false;
  const Vec2 stated(imu.noise->gyro_density, imu.noise->accel_density);
  const Vec2 lower = density_near(samples, period, kHertz).cwiseQuotient(stated);
  const Vec2 upper = density_near(samples, period, 2 * kHertz).cwiseQuotient(stated);
  // A first-order filter halves the density in an octave. Next to nothing is no noise at all.
  if (lower.maxCoeff() > rules::kImuFiltered.warn || (upper.array() > 0.6 * lower.array()).any() ||
      lower.minCoeff() < 1e-3)
    return false;
  findings.push_back(
      {rules::kImuFiltered, Severity::kWarn,
       fmt::format("{} has passed a low-pass filter: at {} Hz its noise is {:.1f} % of the stated, "
                   "and still falling. The filter's delay is part of the time shift.",
                   imu.name, kHertz, 100 * lower.maxCoeff()),
       "Set the filter to about half the sample rate, and calibrate again: the time shift holds "
       "for this setting only."});
  return true;
}

}  // namespace boresight::calib
