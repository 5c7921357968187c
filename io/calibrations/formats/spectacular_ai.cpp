// Spectacular AI's calibration.json. imuToCamera is T_cam_imu, in metres.

#include <array>
#include <nlohmann/json.hpp>

#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/opencv_lens.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 4> kSpectacularLenses{{{kEquidistantModel, "kannala-brandt4"},
                                                      {kRadtan8Model, "brown-conrady"},
                                                      {"omni-radtan", "omnidir"},
                                                      {kPinholeModel, "pinhole"}}};
constexpr std::array kSpectacularPinholeKeys{"focalLengthX", "focalLengthY", "principalPointX",
                                             "principalPointY"};

std::vector<NamedFile> write_spectacular(const Calibration& calibration, Findings& /*findings*/) {
  nlohmann::json top;
  for (const Camera& camera : calibration.rig.cameras) {
    VecX k = shape_parameters(camera.lens);
    // omnidir's are k1, k2, skew, xi, p1, p2.
    if (camera.lens.model() == "omni-radtan") k = Vec6{k[1], k[2], 0, k[0], k[3], k[4]};
    nlohmann::json entry{{"imageWidth", camera.size.width},
                         {"imageHeight", camera.size.height},
                         {"model", name_in(kSpectacularLenses, camera.lens)},
                         {"distortionCoefficients", json_list(k)},
                         {"imuToCamera", json_rows(camera.T_cam_body.matrix())}};
    for (int i = 0; i < 4; ++i) entry[kSpectacularPinholeKeys[i]] = camera.lens.parameters()[i];
    top["cameras"].push_back(entry);
  }
  return {{"calibration.json", json_text(top)}};
}

void read_spectacular_lens(const YamlNode& node, Camera& camera, CalibrationSource& source) {
  Vec<4> pinhole;
  for (int i = 0; i < 4; ++i) pinhole[i] = node[kSpectacularPinholeKeys[i]].number();
  const std::optional<YamlNode> name = node.find("model");
  const std::string_view model = name ? model_in(kSpectacularLenses, *name) : kPinholeModel;
  const std::optional<YamlNode> given = node.find("distortionCoefficients");
  if (model == kPinholeModel && (!given || given->items().empty())) {
    camera.lens = checked_lens(node, model, pinhole);
    return;
  }
  const YamlNode list = node["distortionCoefficients"];
  if (model == kRadtan8Model) return read_opencv_lens(camera, pinhole, list, source);
  if (model == kEquidistantModel) {
    camera.lens = read_distorted_lens(model, pinhole, list);
  } else if (model == kPinholeModel) {
    const VecX k = read_vector(list, 3);
    camera.lens =
        checked_distorted_lens(list, kRadtanModel, pinhole, Vec<5>{k[0], k[1], 0, 0, k[2]});
  } else {
    const VecX k = read_vector(list, 6);
    if (k[2] != 0) list.fail("Boresight cannot hold omnidir's skew", "Calibrate without it");
    camera.lens =
        checked_distorted_lens(list, model, pinhole, Vec<5>{k[3], k[0], k[1], k[4], k[5]});
  }
}

Calibration read_spectacular(CalibrationSource& source) {
  const YamlNode top = source.json();
  const std::vector<YamlNode> nodes = top["cameras"].items();
  if (nodes.empty()) top["cameras"].fail("there is no camera", "Give at least one");
  const std::initializer_list<std::string_view> pose_keys{"imuToCamera", "imuToCameraMatrix"};
  Rig rig;
  if (nodes.size() > 1 || find_any_key(nodes.front(), pose_keys)) rig.imus.emplace_back();
  for (const YamlNode& node : nodes) {
    Camera camera{.size = read_image_size(node, "imageWidth", "imageHeight")};
    if (rig.has_imu()) camera.T_cam_body = read_pose(any_key(node, pose_keys));
    read_spectacular_lens(node, camera, source);
    rig.cameras.push_back(camera);
  }
  if (top.find("imuToOutput")) source.leave_out("an output frame, imuToOutput", Severity::kInfo);
  return {rig};
}

bool is_spectacular(std::string_view text) {
  return has_yaml_key(text, "focalLengthX") && has_yaml_key(text, "cameras");
}

const FormatLimits kSpectacularLimits{
    .lenses = {kEquidistantModel, kRadtan8Model, "omni-radtan", kPinholeModel},
    .traits = {Trait::kImu, Trait::kNeedsImu, Trait::kFactory},
    .refit_choices = 3};

}  // namespace

extern const CalibrationFormat kSpectacularFormat{
    "spectacular-ai",   "Spectacular AI's calibration.json",
    kSpectacularLimits, is_spectacular,
    read_spectacular,   write_spectacular};

}  // namespace boresight::io
