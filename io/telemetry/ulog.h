#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "core/progress.h"
#include "io/telemetry/telemetry.h"

namespace boresight::io {

bool is_ulog(const std::filesystem::path& path);

/// The topic sensor_combined of a PX4 log, in the vehicle's frame: forward, right, down. The log's
/// other inertial topics are named as `other_imus`. Throws Error or Cancelled.
Telemetry read_ulog(const std::filesystem::path& path, const Progress& progress);

/// The accelerometer's stamp in PX4's SensorCombined, which gives it in microseconds after the
/// gyroscope's. Nothing if it marks the accelerometer's reading as invalid.
std::optional<Stamp> px4_accel_stamp(Stamp gyro_stamp, std::int32_t relative);

}  // namespace boresight::io
