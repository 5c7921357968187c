#include "io/telemetry/ulog.h"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>

#include "io/base/byte_source.h"
#include "io/base/field_cursor.h"
#include "io/base/files.h"
#include "io/base/limits.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

constexpr std::string_view kUlogMagic = "ULog\x01\x12\x35";
constexpr std::uint64_t kUlogHeaderBytes = 16;
constexpr std::string_view kUlogTopic = "sensor_combined";

constexpr std::size_t kAbsentField = SIZE_MAX;

/// Where sensor_combined holds what is needed, in bytes.
struct CombinedLayout {
  std::size_t stamp = kAbsentField;
  std::size_t gyro = kAbsentField;
  std::size_t accel = kAbsentField;
  std::size_t accel_stamp = kAbsentField;
};

std::size_t ulog_type_bytes(std::string_view type) {
  static const std::map<std::string_view, std::size_t> kBytes{
      {"bool", 1},    {"char", 1},     {"int8_t", 1},   {"uint8_t", 1},
      {"int16_t", 2}, {"uint16_t", 2}, {"int32_t", 4},  {"uint32_t", 4},
      {"float", 4},   {"int64_t", 8},  {"uint64_t", 8}, {"double", 8}};
  const std::size_t bracket = type.find('[');
  const auto bytes = kBytes.find(type.substr(0, bracket));
  const std::optional<std::int64_t> count =
      bracket == std::string_view::npos
          ? 1
          : parse_integer(type.substr(bracket + 1, type.size() - bracket - 2));
  if (bytes == kBytes.end() || !count || *count < 0 || *count > 0xFFFF)
    throw Malformed("sensor_combined has a field of the type " + in_quotes(type));
  return bytes->second * *count;
}

/// From "uint64_t timestamp;float[3] gyro_rad;...".
CombinedLayout combined_layout(std::string_view fields) {
  CombinedLayout layout;
  for (std::size_t offset = 0; !fields.empty();) {
    const std::string_view field = fields.substr(0, fields.find(';'));
    fields.remove_prefix(std::min(field.size() + 1, fields.size()));
    if (field == "uint64_t timestamp") layout.stamp = offset;
    if (field == "float[3] gyro_rad") layout.gyro = offset;
    if (field == "float[3] accelerometer_m_s2") layout.accel = offset;
    if (field == "int32_t accelerometer_timestamp_relative") layout.accel_stamp = offset;
    offset += ulog_type_bytes(field.substr(0, field.find(' ')));
  }
  return layout;
}

class UlogReader {
 public:
  explicit UlogReader(Telemetry& telemetry) : telemetry_(telemetry) {}

  void add(char kind, std::string_view body) {
    FieldCursor fields(body);
    if (kind < 'A' || kind > 'Z') throw Malformed("a message is of no known kind");
    if (kind == 'F' && body.substr(0, body.find(':')) == kUlogTopic) {
      layout_ = combined_layout(body.substr(std::min(body.size(), kUlogTopic.size() + 1)));
    } else if (kind == 'A') {
      fields.bytes(1);
      const auto id = fields.take<std::uint16_t>();
      subscribe(id, fields.bytes(fields.left()));
    } else if (kind == 'D' && fields.take<std::uint16_t>() == id_) {
      add_sample(fields.bytes(fields.left()));
    }
  }

 private:
  void subscribe(std::uint16_t id, std::string_view topic) {
    std::vector<std::string>& others = telemetry_.other_imus;
    if (topic == kUlogTopic && id_ < 0) id_ = id;
    for (const char* raw :
         {"sensor_gyro", "sensor_gyro_fifo", "sensor_accel", "sensor_accel_fifo", "vehicle_imu"}) {
      if (topic == raw && std::ranges::count(others, topic) == 0) others.emplace_back(topic);
    }
  }

  void add_sample(std::string_view sample) {
    const auto at = [&](std::size_t offset) {
      if (offset == kAbsentField)
        throw Malformed("sensor_combined lacks a stamp or one of its sensors");
      FieldCursor fields(sample);
      fields.bytes(offset);
      return fields;
    };
    const auto add_reading = [](std::vector<Reading>& readings, Stamp stamp, FieldCursor fields) {
      Reading reading{stamp};
      for (double& value : reading.value) value = fields.take<float>();
      // An accelerometer that is slower than the gyroscope is logged again with its old stamp.
      const bool is_new = readings.empty() || stamp != readings.back().stamp;
      if (is_new && is_measurement(reading.value)) readings.push_back(reading);
    };
    const auto microseconds = at(layout_.stamp).take<std::uint64_t>();
    if (microseconds > (std::uint64_t{1} << 51)) throw Malformed("a stamp is out of range");
    if (telemetry_.gyro.size() > limits::kTrackSamples) throw Malformed("it has too many samples");
    const auto stamp = static_cast<Stamp>(1000 * microseconds);
    const std::int32_t relative =
        layout_.accel_stamp != kAbsentField ? at(layout_.accel_stamp).take<std::int32_t>() : 0;
    add_reading(telemetry_.gyro, stamp, at(layout_.gyro));
    if (const std::optional<Stamp> accel_stamp = px4_accel_stamp(stamp, relative))
      add_reading(telemetry_.accel, *accel_stamp, at(layout_.accel));
  }

  Telemetry& telemetry_;
  CombinedLayout layout_;
  int id_ = -1;
};

}  // namespace

bool is_ulog(const std::filesystem::path& path) {
  return first_bytes(path, kUlogMagic.size()) == kUlogMagic;
}

std::optional<Stamp> px4_accel_stamp(Stamp gyro_stamp, std::int32_t relative) {
  if (relative == std::numeric_limits<std::int32_t>::max()) return std::nullopt;
  return gyro_stamp + Stamp{1000} * relative;
}

Telemetry read_ulog(const std::filesystem::path& path, const Progress& progress) {
  const OpenFile file(path, path);
  ByteSource source(file);
  Telemetry telemetry{.source = std::string(kUlogTopic)};
  UlogReader reader(telemetry);
  std::uint64_t at = kUlogHeaderBytes;
  try {
    for (std::size_t count = 0; at < file.size(); ++count) {
      if (count % 4096 == 0) progress.throw_if_cancelled();
      FieldCursor head(source.read(at, 3));
      const auto size = head.take<std::uint16_t>();
      const auto kind = head.take<char>();
      reader.add(kind, FieldCursor(source.read(at + 3, size)).bytes(size));
      at += 3 + size;
    }
  } catch (const Malformed& fault) {
    telemetry.damage = fmt::format("at byte {}, {}", at, fault.what());
  }
  return telemetry;
}

}  // namespace boresight::io
