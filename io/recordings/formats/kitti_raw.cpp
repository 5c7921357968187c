// A drive of KITTI's raw data: image_0N/ and oxts/, each with timestamps.txt and a file for each
// sample in data/.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/recordings/formats.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/imu_table.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

constexpr const char* kKittiStamps = "timestamps.txt";

bool is_kitti_sensor(const fs::path& folder) {
  return is_folder(folder / "data") && is_present(folder / kKittiStamps);
}

/// Files are named by their line in the table of stamps, counted from zero. Leaves in `files` those
/// that have one.
std::vector<Stamp> kitti_stamps(const fs::path& sensor, std::vector<fs::path>& files,
                                Findings& findings) {
  const fs::path table = sensor / kKittiStamps;
  Findings of_table;
  const std::vector<Stamp> listed = read_frame_stamps(table, of_table);
  erase_findings(of_table, rules::kAssumedUnits);  // Dates are this format's own.
  append(findings, of_table);
  std::vector<Stamp> stamps;
  const std::size_t unlisted = std::erase_if(files, [&](const fs::path& file) {
    const std::int64_t line = parse_integer(file.stem().native()).value_or(-1);
    if (line < 0 || line >= std::ssize(listed)) return true;
    stamps.push_back(listed[line]);
    return false;
  });
  if (files.empty())
    throw Error(table, "no file in data/ is named by one of its lines", "Copy the whole drive");
  if (unlisted > 0 || files.size() < listed.size()) {
    findings.push_back({rules::kTruncatedRecording, Severity::kWarn,
                        fmt::format("{} has {} for {}. The {} that match were read.",
                                    table.native(), count_of(listed.size(), "stamp"),
                                    count_of(files.size() + unlisted, "file"), files.size()),
                        "Copy the whole drive."});
  }
  return stamps;
}

CameraStream open_kitti_camera(const fs::path& folder, Findings& findings) {
  std::vector<fs::path> files = images_in(folder / "data");
  CameraStream camera{.topic = image_topic(base_name(folder)), .origin = folder};
  camera.stamps = kitti_stamps(folder, files, findings);
  set_image_files(camera, files);
  camera.keep_frames(ascending_places(camera.stamps, folder, findings,
                                      [](std::size_t, std::size_t) { return false; }));
  return camera;
}

/// Of a line's 30 numbers, 11 to 13 are the body's specific force and 17 to 19 its angular rate.
ImuSample read_oxts_sample(const fs::path& file, Stamp stamp) {
  constexpr std::size_t kForce = 11;
  constexpr std::size_t kRate = 17;
  const std::string text = read_text(file);
  std::vector<std::string_view> fields;
  split_fields(std::string_view{text}.substr(0, text.find('\n')), ' ', fields);
  const auto vector_at = [&](std::size_t first) {
    Vec3 vector = Vec3::Constant(NAN);
    for (int i = 0; i < 3 && first + i < fields.size(); ++i)
      vector[i] = parse_number(fields[first + i]).value_or(NAN);
    if (!vector.allFinite())
      throw Error(file, "it is not a line of 30 numbers", "Copy it again, or remove it");
    return vector;
  };
  return {stamp, vector_at(kRate), vector_at(kForce)};
}

ImuStream open_kitti_imu(const fs::path& folder, const Progress& progress, Findings& findings) {
  std::vector<fs::path> files = list_folder(folder / "data");
  const std::vector<Stamp> stamps = kitti_stamps(folder, files, findings);
  ImuStream imu{.topic = "/oxts", .origin = folder, .units = {.stamp = "dates"}};
  for (std::size_t i = 0; i < files.size(); ++i) {
    progress.throw_if_cancelled();
    imu.samples.push_back(read_oxts_sample(files[i], stamps[i]));
  }
  sort_and_convert(imu, findings);
  return imu;
}

std::vector<fs::path> kitti_cameras(const fs::path& drive) {
  std::vector<fs::path> folders;
  for (int i = 0; i < 4; ++i) {
    fs::path folder = drive / fmt::format("image_0{}", i);
    if (is_kitti_sensor(folder)) folders.push_back(std::move(folder));
  }
  return folders;
}

bool is_kitti_drive(const fs::path& input) {
  return is_kitti_sensor(input / "oxts") || !kitti_cameras(input).empty();
}

Recording open_kitti_drive(std::span<const fs::path> inputs, const RecordingOptions& options) {
  Recording recording;
  for (const fs::path& folder : kitti_cameras(inputs.front()))
    recording.cameras.push_back(open_kitti_camera(folder, recording.findings));
  const fs::path oxts = inputs.front() / "oxts";
  if (options.wants_own_imus() && is_kitti_sensor(oxts))
    recording.imus.push_back(open_kitti_imu(oxts, options.progress, recording.findings));
  return recording;
}

}  // namespace

extern const RecordingFormat kKittiRaw{"a KITTI drive", is_kitti_drive, open_kitti_drive};

}  // namespace boresight::io
