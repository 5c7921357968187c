// stella_vslam's configuration. For a pair, Camera is the rectified pinhole, and StereoRectifier
// has each raw lens and the rotation from its camera to the rectified frame.

#include <fmt/format.h>

#include <array>

#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/calibrations/format.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"
#include "models/stereo_pair.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 2> kStellaLenses{
    {{kRadtan5Model, "perspective"}, {kEquidistantModel, "fisheye"}}};
constexpr std::array kStellaSides{"left", "right"};

constexpr std::string_view kStellaSettings = R"(
Preprocessing:
  min_size: 800

Feature:
  name: "ORB"
  scale_factor: 1.2
  num_levels: 8
  ini_fast_threshold: 18
  min_fast_threshold: 6
)";

std::string stella_camera_yaml(const Camera& camera, std::string_view setup) {
  std::string text = fmt::format(
      "Camera:\n  name: {}\n  setup: \"{}\"\n  model: \"{}\"\n  cols: {}\n  rows: {}\n"
      "  fps: {}.0\n  color_order: \"Gray\"  # Or BGR, for colour images that OpenCV has read.\n",
      yaml_text(camera.name), setup, name_in(kStellaLenses, camera.lens), camera.size.width,
      camera.size.height, kAssumedFrameRateHz);
  for (int i = 0; i < camera.lens.size(); ++i) {
    text += fmt::format("  {}: {}\n", camera.lens.parameter_names()[i],
                        yaml_number(camera.lens.parameters()[i]));
  }
  return text;
}

std::string stella_pair_yaml(const Rig& rig) {
  const std::optional<RectifiedPair> pair = rectify_first_pair(rig);
  if (!pair || pair->baseline.x() <= 0) {
    throw Error("",
                fmt::format("stella_vslam needs {} beside {} and to its right, and it is not",
                            rig.cameras[1].name, rig.cameras[0].name),
                "Put the left camera first, or keep only one, with " + setting("cameras") +
                    " in boresight convert");
  }
  Camera rectified = rig.cameras.front();
  const Vec<4> pinhole(pair->focal_length, pair->focal_length, pair->centre.x(), pair->centre.y());
  rectified.lens = exactly_as(kRadtan5Model, Lens(kPinholeModel, pinhole)).value();
  std::string text = fmt::format(
      "{}  focal_x_baseline: {}\n  depth_threshold: 45.0\n\nStereoRectifier:\n  model: \"{}\"\n",
      stella_camera_yaml(rectified, "stereo"), yaml_number(pair->focal_length * pair->baseline.x()),
      name_in(kStellaLenses, rig.cameras.front().lens));
  for (const std::size_t i : {0, 1}) {
    const Lens& lens = rig.cameras[i].lens;
    text += fmt::format("  K_{0}: {1}\n  D_{0}: {2}\n  R_{0}: {3}\n", kStellaSides[i],
                        flat_list(camera_matrix(lens)), yaml_list(shape_parameters(lens)),
                        flat_list(pair->R_rectified_cam[i]));
  }
  return text;
}

std::vector<NamedFile> write_stella(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  findings.push_back(frame_rate_assumed("stella_vslam.yaml", "fps"));
  return {{"stella_vslam.yaml",
           (rig.cameras.size() == 1 ? stella_camera_yaml(rig.cameras.front(), "monocular")
                                    : stella_pair_yaml(rig)) +
               std::string(kStellaSettings)}};
}

Calibration read_stella(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  const YamlNode node = top["Camera"];
  const std::string_view model = model_in(kStellaLenses, node["model"]);
  const std::vector<std::string_view> names = parameter_names_of(model);
  const Camera camera{.size = read_image_size(node, "cols", "rows"),
                      .lens = without_unused_coefficients(
                          read_keyed_lens(node, model, {names.begin(), names.end()}))};
  const std::string setup = to_lower(text_or(node, "setup", "monocular"));
  if (setup == "rgbd") source.leave_out("a depth camera's baseline", Severity::kInfo);
  if (setup != "stereo") return {{.cameras = {camera}}};

  Rig rig{.cameras = {camera, camera}};
  rig.cameras[1].T_cam_body.t.x() =
      -node["focal_x_baseline"].positive_number() / camera.lens.parameters()[0];
  const std::optional<YamlNode> rectifier = top.find("StereoRectifier");
  if (!rectifier) return {rig};
  const std::optional<YamlNode> raw_model = rectifier->find("model");
  for (const std::size_t i : {0, 1}) {
    const auto entry = [&](char letter) {
      return (*rectifier)[fmt::format("{}_{}", letter, kStellaSides[i])];
    };
    Camera& raw = rig.cameras[i];
    raw.lens = read_distorted_lens(raw_model ? model_in(kStellaLenses, *raw_model) : kRadtanModel,
                                   read_camera_matrix(entry('K')), entry('D'));
    const Mat3 R_rectified_cam = checked_rotation(entry('R'), read_matrix(entry('R'), 3, 3));
    raw.T_cam_body = Pose{.R = R_rectified_cam.transpose()} * raw.T_cam_body;
  }
  source.leave_out("the rectified image's focal length and centre", Severity::kInfo);
  return {rig};
}

bool is_stella(std::string_view text) {
  return has_yaml_key(text, "Camera") &&
         (has_yaml_key(text, "setup") || has_yaml_key(text, "color_order"));
}

const FormatLimits kStellaLimits{{kRadtan5Model, kEquidistantModel},
                                 {Trait::kOneLensModel, Trait::kOneImageSize},
                                 /*cameras=*/2};

}  // namespace

extern const CalibrationFormat kStellaFormat{"stella-vslam", "stella_vslam's configuration",
                                             kStellaLimits,  is_stella,
                                             read_stella,    write_stella};

}  // namespace boresight::io
