// IMU tables that belong to no folder of a sensor: beside cameras, or a recording by themselves.

#include <fmt/format.h>

#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/recordings/formats.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/imu_table.h"
#include "io/recordings/inertial_sensors.h"
#include "io/recordings/sensor_tables.h"
#include "io/telemetry/gcsv.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> tables_in(const fs::path& folder) {
  std::vector<fs::path> files = list_folder(folder);
  std::erase_if(files,
                [](const fs::path& file) { return !has_table_extension(file) || is_folder(file); });
  return files;
}

/// Those that are named as an IMU's. If there is none, a gyroscope's and an accelerometer's, or
/// the one table that is named for both.
std::vector<fs::path> loose_imu_tables(const fs::path& folder) {
  std::vector<fs::path> whole;
  std::vector<fs::path> gyro;
  std::vector<fs::path> accel;
  std::vector<fs::path> named_for_both;
  for (const fs::path& file : tables_in(folder)) {
    const std::string name = to_lower(file.filename().native());
    // Notes and settings are called imu*.txt too.
    const bool is_csv = name.find(".csv") != std::string::npos;
    if (const std::optional<InertialSensor> sensor = lone_sensor_of(file)) {
      (sensor == InertialSensor::kGyro ? gyro : accel).push_back(file);
    } else if (name.starts_with("imu") && (is_csv || name == "imu.txt")) {
      whole.push_back(file);
    } else if (is_csv && mentions_any(name, {"gyr"}) && mentions_any(name, {"acc"})) {
      named_for_both.push_back(file);
    }
  }
  if (!whole.empty()) return whole;
  // Among several of a kind, such as a raw and a corrected one, none is guessed.
  if (gyro.size() == 1 && accel.size() == 1) return {gyro.front(), accel.front()};
  return named_for_both.size() == 1 ? named_for_both : std::vector<fs::path>();
}

/// A table; or a folder's IMU tables, or else its sensors' tables, or else its only table.
std::vector<fs::path> imu_tables_of(const fs::path& input) {
  const auto is_table = [](const fs::path& f) { return has_table_extension(f) || is_gcsv(f); };
  if (!is_folder(input)) return is_table(input) ? std::vector{input} : std::vector<fs::path>();
  if (std::vector<fs::path> named = loose_imu_tables(input); !named.empty()) return named;
  std::vector<fs::path> tables = list_folder(input);
  std::erase_if(tables, [&](const fs::path& file) {
    return !is_table(file) || is_folder(file) || file.extension() == ".txt";
  });
  return tables.size() == 1 ? tables : std::vector<fs::path>();
}

/// `gyro` and `accel` may be several, if they are in one order.
void add_sensor_tables(std::span<const fs::path> gyro, std::span<const fs::path> accel,
                       Recording& recording) {
  if (gyro.size() != accel.size()) {
    const bool lacks_accel = gyro.size() > accel.size();
    throw Error(
        lacks_accel ? gyro.back() : accel.back(),
        fmt::format("it holds {} alone", lacks_accel ? "a gyroscope" : "an accelerometer"),
        fmt::format("Give the {}'s table too, with '{}' in its name",
                    lacks_accel ? "accelerometer" : "gyroscope", lacks_accel ? "acc" : "gyro"));
  }
  for (std::size_t i = 0; i < gyro.size(); ++i) {
    SensorTable rates = read_sensor_table(gyro[i], recording.findings);
    add_imu_of_tables(std::move(rates), read_sensor_table(accel[i], recording.findings), recording);
  }
}

void add_imu_tables(std::span<const fs::path> tables, const RecordingOptions& options,
                    Recording& recording) {
  if (!options.wants_own_imus()) return;
  std::vector<fs::path> gyro;
  std::vector<fs::path> accel;
  for (const fs::path& table : tables) {
    if (is_gcsv(table)) {
      add_imu_of_telemetry(read_gcsv(table, recording.findings), table, recording);
    } else if (const std::optional<InertialSensor> sensor = lone_sensor_of(table)) {
      (sensor == InertialSensor::kGyro ? gyro : accel).push_back(table);
    } else {
      ImuStream imu = read_imu_table(table, recording.findings, options);
      const std::string name = table.filename();
      const std::string label = name.substr(0, name.find('.'));
      if (label.starts_with("imu") && !image_topic(label).empty()) imu.topic = '/' + label;
      recording.imus.push_back(std::move(imu));
    }
  }
  add_sensor_tables(gyro, accel, recording);
}

bool is_imu_table(const fs::path& input) {
  return !imu_tables_of(input).empty();
}

Recording open_imu_tables(std::span<const fs::path> inputs, const RecordingOptions& options) {
  std::vector<fs::path> tables;
  for (const fs::path& input : inputs) {
    for (const fs::path& table : imu_tables_of(input)) tables.push_back(table);
  }
  Recording recording;
  add_imu_tables(tables, options, recording);
  return recording;
}

}  // namespace

extern const RecordingFormat kImuTable{"an IMU table", is_imu_table, open_imu_tables, true};

void add_loose_imus(const fs::path& folder, const RecordingOptions& options, Recording& recording) {
  add_imu_tables(loose_imu_tables(folder), options, recording);
}

}  // namespace boresight::io
