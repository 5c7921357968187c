// The MARS logger for phones: movie.mp4, frame_timestamps.txt, gyro_accel.csv and
// movie_metadata.csv. Stamps are the sensors'; the Unix times beside them jitter.

#include "core/catalogue/causes.h"
#include "core/error.h"
#include "io/recordings/capture_notes.h"
#include "io/recordings/formats.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/imu_table.h"
#include "io/recordings/video_cameras.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

/// Android stamps the start of the first row's exposure.
CaptureNotes read_mars_metadata(const fs::path& path, Findings& findings) {
  CaptureNotes notes{.mark = ExposureMark::kStart};
  try {
    Table table(path);
    std::vector<Column> columns{frame_stamp_column()};
    for (const std::string_view word : {"exposure", "readout"}) {
      if (!table.has_heading({{word}})) break;
      columns.push_back({word, CellType::kCounts, {{word}}});
    }
    if (columns.size() == 1) return notes;
    Findings of_other_frames;
    table.read(columns, of_other_frames, [&](Row row) {
      const auto seconds = [&](std::size_t column) {
        return row[column].number * to_seconds(stamp_unit_named(table.unit(column)).value_or(1));
      };
      notes.exposures.push_back({row[0].integer, seconds(1)});
      if (row.size() > 2) notes.readout = seconds(2);
    });
  } catch (const Error& error) {
    findings.push_back({rules::kExposuresNotUsed, Severity::kInfo,
                        error.place() + " was not used: " + error.cause() + '.',
                        error.remedy() + '.'});
    return {};
  }
  return notes;
}

/// On iOS the metadata alone has the frames' stamps.
fs::path mars_stamp_table(const fs::path& folder) {
  const fs::path own = find_table_in_any_case(folder, "frame_timestamps");
  return own.empty() ? find_table_in_any_case(folder, "movie_metadata") : own;
}

bool is_mars_recording(const fs::path& input) {
  const fs::path folder = logger_folder(input, "movie");
  return !folder.empty() && !find_table_in_any_case(folder, "gyro_accel").empty() &&
         !find_video(folder, "movie").empty() && !mars_stamp_table(folder).empty();
}

Recording open_mars_recording(std::span<const fs::path> inputs, const RecordingOptions& options) {
  const fs::path folder = logger_folder(inputs.front(), "movie");
  Recording recording;
  Findings& findings = recording.findings;
  CameraStream camera = open_video_camera(find_video(folder, "movie"), options.progress, recording);
  const fs::path stamps = mars_stamp_table(folder);
  stamp_frames(camera, read_frame_stamps(stamps, findings), stamps, findings);
  if (const fs::path table = find_table_in_any_case(folder, "movie_metadata"); !table.empty()) {
    CaptureNotes notes = read_mars_metadata(table, findings);
    // The app turns the sensor's landscape image to suit the way that the phone is held.
    notes.reads_sideways = camera.size.height > camera.size.width;
    apply_capture_notes(notes, camera);
  }
  recording.cameras.push_back(std::move(camera));
  if (options.wants_own_imus())
    recording.imus.push_back(
        read_imu_table(find_table_in_any_case(folder, "gyro_accel"), findings, options));
  return recording;
}

}  // namespace

extern const RecordingFormat kMarsLogger{"a MARS logger's folder", is_mars_recording,
                                         open_mars_recording};

}  // namespace boresight::io
