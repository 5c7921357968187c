// A COLMAP model that has cameras and no images, and the same rig as rig_config.json for its
// rig_configurator. The top-left pixel's centre is at (0.5, 0.5) there. A rig's poses map from its
// first camera, with quaternions as w x y z.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <nlohmann/json.hpp>

#include "core/catalogue/formats.h"
#include "io/base/strings.h"
#include "io/calibrations/checks.h"
#include "io/calibrations/format.h"
#include "io/calibrations/shared/text_lines.h"
#include "io/text/text_file.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

struct ColmapLens {
  std::string_view model;  ///< Ours. Its parameters past COLMAP's are zero.
  std::string_view name;
  std::size_t count;
  bool one_focal_length = false;
};

constexpr std::array<ColmapLens, 11> kColmapLenses{
    {{kRadtanModel, "OPENCV", 8},
     {kEquidistantModel, "OPENCV_FISHEYE", 8},
     {kRadtan8Model, "FULL_OPENCV", 12},
     {kPinholeModel, "PINHOLE", 4},
     {"pinhole-fov", "FOV", 5},
     {"eucm-none", "EUCM", 6},
     {kPinholeModel, "SIMPLE_PINHOLE", 3, true},
     {kRadtanModel, "SIMPLE_RADIAL", 4, true},
     {kRadtanModel, "RADIAL", 5, true},
     {kEquidistantModel, "SIMPLE_RADIAL_FISHEYE", 4, true},
     {kEquidistantModel, "RADIAL_FISHEYE", 5, true}}};

constexpr double kColmapPixelCentre = 0.5;
constexpr int kLargestColmapId = 1'000'000'000;

std::vector<NamedFile> write_colmap(const Calibration& calibration, Findings& /*findings*/) {
  const std::vector<Camera>& cameras = calibration.rig.cameras;
  std::string lenses = "# CAMERA_ID MODEL WIDTH HEIGHT PARAMS[]\n";
  std::string rig = fmt::format(
      "# RIG_ID NUM_SENSORS REF_TYPE REF_ID, then each other's TYPE ID HAS_POSE QW QX QY QZ TX TY "
      "TZ\n"
      "1 {} CAMERA 1",
      cameras.size());
  nlohmann::json config;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    const Camera& camera = cameras[i];
    VecX parameters = camera.lens.parameters();
    parameters.segment<2>(2).array() += kColmapPixelCentre;
    const auto* kind = std::ranges::find(kColmapLenses, camera.lens.model(), &ColmapLens::model);
    lenses += fmt::format("{} {} {} {} {}\n", i + 1, kind->name, camera.size.width,
                          camera.size.height, spaced_numbers(parameters));
    const Vec<4> q = so3::to_quaternion(camera.T_cam_body.R);
    Vec<7> pose;
    pose << q.w(), q.head<3>(), camera.T_cam_body.t;
    nlohmann::json& entry = config["cameras"][i];
    entry = {{"image_prefix", default_camera_name(i) + '/'},
             {"camera_model_name", kind->name},
             {"camera_params", json_list(parameters)}};
    if (i == 0) {
      entry["ref_sensor"] = true;
      continue;
    }
    entry["cam_from_rig_rotation"] = json_list(pose.head<4>());
    entry["cam_from_rig_translation"] = json_list(pose.tail<3>());
    rig += fmt::format(" CAMERA {} 1 {}", i + 1, spaced_numbers(pose));
  }
  // COLMAP loads no model without these two, even if they list nothing.
  std::vector<NamedFile> files{{"cameras.txt", lenses},
                               {"images.txt", "# No images.\n"},
                               {"points3D.txt", "# No points.\n"},
                               {"rig_config.json", json_text(nlohmann::json::array({config}))}};
  if (cameras.size() > 1) files.push_back({"rigs.txt", rig + '\n'});
  return files;
}

