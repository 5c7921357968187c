// Recognises the files that the user named, and puts one calibration together from them.

#include "io/calibrations/loading.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/text/text_file.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

const CalibrationFormat* find_calibration_format(std::string_view text) {
  for (const CalibrationFormat* format : calibration_formats()) {
    if (format->recognises != nullptr && format->recognises(text)) return format;
  }
  return nullptr;
}

/// Whether the text describes an IMU and no camera.
bool is_imu_description(std::string_view text) {
  return has_yaml_key(text, "gyroscope_noise_density") && find_calibration_format(text) == nullptr;
}

/// Files that lie beside calibrations, and are mistaken for them.
void refuse_near_miss(std::string_view text, const fs::path& path) {
  if (text.find_first_not_of(" \t\r\n") == std::string_view::npos) {
    throw Error(path, "the file is empty", "Check that it was saved");
  }
  if (text.starts_with("Calibration results")) {
    throw Error(path, "this is Kalibr's text report, which does not hold the image size",
                "Give the camchain.yaml that was written with it");
  }
  if (is_imu_description(text)) {
    throw Error(path, "it describes an IMU, and no camera",
                "Give the cameras' calibration, and this file with " + setting("imu"));
  }
  if (has_yaml_key(text, "target_type") || has_yaml_key(text, "tagCols")) {
    throw Error(path, "it describes a board, and no camera", "Give the cameras' calibration");
  }
  if (has_yaml_key(text, "sensor_type") || has_yaml_key(text, "T_BS")) {
    throw Error(path, "it describes a sensor with no camera intrinsics",
                "Give the sensor.yaml of a calibrated camera");
  }
}

/// Spares reading the images and bags that share the folder.
bool may_be_calibration(const fs::path& file) {
  static const std::set<std::string> kExtensions{
      ".yaml", ".yml", ".json", ".xml", ".ini", ".txt", ".info", ".cameramodel", ".conf", ".edex"};
  std::error_code error;
  return kExtensions.contains(to_lower(file.extension().native())) &&
         fs::file_size(file, error) <= limits::kSettingsBytes && !error;
}

/// The format of a file's text. Throws an Error that says what the file is instead, if it can tell.
const CalibrationFormat& format_of(std::string_view text, const fs::path& path) {
  if (const CalibrationFormat* format = find_calibration_format(text)) return *format;
  refuse_near_miss(text, path);
  std::vector<std::string_view> titles;
  for (const CalibrationFormat* format : calibration_formats()) {
    if (format->read != nullptr) titles.push_back(format->title);
  }
  throw Error(path, "this is not a camera calibration in a known format",
              fmt::format("Give one of: {}", fmt::join(titles, ", ")));
}

/// The files that make up a folder's calibration: all files of the first format in the registry
/// that has any, or else EuRoC's camN/sensor.yaml. Throws Error if there is none.
std::vector<fs::path> calibration_files_in(const fs::path& folder) {
  std::vector<std::pair<const CalibrationFormat*, fs::path>> found;
  for (const fs::path& file : list_folder(folder)) {
    if (may_be_calibration(file))
      found.emplace_back(find_calibration_format(read_text(file)), file);
  }
  std::vector<fs::path> files;
  for (const CalibrationFormat* format : calibration_formats()) {
    for (const auto& [own, file] : found) {
      if (own == format) files.push_back(file);
    }
    if (files.empty()) continue;
    if (format->name == "kalibr" && is_present(folder / "imu.yaml")) {
      files.push_back(folder / "imu.yaml");
    }
    return files;
  }
  for (const auto& entry : list_folder(is_folder(folder / "mav0") ? folder / "mav0" : folder)) {
    if (base_name(entry).starts_with("cam") && is_present(entry / "sensor.yaml"))
      files.push_back(entry / "sensor.yaml");
  }
  if (files.empty()) throw Error(folder, "this folder holds no calibration", "Name the file");
  return files;
}

struct NamedInputs {
  std::vector<fs::path> cameras;
  std::vector<fs::path> imus;
};

NamedInputs sort_named_inputs(std::span<const fs::path> paths) {
  NamedInputs inputs;
  for (const fs::path& path : paths) {
    for (const auto& file : is_folder(path) ? calibration_files_in(path) : std::vector{path}) {
      (is_imu_description(read_text(file)) ? inputs.imus : inputs.cameras).push_back(file);
    }
  }
  if (inputs.imus.size() > 1) {
    throw Error(inputs.imus[1], "this is a second IMU's file", "Give the first IMU's alone");
  }
  // With no camera's file, reading the IMU's as one says what is wrong.
  if (inputs.cameras.empty()) std::swap(inputs.cameras, inputs.imus);
  if (inputs.cameras.empty()) throw Error("", "no calibration was named", "Name a file");
  return inputs;
}

void join_camera(Rig& rig, const CalibrationSource& first, const Rig& part,
                 const CalibrationSource& source) {
  if (first.shared_frame.empty() || source.shared_frame != first.shared_frame) {
    throw Error(
        source.path,
        fmt::format("it and {} are not two cameras placed in one frame, so they make no rig",
                    first.path.native()),
        "Name one file at a time");
  }
  Camera camera = part.cameras.front();
  for (const Camera& other : rig.cameras) {
    if ((other.T_cam_body.inverse().t - camera.T_cam_body.inverse().t).norm() < 1e-9) {
      throw Error(source.path,
                  "it puts its camera exactly where another is, so the files do not say how the "
                  "cameras are placed",
                  "Name one file at a time, or calibrate the cameras together");
    }
  }
  rig.cameras.push_back(camera);
}

