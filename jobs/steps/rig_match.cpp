#include "jobs/steps/rig_match.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/strings.h"
#include "io/calibrations/device_match.h"

namespace boresight::jobs {

Calibration read_calibration_for(const std::filesystem::path& path,
                                 std::span<const std::filesystem::path> inputs,
                                 const io::RecordingSelection& selection, Findings& findings) {
  io::LoadedCalibration loaded = io::load_calibration_files({&path, 1});
  if (io::is_from_factory(loaded)) {
    const io::Recording recording =
        io::open_recording(inputs, {.selection = selection, .read_imus = false});
    Rig recorded;
    for (const io::CameraStream& stream : recording.cameras)
      recorded.cameras.push_back({stream.name, stream.topic, stream.size});
    io::match_device_to(loaded, recorded);
  }
  append(findings, loaded.findings);
  return std::move(loaded.calibration);
}

void require_same_size(const Camera& camera, const io::CameraStream& stream,
                       const std::filesystem::path& calibration) {
  if (camera.size == stream.size) return;
  throw Error(calibration,
              fmt::format("its camera {} is {} x {} pixels, and {} has {} x {}",
                          io::in_quotes(camera.name), camera.size.width, camera.size.height,
                          stream.origin, stream.size.width, stream.size.height),
              "Give the calibration of this rig, at the resolution that was recorded");
}

void require_same_cameras(const Rig& rig, const io::Recording& recording,
                          const std::filesystem::path& calibration) {
  if (rig.cameras.size() != recording.cameras.size()) {
    throw Error(calibration,
                fmt::format("it has {}, and the recording has {}",
                            io::count_of(rig.cameras.size(), "camera"), recording.cameras.size()),
                "Give the calibration of the same cameras, in the same order");
  }
  for (std::size_t i = 0; i < rig.cameras.size(); ++i)
    require_same_size(rig.cameras[i], recording.cameras[i], calibration);
}

void prefer_topics_of(const Rig& rig, io::RecordingOptions& options) {
  for (const Camera& camera : rig.cameras) options.known_topics.push_back(camera.topic);
  if (rig.has_imu()) options.known_imu_topic = rig.imus.front().topic;
}

Findings diagnose_camera_order(const Rig& rig, const io::Recording& recording) {
  for (std::size_t i = 0; i < std::min(rig.cameras.size(), recording.cameras.size()); ++i) {
    const std::string& topic = recording.cameras[i].topic;
    const auto owner = std::ranges::find(rig.cameras, topic, &Camera::topic);
    if (owner == rig.cameras.end() || rig.cameras[i].topic == topic) continue;
    return {{rules::kCameraOrder, Severity::kWarn,
             fmt::format("{} was used as {}, but the calibration has it as {}.", topic,
                         rig.cameras[i].name, owner->name),
             "Unless that is meant, name the topics in the calibration's order."}};
  }
  return {};
}

void correct_samples(io::ImuStream& imu, const ImuIntrinsics& intrinsics, Findings& findings) {
  if (intrinsics.is_ideal()) return;
  if (imu.units.is_raw() != intrinsics.reads_counts()) {
    throw Error(
        imu.origin,
        imu.units.is_raw()
            ? "its numbers are raw counts, but the IMU's calibration is for SI units"
            : "its numbers are in physical units, but the IMU's calibration is for raw counts",
        "Record the IMU as it was recorded for that calibration");
  }
  intrinsics.correct_all(imu.samples);
  erase_findings(findings, rules::kUnknownUnits);
}

}  // namespace boresight::jobs
