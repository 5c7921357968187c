#include "io/recordings/unused_streams.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/images/image_file.h"
#include "io/recordings/frame_tables.h"
#include "io/text/table.h"
#include "io/video/video_file.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;
using StreamKind = UnusedStream::Kind;

bool has_extension_among(const fs::path& file, std::initializer_list<std::string_view> extensions) {
  return std::ranges::count(extensions, to_lower(file.extension().native())) > 0;
}

/// By its name, or else by its headings.
bool is_inertial_table(const fs::path& file) {
  try {
    const Table table(file);
    if (table.layout().width < 3) return false;
    if (names_an_imu(file.filename().native())) return true;
    const auto has = [&](std::vector<std::string_view> words) {
      return table.has_heading({std::move(words), 'z'});
    };
    // A trajectory may have columns for rates, or for the sensors' biases.
    const bool is_trajectory = has({"p", "pos"});
    return !is_trajectory &&
           (has({"gyr"}) || (has({"omega", "angular", "w", "g"}) && has({"acc", "a"})));
  } catch (const Error&) {
    return false;
  }
}

bool is_inertial_file(const fs::path& file) {
  // Gyroflow's, PX4's, Betaflight's and VideoIMUCapture's logs.
  if (has_extension_among(file, {".gcsv", ".ulg", ".bbl", ".bfl", ".pb3"})) return true;
  if (has_table_extension(file)) return is_inertial_table(file);
  if (!names_an_imu(file.filename().native())) return false;
  if (has_extension_among(file, {".json"})) {
    constexpr std::uintmax_t kLargestSettings = 1 << 16;
    std::error_code error;
    return fs::file_size(file, error) > kLargestSettings && !error;
  }
  return !has_image_extension(file) &&
         !has_extension_among(
             file, {".yaml", ".yml", ".xml",  ".ini",   ".conf",   ".calib", ".md",  ".pdf",
                    ".html", ".svg", ".py",   ".sh",    ".launch", ".docx",  ".odt", ".rst",
                    ".cpp",  ".h",   ".urdf", ".xacro", ".stl",    ".step"});
}

class FolderSurvey {
 public:
  FolderSurvey(std::span<const fs::path> inputs, const RecordingOptions& options,
               Recording& recording)
      : unused_(recording.unused) {
    for (const fs::path& path : options.selection.files_with({inputs.begin(), inputs.end()}))
      mark_seen(path);
    for (const fs::path& path : recording.files_seen) mark_seen(path);
    for (const CameraStream& camera : recording.cameras) mark_seen(camera.origin);
    for (const ImuStream& imu : recording.imus) mark_seen(imu.origin);
  }

  void look_in(const fs::path& folder, int depth) {
    constexpr int kDeepest = 3;
    for (const fs::path& entry : entries_of(folder)) {
      if (has_image_extension(entry) || is_seen(entry)) continue;
      if (!is_folder(entry)) {
        look_at_file(entry);
      } else if (is_present(entry / "summary.json")) {
        continue;  // Our own results.
      } else if (holds_frames(entry)) {
        add(StreamKind::kCamera, entry);
      } else if (names_an_imu(base_name(entry)) && !holds_seen(entry)) {
        add(StreamKind::kImu, entry);
      } else if (depth < kDeepest) {
        look_in(entry, depth + 1);
      }
    }
  }

  /// Other recordings may share a file's folder, so only what bears its name or an IMU's counts.
  void look_beside(const fs::path& file) {
    for (const fs::path& entry : entries_of(folder_of(file))) {
      const std::string name = to_lower(entry.filename().native());
      const bool is_akin = name.starts_with(to_lower(file.stem().native())) ||
                           (names_an_imu(name) && !has_extension_among(entry, {".gcsv"}));
      if (is_akin && !is_seen(entry) && !is_folder(entry) && !has_video_extension(entry) &&
          is_inertial_file(entry))
        add(StreamKind::kImu, entry);
    }
  }