void take_imu_file(LoadedCalibration& loaded, const fs::path& file) {
  const Imu given = read_kalibr_imu(file, loaded.findings);
  loaded.files.push_back(file);
  Rig& rig = loaded.calibration.rig;
  if (!rig.has_imu()) {
    loaded.findings.push_back(
        {rules::kImuFileNotUsed, Severity::kWarn,
         fmt::format("The calibration does not place an IMU, so {} was not used.", file.native()),
         "Calibrate from a recording that has IMU samples."});
    return;
  }
  Imu& imu = rig.imus.front();
  imu.noise = given.noise;
  if (has_yaml_key(read_text(file), "rostopic")) imu.topic = given.topic;
  if (!given.intrinsics.is_ideal()) imu.intrinsics = given.intrinsics;
  take_imu_time_shift(file, rig, loaded.findings);
  erase_findings(loaded.findings, rules::kImuRateAssumed);
}

void complete_rig(Rig& rig) {
  if (!rig.has_imu()) refer_to_first_camera(rig);
  // Commands choose cameras by name, so names that repeat are of no use.
  const bool are_named = std::ranges::all_of(rig.cameras, [&](const Camera& camera) {
    return !camera.name.empty() && std::ranges::count(rig.cameras, camera.name, &Camera::name) == 1;
  });
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    Camera& camera = rig.cameras[i];
    if (!are_named) camera.name = default_camera_name(i);
    if (camera.topic.empty()) camera.topic = default_camera_topic(i);
  }
}

/// A calibration at one resolution is often filed under another.
void report_doubtful_sizes(const Rig& rig, Findings& findings) {
  for (const Camera& camera : rig.cameras) {
    const Vec2 axis = camera.lens.parameters().segment<2>(2);
    const Vec2 sides(camera.size.width, camera.size.height);
    const Vec2 offset = (axis - camera.size.centre()).cwiseQuotient(sides);
    if (offset.cwiseAbs().maxCoeff() < rules::kImageSizeDoubtful.warn) continue;
    findings.push_back(
        {rules::kImageSizeDoubtful, Severity::kWarn,
         fmt::format(
             "{}'s principal point, ({:.0f}, {:.0f}), is far from the centre of its {} x {} image.",
             camera.name, axis.x(), axis.y(), camera.size.width, camera.size.height),
         "Unless the image is cropped, check that the size is the calibrated one, width first."});
  }
}

void note_source(LoadedCalibration& loaded, const CalibrationSource& source) {
  append(loaded.findings, source.findings);
  const auto note = [&](const fs::path& file) {
    if (std::ranges::count(loaded.files, file) == 0) loaded.files.push_back(file);
  };
  note(source.path);
  std::ranges::for_each(source.other_files, note);
}

}  // namespace

bool holds_calibration_file(const fs::path& folder) {
  return std::ranges::any_of(list_folder(folder), [](const fs::path& file) {
    return may_be_calibration(file) && find_calibration_format(read_text(file)) != nullptr;
  });
}

void complete_loaded(LoadedCalibration& loaded, const CalibrationSource& source,
                     const fs::path& imu_file) {
  note_source(loaded, source);
  complete_rig(loaded.calibration.rig);
  report_doubtful_sizes(loaded.calibration.rig, loaded.findings);
  if (!imu_file.empty()) take_imu_file(loaded, imu_file);
}

LoadedCalibration load_calibration_texts(std::span<const fs::path> paths,
                                         const fs::path& imu_file) {
  const NamedInputs inputs = sort_named_inputs(paths);
  CalibrationSource first{inputs.cameras.front(),
                          read_text(inputs.cameras.front()),
                          {inputs.cameras.begin() + 1, inputs.cameras.end()}};
  const CalibrationFormat& format = format_of(first.text, first.path);
  LoadedCalibration loaded{format.read(first), format.name};
  Rig& rig = loaded.calibration.rig;
  if (!first.shared_frame.empty() && !rig.has_imu() &&
      !rig.cameras.front().T_cam_body.matrix().isIdentity(1e-12)) {
    first.leave_out("the first camera's pose in a frame that is no sensor's", Severity::kInfo);
  }
  note_source(loaded, first);
  for (const fs::path& path : first.companions) {
    CalibrationSource source{.path = path, .text = read_text(path), .joins_rig = true};
    const Rig part = format_of(source.text, path).read(source).rig;
    join_camera(rig, first, part, source);
    note_source(loaded, source);
  }
  if (!format.limits.has(Trait::kEverything)) {
    complete_rig(rig);
    report_doubtful_sizes(rig, loaded.findings);
  }
  for (const VideoMode& mode : first.modes) complete_rig(loaded.modes.emplace_back(mode).rig);
  for (const fs::path& file : inputs.imus) {
    if (std::ranges::count(loaded.files, file) == 0) take_imu_file(loaded, file);
  }
  if (!imu_file.empty()) take_imu_file(loaded, imu_file);
  return loaded;
}

}  // namespace boresight::io
