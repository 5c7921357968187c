#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "io/recordings/recording.h"

namespace boresight {

/// Passes on each row of a table of stamp, angular rate and specific force, as it stands. Returns
/// the units that its headings state. Throws Error.
ImuUnits read_imu_rows(const std::filesystem::path& path, Findings& findings,
                       const std::function<void(const ImuSample&)>& on_sample);

/// The whole table, as ImuStream promises it. Throws Error.
ImuStream read_imu_table(const std::filesystem::path& path, Findings& findings);

/// Puts samples as they were read in order and in SI units. Throws Error if they are too few.
void settle_imu(ImuStream& imu, Findings& findings);

/// Reads back exactly.
std::string imu_table(std::span<const ImuSample> samples);

}  // namespace boresight
