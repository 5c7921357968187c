// PX4's ULog, which holds an IMU and no images.

#include "io/recordings/formats.h"
#include "io/recordings/inertial_sensors.h"
#include "io/telemetry/ulog.h"

namespace boresight::io {
namespace {

Recording open_px4_log(std::span<const std::filesystem::path> inputs,
                       const RecordingOptions& options) {
  Recording recording;
  if (options.wants_own_imus() &&
      add_imu_of_telemetry(read_ulog(inputs.front(), options.progress), inputs.front(), recording))
    recording.imus.back().units.stamp = "us";
  return recording;
}

}  // namespace

extern const RecordingFormat kPx4Log{"a PX4 log", is_ulog, open_px4_log};

}  // namespace boresight::io
