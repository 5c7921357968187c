#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "core/catalogue/changes.h"

namespace boresight::inline models {

/// Everything that a calibration holds, apart from a lens's distortion, which is compared in
/// pixels.
enum class Quantity {
  // A camera's geometry, which an odometry can estimate too.
  kRotation,
  kTranslation,
  kTimeshift,
  kFocalLength,
  kPrincipalPoint,
  kStereoRotation,
  kStereoTranslation,
  // The rest of what can fail a check.
  kLineDelay,
  kClockDrift,
  kImuRotation,
  kImuTranslation,
  kImuTimeshift,
  kGyroMatrix,
  kAccelMatrix,
  kGSensitivity,
  kSizeEffect,
  // What varies with the conditions, and so is only reported.
  kGyroBias,
  kAccelBias,
  kNoiseDensity,
  kRandomWalk,
  kImuRate,
  kDriftReference,
  kVignette,
  kResponse,
  kPixelNoise,
  kFixedPattern,
  kBadPixels
};

constexpr bool is_camera_geometry(Quantity quantity) {
  return quantity < Quantity::kLineDelay;
}
constexpr bool can_fail(Quantity quantity) {
  return quantity < Quantity::kGyroBias;
}
constexpr bool is_of_imu(Quantity quantity) {
  return quantity >= Quantity::kImuRotation && quantity <= Quantity::kImuRate;
}

struct QuantityName {
  Rule rule;  ///< With the default limits.
  std::string_view words;
  std::string_view unit;
  std::string_view limit_key;  ///< In a file of limits; empty unless it can fail.
  /// In summaries and finding codes: "focal-length".
  std::string_view key = rule.code.substr(rule.code.find('-') + 1);
};

/// In the order of Quantity.
inline constexpr auto kQuantityNames = std::to_array<QuantityName>(
    {{rules::kWrongRotation, "camera-IMU rotation", "degrees", "max_rotation_deg"},
     {rules::kWrongTranslation, "camera-IMU translation", "mm", "max_translation_mm"},
     {rules::kWrongTimeshift, "time offset", "ms", "max_timeshift_ms"},
     {rules::kWrongFocalLength, "focal length", "%", "max_focal_length_percent"},
     {rules::kWrongPrincipalPoint, "principal point", "degrees", "max_principal_point_deg"},
     {rules::kWrongStereoRotation, "orientation to the first camera", "degrees",
      "max_stereo_rotation_deg"},
     {rules::kWrongStereoTranslation, "baseline to the first camera", "mm",
      "max_stereo_translation_mm"},
     {rules::kWrongLineDelay, "rolling-shutter readout time", "ms", "max_readout_ms"},
     {rules::kWrongClockDrift, "clock drift", "ppm", "max_clock_drift_ppm"},
     {rules::kWrongImuRotation, "rotation to the first IMU", "degrees", "max_imu_rotation_deg"},
     {rules::kWrongImuTranslation, "translation to the first IMU", "mm", "max_imu_translation_mm"},
     {rules::kWrongImuTimeshift, "time offset to the first IMU", "ms", "max_imu_timeshift_ms"},
     {rules::kWrongGyroMatrix, "gyroscope matrix", "%", "max_gyro_matrix_percent"},
     {rules::kWrongAccelMatrix, "accelerometer matrix", "%", "max_accel_matrix_percent"},
     {rules::kWrongGSensitivity, "g-sensitivity", "deg/s/g", "max_g_sensitivity_deg_s_g"},
     {rules::kWrongSizeEffect, "size effect", "mm", "max_size_effect_mm"},
     {rules::kDifferentGyroBias, "gyroscope bias", "deg/s"},
     {rules::kDifferentAccelBias, "accelerometer bias", "m/s^2"},
     {rules::kDifferentNoiseDensity, "noise density", "dB"},
     {rules::kDifferentRandomWalk, "bias random walk", "dB"},
     {rules::kDifferentImuRate, "sample rate", "dB"},
     {rules::kDifferentDriftReference, "reference time of the drift", "s"},
     {rules::kDifferentVignette, "vignette", "%"},
     {rules::kDifferentResponse, "inverse response", "%"},
     {rules::kDifferentPixelNoise, "temporal noise", "counts"},
     {rules::kDifferentFixedPattern, "fixed-pattern noise", "counts"},
     {rules::kDifferentBadPixels, "number of bad pixels", "pixels"}});
inline constexpr std::size_t kQuantities = kQuantityNames.size();
static_assert(kQuantities == static_cast<std::size_t>(Quantity::kBadPixels) + 1);

constexpr const QuantityName& name_of(Quantity quantity) {
  return kQuantityNames[static_cast<std::size_t>(quantity)];
}

/// The changes that matter, for each Quantity in its unit.
struct ChangeLimits {
  std::array<double, kQuantities> warn;
  std::array<double, kQuantities> fail;
  /// The estimate's sigmas are near the limits, so chance has to be allowed for with more care: see
  /// core/catalogue/changes.h.
  bool has_rough_sigmas = false;
};

/// Between two calibrations from a board, which are sharper than a VIO's.
inline constexpr ChangeLimits kCheckLimits = [] {
  ChangeLimits limits{};
  for (std::size_t i = 0; i < kQuantities; ++i) {
    limits.warn[i] = kQuantityNames[i].rule.warn;
    limits.fail[i] = kQuantityNames[i].rule.fail;
  }
  return limits;
}();

}  // namespace boresight::inline models
