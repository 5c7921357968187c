// The EuRoC/ASL layout: a folder for each sensor, with or without mav0/ above them.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include <exception>
#include <iterator>
#include "core/catalogue/odometry.h"
#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"
#include "io/images/image_file.h"
#include "io/recordings/formats.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/imu_table.h"
#include "io/recordings/point_tables.h"
#include "io/text/stamps.h"
#include "io/text/table.h"
#include "io/text/yaml_values.h"
#include "io/trajectory_file.h"
#include "math/parallel/loops.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

/// Whether the folder is called `kind` and a number.
bool is_numbered(const fs::path& folder, std::string_view kind) {
  const std::string name = base_name(folder);
  return name.starts_with(kind) && name.size() > kind.size() &&
         std::ranges::all_of(name.substr(kind.size()), is_digit) && is_folder(folder);
}

bool has_sensor_data(const fs::path& folder) {
  return std::ranges::any_of(
             std::array{"data", "corners", "tracks"},
             [&](const char* name) { return is_present(find_table(folder, name)); }) ||
         (is_numbered(folder, "cam") && is_folder(folder / "data"));
}

/// Empty if the input is not in this layout. It may itself be one sensor's folder.
std::vector<fs::path> sensor_folders(const fs::path& input) {
  if (!is_folder(input)) return {};
  std::vector<fs::path> folders = list_folder(is_folder(input / "mav0") ? input / "mav0" : input);
  std::erase_if(folders, [](const fs::path& folder) {
    return !is_numbered(folder, "cam") && !is_numbered(folder, "imu");
  });
  if (std::ranges::any_of(folders, has_sensor_data)) return folders;
  const bool is_sensor = is_numbered(input, "cam") || is_numbered(input, "imu") ||
                         is_folder(input / "data") || is_present(find_table(input, "corners"));
  if (is_sensor && has_sensor_data(input)) return {input};
  return {};
}

std::optional<YamlNode> load_sensor_file(const fs::path& folder) {
  if (!is_present(folder / "sensor.yaml")) return std::nullopt;
  return YamlNode::load(folder / "sensor.yaml");
}

/// Finds listed images in their folder, also after they were converted to another format.
class ImageFinder {
 public:
  explicit ImageFinder(fs::path folder) : folder_(std::move(folder)) {}

  /// Empty if there is none.
  fs::path find(const std::string& name) {
    if (fs::path listed = folder_ / name; is_present(listed)) return listed;
    if (!by_stem_) {
      by_stem_.emplace();
      for (const fs::path& file : images_in(folder_)) by_stem_->try_emplace(file.stem(), file);
    }
    const fs::path file_name = fs::path(name).filename();
    const auto found = by_stem_->find(has_image_extension(name) ? file_name.stem() : file_name);
    return found == by_stem_->end() ? fs::path() : found->second;
  }

 private:
  fs::path folder_;
  std::optional<std::map<std::string, fs::path>> by_stem_;
};

void read_image_list(const fs::path& folder, CameraStream& camera, Findings& findings) {
  struct ListedImage {
    Stamp stamp;
    std::string name;
    bool operator==(const ListedImage&) const = default;
  };
  const fs::path list = find_table(folder, "data");
  const std::array columns{
      frame_stamp_column(),
      Column{"file name", CellType::kText, {{"file", "name", "image", "img", "path"}}}};
  std::vector<ListedImage> images;
  Table(list).read(columns, findings, [&](Row row) {
    images.push_back({row[0].integer, std::string(row[1].text)});
  });
  if (images.empty()) {
    throw Error(list, "it lists no images",
                "Record again with this camera running, or remove its folder");
  }
  put_in_order(images, list, findings, std::equal_to());
  ImageFinder finder(is_folder(folder / "data") ? folder / "data" : folder);
  std::vector<fs::path> files;
  std::string first_absent;
  for (const ListedImage& image : images) {
    fs::path file = finder.find(image.name);
    if (file.empty() && first_absent.empty()) first_absent = in_quotes(image.name);
    if (file.empty()) continue;
    camera.stamps.push_back(image.stamp);
    files.push_back(std::move(file));
  }
  if (files.empty()) {
    throw Error(list,
                fmt::format("none of its {} images can be read ({} is absent, like the rest)",
                            images.size(), first_absent),
                "Check that the images were copied whole, under the names that are listed");
  }
  if (files.size() < images.size()) {
    findings.push_back(
        {rules::kSkippedImages, Severity::kWarn,
         fmt::format("{} lists {}, of which {} {} absent, first {}. {} {} read.", list.native(),
                     count_of(images.size(), "image"), images.size() - files.size(),
                     images.size() - files.size() == 1 ? "is" : "are", first_absent, files.size(),
                     files.size() == 1 ? "is" : "are"),
         "Check that the recording was copied whole."});
  }
  set_image_files(camera, files);
}

