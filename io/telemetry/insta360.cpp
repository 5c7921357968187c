// The maker does not describe the trailer. Its layout is as github.com/AdrianEddy/telemetry-parser
// reads it.

#include "io/telemetry/insta360.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "io/base/byte_source.h"
#include "io/base/field_cursor.h"
#include "io/base/limits.h"
#include "models/imu/imu.h"

namespace boresight::io {
namespace {

constexpr std::string_view kTrailerMagic = "8db42d694ccc418790edff439fe026bf";
/// Spare bytes, the trailer's length and version, and the magic.
constexpr std::uint64_t kTrailerEndBytes = 32 + 8 + 32;
constexpr std::uint64_t kRecordEndBytes = 6;

enum TrailerRecord : std::uint8_t {
  kIndexRecord = 0,
  kInfoRecord = 1,
  kImuRecord = 3,
  kExposureRecord = 4
};
using TrailerRecords = std::map<std::uint8_t, std::string>;

struct ProtobufField {
  std::uint64_t integer = 0;  ///< Or the bits of a double.
  std::string_view bytes;
};

std::uint64_t take_varint(FieldCursor& fields) {
  std::uint64_t value = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const auto byte = fields.take<std::uint8_t>();
    value |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return value;
  }
  throw Malformed("a number has no end");
}

std::map<std::uint64_t, ProtobufField> protobuf_fields(std::string_view message) {
  enum WireType { kVarint = 0, kFixed64 = 1, kCounted = 2, kFixed32 = 5 };
  std::map<std::uint64_t, ProtobufField> all;
  for (FieldCursor fields(message); fields.left() > 0;) {
    const std::uint64_t tag = take_varint(fields);
    ProtobufField& field = all[tag >> 3];
    switch (tag & 7) {
      case kVarint:
        field.integer = take_varint(fields);
        break;
      case kFixed64:
        field.integer = fields.take<std::uint64_t>();
        break;
      case kCounted:
        field.bytes = fields.bytes(take_varint(fields));
        break;
      case kFixed32:
        fields.bytes(4);
        break;
      default:
        throw Malformed("its camera's record is not protobuf");
    }
  }
  return all;
}

/// Records end in their encoding, id and length, and so are walked backwards.
void read_records(const OpenFile& file, TrailerRecords& records) {
  ByteSource source(file);
  std::uint64_t end = file.size() - kTrailerEndBytes;
  const std::uint64_t length = FieldCursor(source.read(end + 32, 4)).take<std::uint32_t>();
  if (length < kTrailerEndBytes || length > file.size()) throw Malformed("its length is wrong");
  const std::uint64_t start = file.size() - length;
  const auto keep = [&](std::uint8_t id, std::uint64_t at, std::uint64_t size) {
    if (id != kIndexRecord && id != kInfoRecord && id != kImuRecord && id != kExposureRecord)
      return;
    if (at + size > file.size() || size > limits::kBlockBytes)
      throw Malformed("a record is too long");
    if (!records.contains(id)) records[id] = source.read(at, size);
  };
  while (end - start >= kRecordEndBytes) {
    end -= kRecordEndBytes;
    FieldCursor fields(source.read(end + 1, kRecordEndBytes - 1));
    const auto id = fields.take<std::uint8_t>();
    const auto size = fields.take<std::uint32_t>();
    if (size > end - start) throw Malformed("a record is too long");
    const bool is_last = end + kRecordEndBytes + kTrailerEndBytes == file.size();
    end -= size;
    if (id != kIndexRecord || is_last) keep(id, end, size);
    if (records.contains(kIndexRecord)) break;
  }
  if (!records.contains(kIndexRecord)) return;
  for (FieldCursor index(records[kIndexRecord]); index.left() >= 10;) {
    const auto id = index.take<std::uint8_t>();
    index.bytes(1);
    const auto size = index.take<std::uint32_t>();
    const auto offset = index.take<std::uint32_t>();
    if (size > 0) keep(id, start + offset, size);
  }
}

/// What the camera's record says of the others.
struct TrailerInfo {
  bool is_raw = false;  ///< Counts and microseconds; or else g, rad/s and milliseconds.
  std::uint64_t first_frame = 0;
  Stamp imu_delay = 0;
  double accel_range_g = 16;
  double gyro_range_dps = 2000;

