#include "io/telemetry/gcsv.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/text/spelling.h"
#include "io/text/table.h"
#include "models/imu/imu.h"

namespace boresight::io {
namespace {

/// The lines of key and value above the samples.
class GcsvHeader {
 public:
  GcsvHeader(const std::filesystem::path& path, const TableLayout& layout) : file_(path) {
    TextStream stream(path, limits::kTableBytes);
    for (std::size_t i = 0; i < layout.first_row; ++i) {
      const std::string line = to_lower(plain_characters(stream.next_line().value_or("")));
      // A spreadsheet may have split only the samples by its own separator.
      constexpr const char* kPadding = ",;|\t \"";
      const std::size_t key = line.find_first_not_of(kPadding);
      const std::size_t key_end = line.find_first_of(kPadding, key);
      const std::size_t value = line.find_first_not_of(kPadding, key_end);
      if (value == std::string::npos) continue;
      values_[line.substr(key, key_end - key)] =
          line.substr(value, line.find_last_not_of(kPadding) + 1 - value);
    }
  }

  std::optional<double> find(const char* key) const {
    const auto found = values_.find(key);
    if (found == values_.end()) return std::nullopt;
    // No value here has marks between thousands.
    std::string text = found->second;
    std::ranges::replace(text, ',', '.');
    const std::optional<double> number = parse_number(text);
    if (number && std::isfinite(*number)) return number;
    throw Error(file_, fmt::format("its {} is {}, not a number", key, in_quotes(found->second)),
                "Correct that line");
  }

  double scale(const char* key, const char* unit) const {
    const std::optional<double> value = find(key);
    if (value && *value != 0) return *value;
    throw Error(file_, fmt::format("it states no {}", key),
                fmt::format("Add the line '{},FACTOR', with the factor that gives {}", key, unit));
  }

 private:
  std::string file_;
  std::map<std::string, std::string> values_;
};

}  // namespace

bool is_gcsv(const std::filesystem::path& path) {
  const std::string name = to_lower(path.filename().native());
  if (name.ends_with(".gcsv") || name.ends_with(".gcsv.gz")) return true;
  if (name.find(".csv") == std::string::npos && !name.ends_with(".txt")) return false;
  try {
    TextStream stream(path, limits::kTableBytes);
    return mentions_any(stream.next_line().value_or(""), {"gyroflow imu log", "camera imu log"});
  } catch (const Error&) {
    return false;
  }
}

Telemetry read_gcsv(const std::filesystem::path& path, Findings& findings) {
  constexpr double kLatestSeconds = 4e9;
  Table table(path);
  if (table.layout().width < 4)
    throw Error(path, "it holds no rows of t, gx, gy, gz", "Check that it was copied whole");
  const GcsvHeader header(path, table.layout());
  std::vector<Column> columns{{"t", CellType::kCounts, {{"t", "time"}}}};
  const bool has_accel = table.has_heading({{"g", "gyr"}, 'x'})
                             ? table.has_heading({{"a", "acc"}, 'x'})
                             : table.layout().width >= 7;
  for (const std::string_view name : {"gx", "gy", "gz", "ax", "ay", "az"}) {
    if (name[0] == 'g') columns.push_back({name, CellType::kCounts, {{"g", "gyr"}, name[1]}});
    if (name[0] == 'a' && has_accel)
      columns.push_back({name, CellType::kCounts, {{"a", "acc"}, name[1]}});
  }
  const double to_time = header.scale("tscale", "seconds");
  const double to_rate = header.scale("gscale", "rad/s");
  const double to_force = has_accel ? kStandardGravity * header.scale("ascale", "g") : 0;

  Telemetry telemetry{.source = "Gyroflow log"};
  table.read(columns, findings, [&](Row row) {
    const auto vector = [&](std::size_t first, double scale) {
      return Vec3(scale * Vec3(row[first].number, row[first + 1].number, row[first + 2].number));
    };
    const double time = to_time * row[0].number;
    if (!(std::abs(time) < kLatestSeconds) || !is_measurement(vector(1, to_rate)) ||
        (has_accel && !is_measurement(vector(4, to_force))))
      throw Error(path, fmt::format("the row at t = {} is out of range", in_quotes(row[0].text)),
                  "Check tscale, gscale and ascale");
    // 996 and then 1.000: the mark is between thousands, and the readings' marks are too.
    const bool falls =
        !telemetry.gyro.empty() && 100 * time < to_seconds(telemetry.gyro.back().stamp);
    if (falls && row[0].number >= 1 && row[0].text.find_first_of(".,") == row[0].text.size() - 4)
      throw Error(path,
                  fmt::format("t = {} may have a mark between thousands", in_quotes(row[0].text)),
                  "Save the numbers without such marks");
    telemetry.gyro.push_back({to_nanoseconds(time), vector(1, to_rate)});
    if (has_accel) telemetry.accel.push_back({to_nanoseconds(time), vector(4, to_force)});
  });
  // Down, up, rightwards, leftwards.
  const double direction = header.find("frame_readout_direction").value_or(0);
  telemetry.notes.readout =
      (direction == 1 ? -1e-3 : 1e-3) * header.find("frame_readout_time").value_or(0);
  telemetry.notes.reads_sideways = direction >= 2;
  return telemetry;
}

}  // namespace boresight::io
