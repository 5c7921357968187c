// Video files, with a table of stamps, with their camera's own telemetry, or with neither.

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/recordings/capture_notes.h"
#include "io/recordings/formats.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/gopro_chapters.h"
#include "io/recordings/inertial_sensors.h"
#include "io/recordings/video_cameras.h"
#include "io/telemetry/clock_fit.h"
#include "io/telemetry/gcsv.h"
#include "io/text/table.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> videos_of(const fs::path& input) {
  std::vector<fs::path> files = is_folder(input) ? list_folder(input) : std::vector{input};
  std::erase_if(files, [](const fs::path& f) { return !has_video_extension(f) || is_folder(f); });
  return files;
}

/// Empty if there is none.
fs::path stamp_file_beside(const fs::path& video) {
  constexpr std::size_t kImuColumns = 7;
  std::vector<std::string> stems;
  for (const char* ending : {"_timestamps", "_stamps", "_times", ".timestamps", ".stamps",
                             "-timestamps", "-stamps", ""}) {
    stems.push_back(video.stem().native() + ending);
  }
  stems.insert(stems.end(),
               {video.filename(), "timestamps", "stamps", "frame_timestamps", "times"});
  for (const std::string& stem : stems) {
    fs::path table = find_table(video.parent_path(), stem);
    if (!is_present(table)) continue;
    const std::size_t width = Table(table).layout().width;
    if (width > 0 && width < kImuColumns) return table;
  }
  return {};
}

/// One recording's video, while its clock is being settled.
struct OpenedVideo {
  fs::path file;
  std::vector<CameraStream> cameras;
  /// Its IMU's place in the recording, if the cameras are on that IMU's clock.
  std::optional<std::size_t> imu;

  Stamp start() const {
    Stamp first = cameras.front().stamps.front();
    for (const CameraStream& camera : cameras) first = std::min(first, camera.stamps.front());
    return first;
  }
  void shift(Stamp by) {
    for (CameraStream& camera : cameras) {
      for (Stamp& stamp : camera.stamps) stamp += by;
    }
  }
};

/// A Gyroflow log has no stamps for the frames. Its zero should be the video's start; if it plainly
/// is not, its first sample is taken to be.
void start_with_gcsv(const Telemetry& log, OpenedVideo& video, Findings& findings) {
  const Stamp length = video.cameras.front().stamps.back() - video.start();
  const Stamp first = log.gyro.front().stamp;
  const bool shares_zero = first < length / 2 && log.gyro.back().stamp > 0;
  video.shift((shares_zero ? 0 : first) - video.start());
  findings.push_back(
      {rules::kVideoWithoutStamps, Severity::kWarn,
       fmt::format(
           "{}: a Gyroflow log does not stamp the frames, so the video is taken to begin at "
           "its {}. Unless one device wrote both, a time shift found so holds for this "
           "recording only.",
           video.file.native(), shares_zero ? "time zero" : "first sample"),
       "If you have the frames' stamps, give them with " + setting("stamps") + "."});
}

bool is_insv(const fs::path& file) {
  return to_lower(file.extension().native()) == ".insv";
}

void report_two_lenses(const fs::path& file, CameraStream& camera) {
  if (!is_insv(file) || camera.size.width != 2 * camera.size.height) return;
  camera.notes.push_back({rules::kWideImages, Severity::kInfo,
                          camera.origin + ": its images are as wide as two round fisheye images.",
                          "If each holds both lenses, add " + setting("side-by-side") + "."});
}

/// What the file itself holds; if that has no IMU, a Gyroflow log beside it.
std::optional<Telemetry> telemetry_of(std::span<const Chapter> chapters, fs::path& source,
                                      const RecordingOptions& options, Findings& findings) {
  std::optional<Telemetry> own = read_embedded_telemetry(chapters, options.progress);
  const fs::path log = gcsv_beside(source);
  if (log.empty() || !options.wants_own_imus() || (own && !own->gyro.empty())) return own;
  source = log;
  Telemetry logged = read_gcsv(log, findings);
  if (own && !own->notes.stabilisation.empty()) logged.notes = own->notes;
  return logged;
}

