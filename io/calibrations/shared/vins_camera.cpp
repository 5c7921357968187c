#include "io/calibrations/shared/vins_camera.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "io/calibrations/checks.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 3> kVinsLenses{
    {{kRadtanModel, "PINHOLE"}, {kEquidistantModel, "KANNALA_BRANDT"}, {"omni-radtan", "MEI"}}};

struct VinsKeyGroup {
  std::string_view name;
  std::vector<std::string_view> keys;
};

/// In the order of our parameters.
std::vector<VinsKeyGroup> vins_key_groups(std::string_view model) {
  const VinsKeyGroup distortion{"distortion_parameters", {"k1", "k2", "p1", "p2"}};
  if (model == kRadtanModel)
    return {{"projection_parameters", {"fx", "fy", "cx", "cy"}}, distortion};
  if (model == kEquidistantModel) {
    return {{"projection_parameters", {"mu", "mv", "u0", "v0", "k2", "k3", "k4", "k5"}}};
  }
  return {{"projection_parameters", {"gamma1", "gamma2", "u0", "v0"}},
          {"mirror_parameters", {"xi"}},
          distortion};
}

Calibration read_vins_camera_file(CalibrationSource& source) {
  return {{.cameras = {read_vins_camera(source.yaml())}}};
}

bool is_vins_camera(std::string_view text) {
  return has_yaml_key(text, "model_type");
}

}  // namespace

Camera read_vins_camera(const YamlNode& node) {
  const std::string_view model = model_in(kVinsLenses, node["model_type"]);
  std::vector<double> values;
  for (const VinsKeyGroup& group : vins_key_groups(model)) {
    const YamlNode keys = node[group.name];
    for (const std::string_view key : group.keys) values.push_back(keys[key].number());
    for (const std::string& key : keys.keys()) {
      if (std::ranges::count(group.keys, key) > 0 || keys[key].number() == 0) continue;
      keys[key].fail("VINS's model has no such parameter", "Remove it, or name another model");
    }
  }
  const std::string name = text_or(node, "camera_name", "");
  // VINS's own files call every camera "camera".
  return {.name = name == "camera" ? "" : name,
          .size = read_image_size(node),
          .lens = checked_lens(node, model, VecX::Map(values.data(), std::ssize(values)))};
}

std::string vins_camera_yaml(const Camera& camera) {
  std::string text =
      fmt::format("model_type: {}\ncamera_name: {}\nimage_width: {}\nimage_height: {}\n",
                  name_in(kVinsLenses, camera.lens), opencv_text(camera.name), camera.size.width,
                  camera.size.height);
  const VecX values = camera.lens.parameters();
  int next = 0;
  for (const VinsKeyGroup& group : vins_key_groups(camera.lens.model())) {
    text += fmt::format("{}:\n", group.name);
    for (const std::string_view key : group.keys) {
      text += fmt::format("  {}: {}\n", key, yaml_number(values[next++]));
    }
  }
  return text;
}

extern const CalibrationFormat kVinsCameraFormat{
    "vins-camera", "VINS's camera file", {}, is_vins_camera, read_vins_camera_file};

}  // namespace boresight::io
