// ROS's camera_info as INI, a file for each camera: a heading, then numbers on the lines below it.
// It names no lens model, so it is always radial-tangential.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/camera_info.h"
#include "io/calibrations/shared/ros_names.h"
#include "io/calibrations/shared/text_lines.h"

namespace boresight::io {
namespace {

constexpr std::string_view kRosIniTitle = "ROS's camera_info INI";

std::string ini_entry(std::string_view heading, const MatX& matrix) {
  std::string text = fmt::format("\n{}\n", heading);
  for (int row = 0; row < matrix.rows(); ++row)
    text += spaced_numbers(matrix.row(row).transpose()) + '\n';
  return text;
}

std::vector<NamedFile> write_ros_ini(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  const std::vector<std::string> names = ros_sensor_names(rig, kRosIniTitle, findings);
  std::vector<NamedFile> files;
  for (const Rectification& rectification : rectifications(rig, kRosIniTitle, findings)) {
    const std::size_t i = files.size();
    const Camera& camera = rig.cameras[i];
    files.push_back(
        {default_camera_name(i) + ".ini",
         fmt::format("[image]\n\nwidth\n{}\n\nheight\n{}\n\n[{}]\n{}{}{}{}", camera.size.width,
                     camera.size.height, names[i],
                     ini_entry("camera matrix", camera_matrix(camera.lens)),
                     ini_entry("distortion", camera_info_coefficients(camera.lens).transpose()),
                     ini_entry("rectification", rectification.R),
                     ini_entry("projection", rectification.P))});
  }
  return files;
}

struct IniFile {
  std::filesystem::path path;
  std::string camera_name;
  /// By heading: all the words below it, as one line at the heading's place.
  std::map<std::string, WordLine> entries;

  const WordLine& entry(const std::string& heading) const {
    const auto found = entries.find(heading);
    if (found != entries.end()) return found->second;
    throw Error(path, in_quotes(heading) + " is missing", "Check that the file is whole");
  }

  MatX matrix(const std::string& heading, int rows, int cols) const {
    const WordLine& line = entry(heading);
    if (std::ssize(line.words) != rows * cols) {
      line.place.fail("it has " + count_of(line.words.size(), "number"),
                      fmt::format("Give {}", rows * cols));
    }
    return MatX::Map(line.numbers(0, line.words.size()).data(), cols, rows).transpose();
  }
};

IniFile parse_ini(const CalibrationSource& source) {
  IniFile ini{source.path};
  WordLine* current = nullptr;
  for (const WordLine& line : word_lines(source.text, source.path)) {
    const std::string text = fmt::format("{}", fmt::join(line.words, " "));
    if (text.starts_with('[') && text.ends_with(']')) {
      ini.camera_name = text.substr(1, text.size() - 2);  // The camera's section is the last.
      current = nullptr;
    } else if (current != nullptr && text.find_first_of("+-.0123456789") == 0) {
      current->words.insert(current->words.end(), line.words.begin(), line.words.end());
    } else {
      const auto [entry, is_new] = ini.entries.emplace(text, WordLine{.place = line.place});
      if (!is_new)
        line.place.fail(in_quotes(text) + " is given twice",
                        "Put each camera in a file of its own");
      current = &entry->second;
    }
  }
  return ini;
}

Calibration read_ros_ini(CalibrationSource& source) {
  const IniFile ini = parse_ini(source);
  const WordLine& distortion = ini.entry("distortion");
  const std::size_t count = distortion.words.size();
  if (count != 5 && count != 8)
    distortion.place.fail("it has " + count_of(count, "number"), "Give 5 or 8");
  Camera camera{
      .name = ini.camera_name,
      .size = {ini.entry("width").integer(0, 1, kLongestImageSide),
               ini.entry("height").integer(0, 1, kLongestImageSide)},
      .lens = checked_distorted_lens(distortion.place, kRadtanModel,
                                     checked_camera_matrix(ini.entry("camera matrix").place,
                                                           ini.matrix("camera matrix", 3, 3)),
                                     distortion.numbers(0, count))};
  camera.T_cam_body =
      pose_from_rectification({ini.matrix("rectification", 3, 3), ini.matrix("projection", 3, 4)},
                              camera.lens, source.path.native(), source);
  if (ini.entries.contains("translation"))
    source.leave_out("a pose under [externals]", Severity::kInfo);
  return {{.cameras = {camera}}};
}

bool is_ros_ini(std::string_view text) {
  return text.find("[image]") != std::string_view::npos &&
         text.find("camera matrix") != std::string_view::npos;
}

const FormatLimits kRosIniLimits{{kRadtanModel, kRadtan5Model, kRadtan8Model}, {Trait::kNames}};

}  // namespace

extern const CalibrationFormat kRosIniFormat{"ros-ini",  kRosIniTitle, kRosIniLimits,
                                             is_ros_ini, read_ros_ini, write_ros_ini};

}  // namespace boresight::io
