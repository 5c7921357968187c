// The libFuzzer target that scripts/fuzz runs. Any bytes must give a result or an Error.

#include <cstdlib>
#include <filesystem>

#include "core/error.h"
#include "io/base/files.h"
#include "io/calibrations/calibration_file.h"
#include "io/recordings/capture_notes.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/image_cursor.h"
#include "io/recordings/inertial_sensors.h"
#include "io/robot_description.h"
#include "io/telemetry/camm.h"
#include "io/telemetry/clock_fit.h"
#include "io/telemetry/gpmf.h"
#include "io/trajectory_file.h"

namespace boresight {
namespace {

template <class Read>
void read_or_refuse(const Read& read) {
  try {
    read();
  } catch (const Error&) {
    // The one fault that is allowed.
  }
}

/// The bytes as a track's samples, which FFmpeg would pass on as they are.
void read_as_telemetry(std::string_view bytes) {
  constexpr Stamp kSecond = 1'000'000'000;
  io::GpmfReader gpmf;
  gpmf.add_settings(bytes);
  try {
    gpmf.add_payload(bytes.substr(0, bytes.size() / 2), 0, kSecond);
    gpmf.add_payload(bytes.substr(bytes.size() / 2), kSecond, kSecond);
  } catch (const io::Malformed&) {
    // What precedes the damage is still used.
  }
  io::Telemetry telemetry = gpmf.finish();
  try {
    io::add_camm_sample(bytes, 0, telemetry);
  } catch (const io::Malformed&) {
    // Likewise.
  }
  io::CameraStream camera{.stamps = {0, kSecond / 2, kSecond, 3 * kSecond / 2}};
  if (!telemetry.frame_marks.empty())
    camera.stamps = io::stamps_from_marks(camera.stamps, kSecond / 2, telemetry.frame_marks);
  io::apply_capture_notes(telemetry.notes, camera);
  io::Recording recording;
  read_or_refuse([&] { io::add_imu_of_telemetry(telemetry, "video", recording); });
}

void read_every_way(const std::filesystem::path& file) {
  read_or_refuse([&] {
    const io::Recording recording = io::open_recording({&file, 1}, {.read_truth = true});
    for (const io::CameraStream& camera : recording.cameras) {
      if (!camera.has_images()) continue;
      io::ImageCursor cursor(camera);
      for (std::size_t frame = 0; frame < camera.stamps.size(); ++frame) cursor.read(frame);
    }
  });
  if (file.extension() == ".mcap" || file.extension() == ".bag")
    read_or_refuse([&] { io::read_calibration(file); });
  if (!io::has_table_extension(file)) return;
  Findings findings;
  read_or_refuse([&] { io::read_frame_stamps(file, findings); });
  read_or_refuse([&] { io::read_trajectory(file, findings); });
  read_or_refuse([&] { io::read_planar_trajectory(file, findings); });
  read_or_refuse([&] { io::read_urdf(file); });
}

}  // namespace
}  // namespace boresight

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer names it.
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  // The readers take files. This one's ending tells the formats apart.
  static const char* const file = std::getenv("FUZZ_FILE");  // NOLINT(concurrency-mt-unsafe)
  if (file == nullptr) std::abort();
  if (std::string_view(file).ends_with(".gpmf")) {
    boresight::read_as_telemetry({data, size});
    return 0;
  }
  boresight::io::write_bytes(file, {data, size});
  boresight::read_every_way(file);
  return 0;
}