/// `has_other_imu`: one that the user put beside the video, which its own then yields to.
OpenedVideo open_video(std::span<const fs::path> chapters, fs::path stamp_file, bool has_other_imu,
                       const RecordingOptions& options, Recording& recording) {
  Findings& findings = recording.findings;
  VideoCameras opened = open_video_cameras(chapters, options.progress, recording);
  OpenedVideo video{chapters.front(), std::move(opened.cameras)};
  fs::path source = video.file;
  Telemetry telemetry =
      telemetry_of(opened.chapters, source, options, findings).value_or(Telemetry());
  const bool is_gcsv_log = source != video.file;
  if (stamp_file.empty()) stamp_file = stamp_file_beside(video.file);
  const bool has_telemetry = !telemetry.source.empty();
  const bool takes_imu = has_telemetry && !has_other_imu && (stamp_file.empty() || is_gcsv_log);
  const bool is_on_device_clock = takes_imu && stamp_file.empty() && telemetry.gyro.size() > 1;
  if (is_on_device_clock && is_gcsv_log) start_with_gcsv(telemetry, video, findings);
  if (!is_on_device_clock) {
    video.shift(-video.start());
    telemetry.notes.exposures.clear();
  }
  for (std::size_t i = 0; i < video.cameras.size(); ++i) {
    CameraStream& camera = video.cameras[i];
    std::vector<Stamp> stamps = camera.stamps;
    if (!stamp_file.empty()) stamps = read_frame_stamps(stamp_file, findings);
    if (is_on_device_clock && !telemetry.frame_marks.empty())
      stamps = stamps_from_marks(stamps, opened.periods[i], telemetry.frame_marks);
    stamp_frames(camera, std::move(stamps), stamp_file.empty() ? video.file : stamp_file, findings);
    camera.has_own_clock = stamp_file.empty() && !is_on_device_clock;
    apply_capture_notes(telemetry.notes, camera);
    if (!options.selection.side_by_side) report_two_lenses(video.file, camera);
  }
  if (has_telemetry && !takes_imu) {
    recording.files_seen.push_back(source);
    recording.unused.push_back(
        {UnusedStream::Kind::kImu, fmt::format("{}, {}", source.native(), telemetry.source),
         has_other_imu ? "another IMU's table lies with the video"
                       : "the frames' stamps come from a table, on another clock",
         "To use it, give the video alone, with no table of stamps beside it."});
  } else if (takes_imu && options.wants_own_imus() &&
             add_imu_of_telemetry(std::move(telemetry), source, recording) && is_on_device_clock) {
    video.imu = recording.imus.size() - 1;
  }
  return video;
}

/// Two devices share no clock, so the best guess is that they began together. The files of an
/// Insta360's two lenses do, and only one of them holds the IMU.
void start_together(std::vector<OpenedVideo>& videos, Recording& recording) {
  const auto lead =
      std::ranges::find_if(videos, [](const OpenedVideo& v) { return v.imu.has_value(); });
  if (lead == videos.end()) return;
  for (OpenedVideo& video : videos) {
    if (&video == &*lead || (!video.imu && !video.cameras.front().has_own_clock)) continue;
    const Stamp by = lead->start() - video.start();
    video.shift(by);
    for (CameraStream& camera : video.cameras) camera.has_own_clock = false;
    if (video.imu) {
      for (ImuSample& sample : recording.imus[*video.imu].samples) sample.stamp += by;
    }
    const bool is_other_lens = !video.imu && is_insv(video.file);
    recording.findings.push_back(
        {rules::kVideoWithoutStamps, is_other_lens ? Severity::kInfo : Severity::kWarn,
         fmt::format(
             "{}: nothing ties its clock to that of {}, so they are taken to begin together.",
             video.file.native(), lead->file.native()),
         "If they are two recordings of one camera, name only one. If you have the frames' stamps, "
         "give them with " +
             setting("stamps") + "."});
  }
}

void report_chapters(std::span<const fs::path> chapters, Findings& findings) {
  if (chapters.size() < 2) return;
  findings.push_back(
      {rules::kJoinedChapters, Severity::kInfo,
       fmt::format("{} was joined with its later chapters, up to {}.", chapters.front().native(),
                   chapters.back().filename().native()),
       "To take only a part, give " + setting("from") + " and " + setting("to") + "."});
}

bool is_video(const fs::path& input) {
  return !videos_of(input).empty();
}

Recording open_videos(std::span<const fs::path> inputs, const RecordingOptions& options) {
  Recording recording;
  std::vector<fs::path> files;
  for (const fs::path& input : inputs) {
    for (const fs::path& file : videos_of(input)) files.push_back(file);
    if (is_folder(input)) add_loose_imus(input, options, recording);
  }
  std::vector<fs::path> stamp_files = options.selection.stamp_files;
  std::vector<std::vector<fs::path>> groups;
  if (stamp_files.empty()) groups = group_chapters(files);
  for (std::size_t i = 0; i < files.size() && !stamp_files.empty(); ++i)
    groups.push_back({files[i]});
  if (stamp_files.size() > 1 && stamp_files.size() != files.size()) {
    throw Error(stamp_files.front(),
                fmt::format("there are {} stamp files for {}", stamp_files.size(),
                            count_of(files.size(), "video")),
                "Give one for each video, in the same order, or one for all");
  }
  stamp_files.resize(files.size(), stamp_files.empty() ? fs::path() : fs::path(stamp_files[0]));
  const bool has_other_imu = !recording.imus.empty() || !options.selection.imu_data.empty();
  std::vector<OpenedVideo> videos;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    report_chapters(groups[i], recording.findings);
    videos.push_back(open_video(groups[i], stamp_files[i], has_other_imu, options, recording));
  }
  start_together(videos, recording);
  for (OpenedVideo& video : videos)
    std::ranges::move(video.cameras, std::back_inserter(recording.cameras));
  return recording;
}

}  // namespace

extern const RecordingFormat kVideos{"a video", is_video, open_videos, true};

fs::path gcsv_beside(const fs::path& video) {
  const std::string stem = to_lower(video.stem().native());
  const std::string whole = to_lower(video.filename().native());
  return find_entry(folder_of(video), [&](const std::string& name) {
    return name == stem + ".gcsv" || name == whole + ".gcsv" || name == stem + ".gcsv.gz";
  });
}

}  // namespace boresight::io
