// A lens profile of Gyroflow's. frame_readout_time is that of the whole image, in ms.

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/catalogue/formats.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/opencv_lens.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 2> kGyroflowLenses{
    {{kEquidistantModel, "opencv_fisheye"}, {kRadtan8Model, "opencv_standard"}}};

std::vector<NamedFile> write_gyroflow(const Calibration& calibration, Findings& /*findings*/) {
  const Camera& camera = calibration.rig.cameras.front();
  const nlohmann::json size{{"w", camera.size.width}, {"h", camera.size.height}};
  nlohmann::json top{{"name", camera.name},
                     {"calibrator_version", "Boresight"},
                     {"calib_dimension", size},
                     {"orig_dimension", size},
                     {"input_horizontal_stretch", 1.0},
                     {"input_vertical_stretch", 1.0},
                     // Without this, Gyroflow takes the image's centre for the principal point.
                     {"asymmetrical", true},
                     {"distortion_model", name_in(kGyroflowLenses, camera.lens)},
                     {"fisheye_params",
                      {{"camera_matrix", json_rows(camera_matrix(camera.lens))},
                       {"distortion_coeffs", json_list(shape_parameters(camera.lens))}}}};
  if (camera.line_delay != 0) {
    top["frame_readout_time"] = 1e3 * std::abs(camera.line_delay) * camera.size.height;
    top["frame_readout_direction"] = camera.line_delay > 0 ? "TopToBottom" : "BottomToTop";
  }
  return {{"lens_profile.json", json_text(top)}};
}

double read_gyroflow_line_delay(const YamlNode& top, int rows, CalibrationSource& source) {
  const std::optional<YamlNode> readout = top.find("frame_readout_time");
  const double delay = readout ? readout->number() / 1e3 / rows : 0;
  // Older profiles have no direction, and a negative time for upwards.
  const std::string direction = text_or(top, "frame_readout_direction", "");
  if (delay == 0 || direction.empty()) return delay;
  if (direction == "TopToBottom" || direction == "0") return std::abs(delay);
  if (direction == "BottomToTop" || direction == "1") return -std::abs(delay);
  source.leave_out("a rolling shutter that runs across the columns", Severity::kWarn);
  return 0;
}

void report_unread_gyroflow_keys(const YamlNode& top, CalibrationSource& source) {
  // Zero, like one, stands for no change.
  const auto changes_image = [&](std::string_view key) {
    const std::optional<YamlNode> factor = top.find(key);
    return factor && factor->number() != 0 && factor->number() != 1;
  };
  if (changes_image("input_horizontal_stretch") || changes_image("input_vertical_stretch"))
    source.leave_out("a stretch that Gyroflow gives the video before the lens", Severity::kWarn);
  if (changes_image("crop")) source.leave_out("a crop factor", Severity::kWarn);
  if (!text_or(top, "digital_lens", "").empty())
    source.leave_out("a digital lens, which warps the image further", Severity::kWarn);
  if (const auto modes = top.find("compatible_settings"); modes && !modes->items().empty())
    source.leave_out("a list of other video modes", Severity::kInfo);
  if (const auto own_centre = top.find("asymmetrical"); own_centre && own_centre->boolean()) return;
  source.findings.push_back(
      {rules::kEstimatorCaveat, Severity::kInfo,
       "The profile's principal point was read, but Gyroflow puts the image's centre in its place.",
       "Gyroflow uses the principal point only if the profile has asymmetrical: true."});
}

Calibration read_gyroflow(CalibrationSource& source) {
  const YamlNode top = source.json();
  const YamlNode lens = top["fisheye_params"];
  const Vec<4> pinhole = read_camera_matrix(lens["camera_matrix"]);
  Camera camera{.size = read_image_size(top["calib_dimension"], "w", "h")};
  if (text_or(top, "distortion_model", "").empty() ||
      model_in(kGyroflowLenses, top["distortion_model"]) == kEquidistantModel) {
    camera.lens = read_distorted_lens(kEquidistantModel, pinhole, lens["distortion_coeffs"]);
  } else {
    read_opencv_lens(camera, pinhole, lens["distortion_coeffs"], source);
  }
  camera.line_delay = read_gyroflow_line_delay(top, camera.size.height, source);
  report_unread_gyroflow_keys(top, source);
  return {{.cameras = {camera}}};
}

bool is_gyroflow(std::string_view text) {
  return has_yaml_key(text, "fisheye_params");
}

const FormatLimits kGyroflowLimits{
    {kEquidistantModel, kRadtan8Model}, {Trait::kLineDelay, Trait::kFactory}, /*cameras=*/1};

}  // namespace

extern const CalibrationFormat kGyroflowFormat{"gyroflow",      "Gyroflow's lens profile",
                                               kGyroflowLimits, is_gyroflow,
                                               read_gyroflow,   write_gyroflow};

}  // namespace boresight::io
