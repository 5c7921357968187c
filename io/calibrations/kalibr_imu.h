#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/finding.h"
#include "io/text/yaml.h"
#include "models/rig.h"

namespace boresight::io {

/// Reads Kalibr's imu.yaml: the flat form that it takes, or imu0 of the nested form that it
/// writes, with scale and misalignment if they are there. OpenVINS's and EuRoC's variants are read
/// too. The noise is always set. Throws Error.
Imu read_kalibr_imu(const std::filesystem::path& path, Findings& findings);
Imu read_kalibr_imu(const std::filesystem::path& path);

/// Kimera-VIO keeps the cameras' time shift in the IMU's file.
inline constexpr std::string_view kImuTimeShiftKey = "imu_time_shift";
/// Gives such a shift to a rig that has none. If the rig has another, that is a finding.
void take_imu_time_shift(const std::filesystem::path& path, Rig& rig, Findings& findings);

/// The noise values that are only upper bounds.
using NoiseBounds = std::vector<double ImuNoise::*>;

/// The flat form, with any intrinsics under further keys, which Kalibr passes over.
/// Throws Error if the noise is not known.
std::string kalibr_imu_yaml(const Imu& imu, const NoiseBounds& bounds = {});

/// T_i_b and time_offset, for an IMU after the first.
std::string kalibr_imu_placement(const Imu& imu);

/// The nested form, in which Kalibr writes its results.
std::string kalibr_imu_results_yaml(std::span<const Imu> imus);

/// The five noise keys both ways, for formats that borrow them.
ImuNoise read_imu_noise(const YamlNode& node);
std::string imu_noise_yaml(const ImuNoise& noise, int indent,
                           std::string_view rate_key = "update_rate",
                           const NoiseBounds& bounds = {});

}  // namespace boresight::io