  Stamp stamp(std::uint64_t ticks) const {
    const std::uint64_t unit = is_raw ? 1'000 : 1'000'000;
    if (ticks > (std::uint64_t{1} << 61) / unit) throw Malformed("a stamp is out of range");
    return static_cast<Stamp>(ticks * unit);
  }
};

TrailerInfo read_trailer_info(std::string_view record, CaptureNotes& notes) {
  enum Field {
    kFirstFrame = 24,
    kReadoutMs = 25,
    kDelayMs = 28,
    kHasDelay = 29,
    kIsStabilised = 42,
    kIsRaw = 62,
    kRanges = 65
  };
  auto fields = protobuf_fields(record);
  TrailerInfo info{fields[kIsRaw].integer != 0, fields[kFirstFrame].integer};
  const auto delay_ms = std::bit_cast<double>(fields[kDelayMs].integer);
  constexpr double kLongestDelayMs = 1e4;
  if (fields[kHasDelay].integer != 0 && std::abs(delay_ms) < kLongestDelayMs)
    info.imu_delay = to_nanoseconds(1e-3 * delay_ms);
  auto ranges = protobuf_fields(fields[kRanges].bytes);
  if (ranges[1].integer > 0) info.accel_range_g = static_cast<double>(ranges[1].integer);
  if (ranges[2].integer > 0) info.gyro_range_dps = static_cast<double>(ranges[2].integer);
  notes.readout = 1e-3 * std::bit_cast<double>(fields[kReadoutMs].integer);
  if (fields[kIsStabilised].integer != 0) notes.stabilisation = "FlowState";
  return info;
}

void read_trailer_imu(std::string_view record, const TrailerInfo& info, Telemetry& telemetry) {
  constexpr double kFullScale = 32768;
  FieldCursor fields(record);
  const auto take = [&](double range) {
    Vec3 vector;
    for (double& value : vector)
      value = info.is_raw ? range * (fields.take<std::uint16_t>() / kFullScale - 1)
                          : fields.take<double>();
    if (!is_measurement(vector)) throw Malformed("a value is not a number");
    return vector;
  };
  // The record may end in stray bytes.
  while (fields.left() >= (info.is_raw ? 8 + 6 * 2U : 8 + 6 * 8U)) {
    const Stamp stamp = info.stamp(fields.take<std::uint64_t>()) - info.imu_delay;
    const Vec3 accel = kStandardGravity * take(info.accel_range_g);
    telemetry.gyro.push_back({stamp, take(to_radians(info.gyro_range_dps))});
    telemetry.accel.push_back({stamp, accel});
  }
}

void read_trailer_records(TrailerRecords& records, Telemetry& telemetry) {
  if (!records.contains(kInfoRecord)) throw Malformed("it lacks the camera's record");
  const TrailerInfo info = read_trailer_info(records[kInfoRecord], telemetry.notes);
  telemetry.frame_marks = {info.stamp(info.first_frame)};
  read_trailer_imu(records[kImuRecord], info, telemetry);
  for (FieldCursor fields(records[kExposureRecord]); fields.left() >= 16;) {
    const Stamp stamp = info.stamp(fields.take<std::uint64_t>());
    telemetry.notes.exposures.push_back({stamp, fields.take<double>()});
    // Milliseconds are too coarse to improve on the video's own times.
    if (info.is_raw && stamp > telemetry.frame_marks.back()) telemetry.frame_marks.push_back(stamp);
  }
}

}  // namespace

std::optional<Telemetry> read_insta360_trailer(const std::filesystem::path& path) {
  const OpenFile file(path, path);
  if (file.size() < kTrailerEndBytes) return std::nullopt;
  std::string magic;
  file.read(file.size() - kTrailerMagic.size(), kTrailerMagic.size(), magic);
  if (magic != kTrailerMagic) return std::nullopt;

  // Gyroflow, which must match these frames to the gyroscope too, takes half an exposure off.
  Telemetry telemetry{.source = "Insta360 trailer", .notes = {.mark = ExposureMark::kEnd}};
  TrailerRecords records;
  const auto up_to_damage = [&](const auto& read) {
    try {
      read();
    } catch (const Malformed& fault) {
      if (telemetry.damage.empty()) telemetry.damage = fault.what();
    }
  };
  up_to_damage([&] { read_records(file, records); });
  up_to_damage([&] { read_trailer_records(records, telemetry); });
  return telemetry;
}

}  // namespace boresight::io
