#include "io/recordings/sensor_tables.h"

#include <algorithm>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/recordings/inertial_sensors.h"
#include "io/text/spelling.h"
#include "io/text/table.h"

namespace boresight::io {
namespace {

constexpr std::size_t kSensorColumns = 4;
constexpr std::size_t kBothSensorsColumns = 7;

/// In nearly all of the first rows, as a few may be out of order.
bool column_ascends(const TableLayout& layout, std::size_t column) {
  std::size_t rises = 0;
  for (std::size_t i = 1; i < layout.rows.size(); ++i) {
    rises += spelled_number(layout.rows[i][column], layout.decimal_mark) >
                     spelled_number(layout.rows[i - 1][column], layout.decimal_mark)
                 ? 1
                 : 0;
  }
  return 10 * rises >= 9 * (layout.rows.size() - 1);
}

/// A noiseless reading may ascend too, but not as far as a stamp does.
bool has_stamps_last(const TableLayout& layout) {
  const std::size_t last = layout.width - 1;
  if (layout.width < kSensorColumns || layout.rows.empty() || !column_ascends(layout, last))
    return false;
  const auto rise = [&](std::size_t column) {
    return spelled_number(layout.rows.back()[column], layout.decimal_mark).value_or(0) -
           spelled_number(layout.rows.front()[column], layout.decimal_mark).value_or(0);
  };
  return !column_ascends(layout, 0) || (layout.width == kSensorColumns && rise(last) > rise(0));
}

}  // namespace

std::optional<InertialSensor> lone_sensor_of(const std::filesystem::path& table) {
  const std::vector<std::string> words = parse_heading(table.filename().native()).words;
  const auto has = [&](std::string_view start) {
    return std::ranges::any_of(words, [&](const std::string& w) { return w.starts_with(start); });
  };
  const bool is_gyro = has("gyr");
  const bool is_accel = has("accel") || has("accl") || std::ranges::count(words, "acc") > 0;
  if (is_gyro == is_accel) return std::nullopt;
  try {
    const std::size_t width = Table(table).layout().width;
    if (width < kSensorColumns || width >= kBothSensorsColumns) return std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
  return is_gyro ? InertialSensor::kGyro : InertialSensor::kAccel;
}

SensorTable read_sensor_table(const std::filesystem::path& path, Findings& findings) {
  constexpr double kTypicalHz = 200;
  Table table(path);
  const TableLayout& layout = table.layout();
  std::vector<Column> columns;
  for (const std::string_view axis : {"x", "y", "z"}) {
    columns.push_back(
        {axis,
         CellType::kNumber,
         {{"", "gyr", "acc", "omega", "angular", "rate", "rot", "lin", "w", "g", "a"}, axis[0]}});
  }
  const bool stamp_is_last = has_stamps_last(layout);
  if (stamp_is_last && layout.header_rows.empty())
    columns.resize(layout.width - 1, {"other", CellType::kText});
  const std::size_t stamp = stamp_is_last ? columns.size() : 0;
  const std::size_t x = stamp_is_last ? 0 : 1;
  columns.insert(stamp_is_last ? columns.end() : columns.begin(), stamp_column(kTypicalHz));

  SensorTable sensor{path};
  table.read(columns, findings, [&](Row row) {
    sensor.readings.push_back(
        {row[stamp].integer, {row[x].number, row[x + 1].number, row[x + 2].number}});
  });
  if (sensor.readings.size() < 2)
    throw Error(path, "it holds fewer than two samples", "Record again with this sensor running");
  sensor.stamp_unit = table.unit(stamp);
  sensor.unit = table.unit(x);
  return sensor;
}

void add_imu_of_tables(SensorTable gyro, SensorTable accel, Recording& recording) {
  recording.findings.push_back(joined_imu(
      gyro.path, accel.path, "Most estimators need both in one sample, joined in the same way."));
  recording.files_seen.push_back(accel.path);
  recording.imus.push_back(imu_of_readings(std::move(gyro.readings), std::move(accel.readings),
                                           gyro.path, {gyro.stamp_unit, gyro.unit, accel.unit},
                                           recording.findings));
}

}  // namespace boresight::io