Camera read_colmap_camera(const WordLine& line) {
  const auto* kind = std::ranges::find(kColmapLenses, line.word(1), &ColmapLens::name);
  if (kind == kColmapLenses.end()) {
    line.place.fail("Boresight cannot hold the lens model " + in_quotes(line.word(1)),
                    "Use a calibration with OPENCV, FULL_OPENCV or OPENCV_FISHEYE");
  }
  if (line.words.size() != 4 + kind->count) {
    line.place.fail(
        fmt::format("{} takes a width, a height and {} parameters", kind->name, kind->count),
        "Check the model's name and the numbers");
  }
  const VecX given = line.numbers(4, kind->count);
  VecX parameters = VecX::Zero(std::ssize(parameter_names_of(kind->model)));
  parameters[0] = given[0];
  parameters.segment(kind->one_focal_length ? 1 : 0, given.size()) = given;
  parameters.segment<2>(2).array() -= kColmapPixelCentre;
  return {.size = {line.integer(2, 1, kLongestImageSide), line.integer(3, 1, kLongestImageSide)},
          .lens = without_unused_coefficients(checked_lens(line.place, kind->model, parameters))};
}

/// The poses of the first rig's cameras, by id.
std::map<int, Pose> read_colmap_rig(const std::filesystem::path& file) {
  std::map<int, Pose> poses;
  const std::vector<WordLine> lines = word_lines(read_text(file), file);
  if (lines.empty()) return poses;
  const WordLine& line = lines.front();
  if (line.word(2) == "CAMERA") poses[line.integer(3, 0, kLargestColmapId)] = {};
  for (std::size_t at = 4; at < line.words.size(); at += 3) {
    if (line.integer(at + 2, 0, 1) == 0) continue;
    const VecX v = line.numbers(at + 3, 7);
    if (line.word(at) == "CAMERA") {
      poses[line.integer(at + 1, 0, kLargestColmapId)] = {
          checked_quaternion(line.place, {v[1], v[2], v[3], v[0]}), v.tail<3>()};
    }
    at += 7;
  }
  return poses;
}

Calibration read_colmap(CalibrationSource& source) {
  const std::vector<WordLine> lines = word_lines(source.text, source.path);
  if (lines.size() == 1) return {{.cameras = {read_colmap_camera(lines.front())}}};
  std::map<int, Pose> poses;
  if (!source.companions.empty()) {
    poses = read_colmap_rig(source.take_companion());
  } else if (is_present(source.path.parent_path() / "rigs.txt")) {
    poses = read_colmap_rig(source.beside("rigs.txt"));
  }
  Rig rig;
  for (const WordLine& line : lines) {
    const auto pose = poses.extract(line.integer(0, 0, kLargestColmapId));
    if (pose.empty()) {
      line.place.fail("there are several cameras, and no rigs.txt beside the file places this one",
                      "Keep only the line of the camera that you want");
    }
    rig.cameras.emplace_back(read_colmap_camera(line)).T_cam_body = pose.mapped();
  }
  source.findings.push_back(
      {rules::kUnitAssumed, Severity::kInfo,
       fmt::format("COLMAP's poses have no unit. Taken as metres, the first baseline is {:.4g} m.",
                   rig.T_a_b(0, 1).t.norm()),
       "If the rig came from a reconstruction, check its scale."});
  return {rig};
}

bool is_colmap(std::string_view text) {
  constexpr std::size_t kEnoughToTell = 4096;
  const std::vector<WordLine> lines = word_lines(text.substr(0, kEnoughToTell), "");
  if (lines.empty()) return false;
  const std::vector<std::string>& words = lines.front().words;
  return words.size() > 4 && parse_integer(words[0]) && parse_integer(words[2]) &&
         words[1].front() >= 'A' && words[1].front() <= 'Z' && parse_integer(words[3]);
}

/// Only the newest versions have EUCM.
const FormatLimits kColmapLimits{
    .lenses = {kRadtanModel, kEquidistantModel, kRadtan8Model, kPinholeModel, "pinhole-fov"},
    .refit_choices = 3};

}  // namespace

extern const CalibrationFormat kColmapFormat{
    "colmap", "COLMAP's cameras.txt", kColmapLimits, is_colmap, read_colmap, write_colmap};

}  // namespace boresight::io