 private:
  static std::vector<fs::path> entries_of(const fs::path& folder) {
    try {
      return list_folder(folder);
    } catch (const Error&) {
      return {};
    }
  }
  static fs::path normal(const fs::path& path) {
    std::error_code ignored;
    return (fs::absolute(path, ignored) / "").lexically_normal();
  }
  /// A picture or two, such as a plot or a photograph of the rig, is no camera's.
  static bool holds_frames(const fs::path& folder) {
    constexpr int kFewestFrames = 3;
    int images = 0;
    find_entry(folder, [&](const std::string& name) {
      images += has_image_extension(name) ? 1 : 0;
      return false;
    });
    return images >= kFewestFrames;
  }

  void mark_seen(const fs::path& path) {
    if (!path.empty()) seen_.insert(normal(path));
  }
  bool is_seen(const fs::path& path) const { return seen_.contains(normal(path)); }
  bool holds_seen(const fs::path& folder) const {
    const std::string own = normal(folder);
    const auto next = seen_.lower_bound(own);
    return next != seen_.end() && next->starts_with(own);
  }

  void look_at_file(const fs::path& file) {
    // A folder with a table for each frame, as of poses, is not worth opening whole.
    constexpr std::size_t kMostFiles = 200;
    if (has_video_extension(file) ||
        has_extension_among(file, {".360", ".svo", ".svo2", ".aedat4", ".bag", ".db3", ".mcap"})) {
      add(StreamKind::kCamera, file);
    } else if ((names_an_imu(file.filename().native()) || ++files_opened_ < kMostFiles) &&
               is_inertial_file(file)) {
      add(StreamKind::kImu, file);
    }
  }

  void add(StreamKind kind, const fs::path& path) {
    mark_seen(path);
    const bool is_imu = kind == StreamKind::kImu;
    unused_.push_back({kind, path, "no layout that was recognised has a place for it",
                       is_imu ? "If it is this rig's IMU, give it with " + setting("imu-data") +
                                    ", as a table of stamp, angular rate and specific force."
                              : "To use it, name it as a further input.",
                       !is_imu});
  }

  std::vector<UnusedStream>& unused_;
  std::set<std::string> seen_;
  std::size_t files_opened_ = 0;
};

}  // namespace

bool names_an_imu(std::string_view name) {
  return std::ranges::any_of(parse_heading(name).words, [](const std::string& word) {
    constexpr std::array kWords{"acc", "accl", "gyr", "inertial"};
    return word.starts_with("gyro") || word.starts_with("accel") || word.starts_with("imu") ||
           std::ranges::count(kWords, word) > 0;
  });
}

void report_unused_streams(std::span<const fs::path> inputs, const RecordingOptions& options,
                           Recording& recording) {
  FolderSurvey survey(inputs, options, recording);
  for (const fs::path& input : inputs) {
    if (is_folder(input)) survey.look_in(input, 0);
    if (has_video_extension(input) && recording.imus.empty()) survey.look_beside(input);
  }
  std::vector<UnusedStream> unused = std::exchange(recording.unused, {});
  // To ask for no IMU, or for a particular one, is to leave the others out.
  if (!options.wants_own_imus())
    std::erase_if(unused, [](const UnusedStream& one) { return one.kind == StreamKind::kImu; });
  while (!unused.empty()) {
    const UnusedStream first = unused.front();
    const auto is_alike = [&](const UnusedStream& one) {
      return one.kind == first.kind && one.why == first.why && one.is_minor == first.is_minor;
    };
    constexpr std::size_t kMostNamed = 6;
    std::vector<std::string> origins;
    for (const UnusedStream& one : unused) {
      if (is_alike(one) && origins.size() < kMostNamed) origins.push_back(one.origin);
    }
    const std::size_t count = std::erase_if(unused, is_alike);
    const bool is_imu = first.kind == StreamKind::kImu;
    const bool matters = !first.is_minor && (!is_imu || recording.imus.empty());
    recording.findings.push_back(
        {rules::kUnusedStream, matters ? Severity::kWarn : Severity::kInfo,
         fmt::format("Left out what may be {}, as {}: {}{}.", is_imu ? "an IMU" : "a camera",
                     first.why, fmt::join(origins, "; "),
                     count > kMostNamed ? fmt::format("; and {} more", count - kMostNamed) : ""),
         first.advice});
  }
}

}  // namespace boresight::io
