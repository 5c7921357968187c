#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <string>

#include "vio/shared/odometry.h"

namespace boresight::vio {

/// Seconds between two samples that make a gap. Hand-held motion is not linear over so long.
inline constexpr double kMaxImuGap = 0.05;

/// The noise to assume between two moments. Where samples are missing the readings are made up, and
/// may be far off.
ImuNoise imu_noise_between(ImuNoise noise, std::span<const ImuSample> samples, Stamp from,
                           Stamp to);

/// How an estimator shows that it has diverged, if it does, in words that follow "it diverged:".
std::optional<std::string> detect_divergence(const NavigationState& state, double speed_sigma,
                                             std::span<const OdometryStep> steps);

/// The sigma to give a feature whose residuals show this much noise. A track's error also has a
/// part that changes too slowly to show in them.
inline double feature_sigma_px(double noise_px) {
  return std::hypot(noise_px, 0.25);
}

}  // namespace boresight::vio
