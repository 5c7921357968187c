#include "io/results/kalibr_folder.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/images/image_file.h"
#include "io/recordings/formats.h"
#include "io/recordings/image_cursor.h"
#include "io/recordings/imu_table.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

std::string kalibr_camera_name(std::size_t place) {
  return fmt::format("cam{}", place);
}

std::string kalibr_table_name(std::size_t place) {
  return fmt::format("imu{}.csv", place);
}

/// None if the sensors have folders with tables, as EuRoC's do.
std::vector<fs::path> kalibr_camera_folders(const fs::path& folder) {
  std::vector<fs::path> found = is_folder(folder) ? list_folder(folder) : std::vector<fs::path>();
  const auto has_table = [](const fs::path& sensor) { return is_present(sensor / "data.csv"); };
  if (std::ranges::any_of(found, has_table)) return {};
  std::erase_if(found, [](const fs::path& entry) {
    return !base_name(entry).starts_with("cam") || !is_folder(entry);
  });
  return found;
}

void add_kalibr_imus(const fs::path& folder, const Progress& progress, Recording& recording) {
  for (const fs::path& entry : list_folder(folder)) {
    if (std::error_code ignored; fs::is_directory(fs::symlink_status(entry, ignored))) {
      add_kalibr_imus(entry, progress, recording);
      continue;
    }
    const std::string name = entry.stem();
    if (!name.starts_with("imu") || entry.extension() != ".csv") continue;
    const auto twin = std::ranges::find(recording.imus, name, &ImuStream::name);
    if (twin != recording.imus.end()) {
      throw Error(entry,
                  fmt::format("it would share the topic {} with {}", twin->topic, twin->origin),
                  "Rename one of them, or move it out of the folder");
    }
    ImuStream& imu = recording.imus.emplace_back(
        read_imu_table(entry, recording.findings, {.progress = progress}));
    imu.name = name;
    imu.topic = '/' + name;
  }
}

}  // namespace

std::vector<std::string> kalibr_folder_names(std::size_t cameras, std::size_t imus) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < cameras; ++i) names.push_back(kalibr_camera_name(i));
  for (std::size_t i = 0; i < imus; ++i) names.push_back(kalibr_table_name(i));
  return names;
}

void write_kalibr_image(const OutputFolder& output, std::size_t place, Stamp stamp,
                        const cv::Mat& image) {
  // Kalibr takes the last nine digits for the nanoseconds, and needs one for the seconds.
  output.write(fmt::format("{}/{:010}.png", kalibr_camera_name(place), stamp), encode_png(image));
}

void write_kalibr_imu_table(const OutputFolder& output, std::size_t place, const ImuStream& imu) {
  std::string table = imu_table(imu.samples);
  table.replace(0, table.find('\n'), "timestamp,omega_x,omega_y,omega_z,alpha_x,alpha_y,alpha_z");
  output.write(kalibr_table_name(place), table);
}

Recording open_kalibr_folder(const fs::path& folder, const Progress& progress) {
  Recording recording;
  for (const fs::path& entry : kalibr_camera_folders(folder)) {
    const std::vector<fs::path> files = images_below(entry);
    if (files.empty()) {
      recording.findings.push_back(
          {rules::kUnusedImages, Severity::kWarn,
           fmt::format("{}: left out, as it holds no images that are named by their stamps.",
                       entry.native()),
           "If it is a camera's folder, name each image by its stamp in nanoseconds."});
      continue;
    }
    CameraStream& camera = recording.cameras.emplace_back(camera_of_files(files, "", entry));
    camera.name = base_name(entry);
    camera.topic = fmt::format("/{}/image_raw", camera.name);
    if (camera.timed) camera.size = find_image_size(camera);
  }
  if (recording.cameras.empty()) return open_recording({&folder, 1}, {.progress = progress});
  add_kalibr_imus(folder, progress, recording);
  return recording;
}

}  // namespace boresight::io
