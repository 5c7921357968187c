#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/recordings/recording.h"
#include "io/telemetry/telemetry.h"

namespace boresight::io {

// A gyroscope or an accelerometer in a table of its own.

enum class InertialSensor { kGyro, kAccel };

/// The sensor that a table is named for, if it is too narrow to hold both.
std::optional<InertialSensor> lone_sensor_of(const std::filesystem::path& table);

struct SensorTable {
  std::filesystem::path path;
  std::vector<Reading> readings;
  std::string stamp_unit;
  std::string unit;  ///< As its headings state it, if at all.
};

/// Stamp, x, y, z by their headings. Without headings the stamp is first, or else last. Throws
/// Error.
SensorTable read_sensor_table(const std::filesystem::path& path, Findings& findings);

/// Throws Error.
void add_imu_of_tables(SensorTable gyro, SensorTable accel, Recording& recording);

}  // namespace boresight::io
