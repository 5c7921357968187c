// Stray Scanner, for iPhones: rgb.mp4, odometry.csv and imu.csv.

#include <array>
#include <cmath>

#include "io/recordings/formats.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/imu_table.h"
#include "io/recordings/video_cameras.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

constexpr Stamp kStraySecond = 1'000'000'000;

/// The video's own times count the frames, so they tell which rows a shorter video has.
std::vector<Stamp> stray_frame_stamps(const fs::path& table, std::span<const Stamp> video_times,
                                      Findings& findings) {
  constexpr double kTypicalHz = 60;
  std::vector<Stamp> rows;
  Table(table).read(std::array{stamp_column(kTypicalHz, kStraySecond)}, findings,
                    [&](Row row) { rows.push_back(row[0].integer); });
  if (rows.size() <= video_times.size()) return rows;
  const auto period = static_cast<double>(usual_period(video_times));
  std::vector<Stamp> stamps;
  for (const Stamp time : video_times) {
    const std::int64_t number = std::llround(static_cast<double>(time) / period);
    if (number < 0 || number >= std::ssize(rows)) return rows;
    stamps.push_back(rows[number]);
  }
  return stamps;
}

/// Its "alpha" is the angular rate. Its "a" is iOS's own reading: minus the specific force, in g.
ImuStream read_stray_imu(const fs::path& path, Findings& findings) {
  constexpr double kTypicalHz = 100;
  std::vector<Column> columns{stamp_column(kTypicalHz, kStraySecond)};
  for (const std::string_view name : {"a_x", "a_y", "a_z", "alpha_x", "alpha_y", "alpha_z"})
    columns.push_back({name, CellType::kNumber, {{name.substr(0, name.size() - 2)}, name.back()}});
  ImuStream imu{.origin = path};
  Table table(path);
  table.read(columns, findings, [&](Row row) {
    imu.samples.push_back({row[0].integer,
                           {row[4].number, row[5].number, row[6].number},
                           {-row[1].number, -row[2].number, -row[3].number}});
  });
  imu.units = {table.unit(0), "rad/s", "g"};
  sort_and_convert(imu, findings);
  return imu;
}

bool is_stray_recording(const fs::path& input) {
  const fs::path folder = logger_folder(input, "rgb");
  return !folder.empty() && !find_table_in_any_case(folder, "odometry").empty() &&
         !find_video(folder, "rgb").empty();
}

Recording open_stray_recording(std::span<const fs::path> inputs, const RecordingOptions& options) {
  const fs::path folder = logger_folder(inputs.front(), "rgb");
  Recording recording;
  Findings& findings = recording.findings;
  CameraStream camera = open_video_camera(find_video(folder, "rgb"), options.progress, recording);
  const fs::path odometry = find_table_in_any_case(folder, "odometry");
  stamp_frames(camera, stray_frame_stamps(odometry, camera.stamps, findings), odometry, findings);
  recording.cameras.push_back(std::move(camera));
  const fs::path imu = find_table_in_any_case(folder, "imu");
  if (options.wants_own_imus() && !imu.empty())
    recording.imus.push_back(read_stray_imu(imu, findings));
  return recording;
}

}  // namespace

extern const RecordingFormat kStrayScanner{"a Stray Scanner folder", is_stray_recording,
                                           open_stray_recording};

}  // namespace boresight::io
