#pragma once

#include <algorithm>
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

/// The part of a track's error that changes too slowly to show in its residuals, on real video.
inline constexpr double kSlowTrackErrorPx = 0.25;

/// The sigma to give a feature whose residuals show this much noise. The slow error has the same
/// cause as the fast one, a patch that changes its look, so on very clean tracks it shrinks too.
/// Were it fixed, the IMU would outweigh tracks that are ten times better than assumed.
inline double feature_sigma_px(double noise_px) {
  constexpr double kSlowOverFast = 4;  // An error that lasts for 16 frames counts as 4 white ones.
  constexpr double kLeastPx = 0.05;    // What interpolating between pixels leaves.
  return std::hypot(noise_px, std::clamp(kSlowOverFast * noise_px, kLeastPx, kSlowTrackErrorPx));
}

}  // namespace boresight::vio
