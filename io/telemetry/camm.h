#pragma once

#include <cstdint>
#include <string_view>

#include "io/base/field_cursor.h"
#include "io/base/limits.h"
#include "io/telemetry/telemetry.h"

namespace boresight::io {

/// Adds one sample of a Camera Motion Metadata track: two spare bytes, a kind and its values, all
/// little-endian. Throws Malformed.
inline void add_camm_sample(std::string_view bytes, Stamp time, Telemetry& telemetry) {
  enum Kind : std::uint16_t { kExposure = 1, kGyro = 2, kAccel = 3 };
  FieldCursor fields(bytes);
  fields.bytes(2);
  const auto kind = fields.take<std::uint16_t>();
  if (kind == kExposure) {
    telemetry.notes.exposures.push_back({time, to_seconds(fields.take<std::int32_t>())});
    telemetry.notes.readout = to_seconds(fields.take<std::int32_t>());
  } else if (kind == kGyro || kind == kAccel) {
    std::vector<Reading>& readings = kind == kGyro ? telemetry.gyro : telemetry.accel;
    Reading reading{time};
    for (double& value : reading.value) value = fields.take<float>();
    if (!is_measurement(reading.value)) throw Malformed("a value is not a number");
    if (readings.size() > limits::kTrackSamples) throw Malformed("it has too many samples");
    readings.push_back(reading);
  }
}

}  // namespace boresight::io
