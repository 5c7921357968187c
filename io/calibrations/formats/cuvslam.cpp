// cuVSLAM's .edex: a JSON list of a header, which holds the rig, and a body, which lists a
// recording. A transform maps from its sensor to the rig. The rig and the cameras have OpenGL's
// axes there (y up, z back), while the IMU keeps its own.

#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "core/catalogue/formats.h"
#include "io/base/strings.h"
#include "io/calibrations/format.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

/// Its readers disagree on the name of Brown's model, so "polynomial" is written in its place.
constexpr std::array<LensName, 6> kEdexLenses{{{kPinholeModel, "pinhole"},
                                               {kEquidistantModel, "fisheye"},
                                               {kRadtan8Model, "polynomial"},
                                               {kEquidistantModel, "fisheye4"},
                                               {kRadtan5Model, "brown"},
                                               {kRadtan5Model, "brown5k"}}};

constexpr std::array<std::pair<const char*, double ImuNoise::*>, 5> kEdexNoiseKeys{
    {{"gyro_noise_density", &ImuNoise::gyro_density},
     {"gyro_random_walk", &ImuNoise::gyro_walk},
     {"accel_noise_density", &ImuNoise::accel_density},
     {"accel_random_walk", &ImuNoise::accel_walk},
     {"frequency", &ImuNoise::rate_hz}}};

/// From OpenCV's axes to OpenGL's, and back.
Pose opengl_flip() {
  return {.R = Vec3(1, -1, -1).asDiagonal()};
}

std::vector<NamedFile> write_cuvslam(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  const Pose T_rig_body = opengl_flip() * rig.cameras.front().T_cam_body;
  nlohmann::json header{{"version", "0.9"}, {"frame_start", 0}, {"frame_end", 0}};
  nlohmann::json body{{"fps", static_cast<double>(kAssumedFrameRateHz)}};
  for (const Camera& camera : rig.cameras) {
    const Pose T_rig_cam = T_rig_body * camera.T_cam_body.inverse() * opengl_flip();
    body["sequence"].push_back(default_camera_name(header["cameras"].size()) + "/000000.png");
    header["cameras"].push_back({{"intrinsics",
                                  {{"distortion_model", name_in(kEdexLenses, camera.lens)},
                                   {"distortion_params", json_list(shape_parameters(camera.lens))},
                                   {"focal", json_list(camera.lens.parameters().head(2))},
                                   {"principal", json_list(camera.lens.parameters().segment(2, 2))},
                                   {"size", {camera.size.width, camera.size.height}}}},
                                 {"transform", json_rows(T_rig_cam.matrix().topRows(3))}});
  }
  if (rig.has_imu()) {
    header["imu"] = {{"transform", json_rows(T_rig_body.matrix().topRows(3))},
                     {"measurements", "imu.jsonl"}};
    for (const auto& [key, field] : kEdexNoiseKeys)
      header["imu"][key] = rig.imus.front().noise.value().*field;
  }
  findings.push_back(frame_rate_assumed("rig.edex", "fps"));
  findings.push_back({rules::kEstimatorCaveat, Severity::kInfo,
                      "An .edex file also lists a recording, which is no part of a calibration.",
                      "To replay one, set frame_end, sequence and measurements. To build a rig "
                      "through cuVSLAM's calls, only the cameras and the IMU matter."});
  return {{"rig.edex", json_text(nlohmann::json::array({header, body}))}};
}

/// Three rows, or four.
Pose read_edex_transform(const YamlNode& node) {
  const std::size_t count = node.items().size();
  if (count == 4 || count == 16) return read_pose(node);
  const MatX matrix = read_matrix(node, 3, 4);
  return {checked_rotation(node, matrix.leftCols(3)), matrix.col(3)};
}

Lens read_edex_lens(const YamlNode& node) {
  const std::string_view model = model_in(kEdexLenses, node["distortion_model"]);
  Vec<4> pinhole;
  pinhole.head<2>() = read_vector(node["focal"], 2);
  pinhole.tail<2>() = read_vector(node["principal"], 2);
  if (model == kPinholeModel) return checked_lens(node, model, pinhole);
  const YamlNode list = node["distortion_params"];
  VecX k = read_vector(list, static_cast<int>(parameter_names_of(model).size()) - 4);
  // Brown's are ordered k1 k2 k3 p1 p2.
  if (model == kRadtan5Model) k.tail<3>() = Vec3(k[3], k[4], k[2]);
  return checked_distorted_lens(list, model, pinhole, k);
}

void read_edex_imu(const YamlNode& node, Rig& rig, CalibrationSource& source) {
  if (to_lower(text_or(node, "coordinate_system", "cuvslam")) != "cuvslam") {
    return source.leave_out("an IMU whose samples cuVSLAM first turns to other axes",
                            Severity::kWarn);
  }
  const Pose T_rig_imu = read_edex_transform(node["transform"]);
  for (Camera& camera : rig.cameras) camera.T_cam_body = camera.T_cam_body * T_rig_imu;
  Imu& imu = rig.imus.emplace_back();
  for (const auto& [key, field] : kEdexNoiseKeys) {
    if (!node.find(key)) return;
  }
  imu.noise.emplace();
  for (const auto& [key, field] : kEdexNoiseKeys) (*imu.noise).*field = node[key].positive_number();
}

Calibration read_cuvslam(CalibrationSource& source) {
  const YamlNode top = source.json();
  const std::vector<YamlNode> parts = top.items();
  if (parts.empty()) top.fail("its list is empty", "Check that the file is whole");
  const YamlNode cameras = parts.front()["cameras"];
  Rig rig;
  for (const YamlNode& node : cameras.items()) {
    const Camera camera{.size = read_resolution(node["intrinsics"]["size"]),
                        .lens = read_edex_lens(node["intrinsics"])};
    rig.cameras.emplace_back(camera).T_cam_body =
        opengl_flip() * read_edex_transform(node["transform"]).inverse();
  }
  if (rig.cameras.empty()) cameras.fail("there is no camera", "Give at least one");
  if (const auto imu = parts.front().find("imu")) read_edex_imu(*imu, rig, source);
  return {rig};
}

bool is_cuvslam(std::string_view text) {
  return has_yaml_key(text, "cameras") && has_yaml_key(text, "focal") &&
         has_yaml_key(text, "principal");
}

const FormatLimits kCuvslamLimits{.lenses = {kEquidistantModel, kRadtan8Model, kPinholeModel},
                                  .traits = {Trait::kImu, Trait::kImuNoise, Trait::kEstimator},
                                  .refit_choices = 2};

}  // namespace

extern const CalibrationFormat kCuvslamFormat{"cuvslam",  "cuVSLAM's .edex", kCuvslamLimits,
                                              is_cuvslam, read_cuvslam,      write_cuvslam};

}  // namespace boresight::io
