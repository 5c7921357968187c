#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "core/finding.h"
#include "models/observations.h"

namespace boresight {

/// EuRoC's imu0/data.csv: stamp in ns, angular rate in rad/s, specific force in m/s^2.
/// The samples are as ImuStream promises. Throws Error.
std::vector<ImuSample> read_imu_table(const std::filesystem::path& path, Findings& findings);

/// Reads back exactly.
std::string imu_table(std::span<const ImuSample> samples);

}  // namespace boresight
