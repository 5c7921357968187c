#pragma once

#include <filesystem>

#include "core/finding.h"
#include "io/telemetry/telemetry.h"

namespace boresight::io {

/// By its name, or else by its first line.
bool is_gcsv(const std::filesystem::path& path);

/// Gyroflow's IMU log, with the axes as they were written. It may lack the accelerometer. Throws
/// Error.
Telemetry read_gcsv(const std::filesystem::path& path, Findings& findings);

}  // namespace boresight::io