CameraStream open_camera(const fs::path& folder, Findings& findings) {
  const std::optional<YamlNode> sensor = load_sensor_file(folder);
  const bool has_list = is_present(find_table(folder, "data"));
  const bool has_images = has_list && is_folder(folder / "data");
  CameraStream camera;
  const bool has_corners = is_present(find_table(folder, "corners"));
  const bool has_tracks = is_present(find_table(folder, "tracks"));
  if ((has_corners || has_tracks) && !has_images) {
    if (!sensor) {
      throw Error(folder / "sensor.yaml",
                  "there is no such file, and corners or tracks need the image size",
                  "Write one with the line 'resolution: [WIDTH, HEIGHT]'");
    }
    camera.size = read_resolution((*sensor)["resolution"]);
    if (has_corners) read_corner_tables(folder, camera, findings);
    if (has_tracks) camera.tracks = read_track_table(find_table(folder, "tracks"), findings);
    if (!has_corners) {
      for (const FeatureFrame& frame : camera.tracks) camera.stamps.push_back(frame.stamp);
    }
  } else if (has_list) {
    read_image_list(folder, camera, findings);
  } else {
    const std::vector<fs::path> files =
        images_below(is_folder(folder / "data") ? folder / "data" : folder);
    if (files.empty())
      throw Error(folder, "it holds no images and no corners.csv",
                  "Record again with this camera running, or remove its folder");
    camera = camera_of_files(files, "", folder);
  }
  camera.origin = folder;
  camera.topic = image_topic(base_name(folder));
  if (sensor) {
    camera.topic = text_or(*sensor, "rostopic", camera.topic);
    if (const auto timed = sensor->find("timed")) camera.timed = camera.timed && timed->boolean();
  }
  return camera;
}

ImuStream open_imu(const fs::path& folder, const RecordingOptions& options, Findings& findings) {
  ImuStream imu = read_imu_table(find_table(folder, "data"), findings, options);
  imu.topic = '/' + base_name(folder);
  if (const auto sensor = load_sensor_file(folder)) {
    imu.topic = text_or(*sensor, "rostopic", imu.topic);
    if (const auto rate = sensor->find("rate_hz")) imu.stated_rate_hz = parse_number(rate->text());
    if (const auto share = sensor->find("accel_independence"))
      imu.accel_independence = std::min(1.0, share->positive_number());
  }
  return imu;
}

std::optional<PoseTrack> open_truth(const fs::path& input, Findings& findings) {
  const fs::path sensors = is_folder(input / "mav0") ? input / "mav0" : input;
  for (const fs::path& file : {sensors / "state_groundtruth_estimate0/data.csv",
                               sensors / "mocap0/data.csv", input / "truth/trajectory.txt"}) {
    if (!is_present(file)) continue;
    try {
      return read_trajectory(file, findings);
    } catch (const Error& error) {
      findings.push_back({rules::kTruthNotUsed, Severity::kInfo,
                          error.place() + ": " + error.cause() + ".", error.remedy() + "."});
    }
  }
  return std::nullopt;
}

bool is_euroc_folder(const fs::path& input) {
  return !sensor_folders(input).empty();
}

Recording open_euroc_folder(std::span<const fs::path> inputs, const RecordingOptions& options) {
  const fs::path& input = inputs.front();
  Recording recording;
  const std::vector<fs::path> folders = sensor_folders(input);
  std::vector<Recording> parts(folders.size());
  std::vector<std::exception_ptr> faults(folders.size());
  parallel_for(folders.size(), [&](std::size_t i) {
    try {
      if (!is_numbered(folders[i], "imu")) {
        parts[i].cameras.push_back(open_camera(folders[i], parts[i].findings));
      } else if (options.wants_own_imus()) {
        parts[i].imus.push_back(open_imu(folders[i], options, parts[i].findings));
      }
    } catch (const Error&) {
      faults[i] = std::current_exception();
    }
  });
  // In order, so that it is always the first sensor's fault that is reported.
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (faults[i]) std::rethrow_exception(faults[i]);
    std::ranges::move(parts[i].cameras, std::back_inserter(recording.cameras));
    std::ranges::move(parts[i].imus, std::back_inserter(recording.imus));
    append(recording.findings, parts[i].findings);
  }
  if (recording.imus.empty()) add_loose_imus(input, options, recording);
  if (options.read_truth) recording.truth = open_truth(input, recording.findings);
  return recording;
}

}  // namespace

extern const RecordingFormat kEurocFolder{"an EuRoC folder (mav0/cam0/data.csv)", is_euroc_folder,
                                          open_euroc_folder};

}  // namespace boresight::io
