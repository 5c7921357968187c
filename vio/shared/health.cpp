#include "vio/shared/health.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <vector>

#include "core/catalogue/odometry.h"
#include "math/statistics.h"

namespace boresight::vio {

constexpr struct HealthOptions {
  std::size_t recent_steps = 30;  ///< About three seconds, over which rejections count.
  int min_tested = 100;           ///< A share of fewer features says little.
  /// Of the features' error over its usual sigma. The gates widen with that error, so they need not
  /// reject anything. Blur, or a rolling shutter in a quick turn, raises it a few times only.
  double max_noise_growth = 10;
} kHealth;

ImuNoise imu_noise_between(ImuNoise noise, std::span<const ImuSample> samples, Stamp from,
                           Stamp to) {
  const auto first = std::ranges::upper_bound(samples, from, {}, &ImuSample::stamp);
  double longest = 0;
  for (auto next = first + (first == samples.begin() ? 1 : 0);
       next < samples.end() && (next - 1)->stamp < to; ++next) {
    longest = std::max(longest, to_seconds(next->stamp - (next - 1)->stamp));
  }
  if (longest < kMaxImuGap) return noise;
  noise.gyro_density = std::max(noise.gyro_density, 0.3 * std::min(longest, 1.0));
  noise.accel_density = std::max(noise.accel_density, 2 * std::min(longest, 1.0));
  return noise;
}

std::optional<std::string> detect_divergence(const NavigationState& state, double speed_sigma,
                                             std::span<const OdometryStep> steps) {
  const double speed = state.velocity.norm();
  if (!std::isfinite(speed + speed_sigma + state.T_world_imu.t.sum() + state.T_world_imu.R.sum()))
    return "its numbers broke down";
  if (rules::kDiverged.if_above(speed))
    return fmt::format("its speed ran away to {:.0f} m/s", speed);
  if (rules::kDivergedSigma.if_above(speed_sigma))
    return "it went too long without usable features";
  if (rules::kDivergedBias.if_above(state.bias.accel.norm()))
    return fmt::format("the accelerometer's bias ran away to {:.1f} m/s^2",
                       state.bias.accel.norm());
  int tested = 0;
  int accepted = 0;
  double noise_px = INFINITY;  // The least of late, since a few false tracks can raise it briefly.
  for (const OdometryStep& step : steps.last(std::min(kHealth.recent_steps, steps.size()))) {
    noise_px = std::min(noise_px, step.noise_px);
    tested += step.tested;
    accepted += step.accepted;
  }
  if (tested > kHealth.min_tested && rules::kDivergedRejections.if_below(1.0 * accepted / tested))
    return fmt::format("it had to reject {} of its last {} features", tested - accepted, tested);
  if (steps.empty() || noise_px < kHealth.max_noise_growth * kSlowTrackErrorPx) return std::nullopt;
  std::vector<double> earlier;
  for (const OdometryStep& step : steps) earlier.push_back(step.noise_px);
  if (noise_px > kHealth.max_noise_growth * std::hypot(median(earlier), kSlowTrackErrorPx))
    return fmt::format("its features came to miss their places by {:.1f} px", noise_px);
  return std::nullopt;
}

}  // namespace boresight::vio
