#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/recordings/recording.h"
#include "io/telemetry/telemetry.h"

namespace boresight::io {

// A gyroscope and an accelerometer that have stamps of their own, as one IMU.

/// As put_in_order() does.
void put_readings_in_order(std::vector<Reading>& readings, const std::string& origin,
                           Findings& findings);

struct JoinedSensors {
  std::vector<ImuSample> samples;
  double accel_independence = 1;  ///< As in ImuStream.
};

/// A sample at each of the gyroscope's stamps, with the specific force interpolated linearly. There
/// is none where the accelerometer has a gap, or more than an interval beyond its ends. The stamps
/// of both ascend strictly.
JoinedSensors join_sensors(std::span<const Reading> gyro, std::span<const Reading> accel);

/// From readings in any order, as ImuStream promises it. Throws Error.
ImuStream imu_of_readings(std::vector<Reading> gyro, std::vector<Reading> accel,
                          const std::string& origin, const ImuUnits& stated, Findings& findings);

/// Adds the IMU that a file's telemetry holds, and says what is damaged or left out. Returns
/// whether there is one.
bool add_imu_of_telemetry(Telemetry telemetry, const std::filesystem::path& file,
                          Recording& recording);

/// The finding that two sources were taken as one IMU.
Finding joined_imu(const std::string& gyro, const std::string& accel, const std::string& advice);

}  // namespace boresight::io
