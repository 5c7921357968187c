#include "io/calibrations/shared/okvis_sensors.h"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "io/base/strings.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 5> kOkvisLenses{{{kRadtanModel, "radialtangential"},
                                                {kEquidistantModel, "equidistant"},
                                                {kRadtan8Model, "radialtangential8"},
                                                {kRadtanModel, "plumb_bob"},
                                                {kRadtan8Model, "plumb_bob8"}}};

constexpr std::array<std::pair<std::string_view, double ImuNoise::*>, 4> kOkvisNoiseKeys{
    {{"sigma_g_c", &ImuNoise::gyro_density},
     {"sigma_a_c", &ImuNoise::accel_density},
     {"sigma_gw_c", &ImuNoise::gyro_walk},
     {"sigma_aw_c", &ImuNoise::accel_walk}}};

constexpr std::string_view kOkvisImuSettings =
    R"(  # Where the sensors saturate: 16 g and 2000 degrees a second.
  a_max: 156.0
  g_max: 34.0
  # What is known of the biases at the start.
  sigma_bg: 0.02
  sigma_ba: 0.15
  a0: [0.0, 0.0, 0.0]
  g: 9.80665
)";

Camera read_okvis_camera(const YamlNode& node) {
  if (const auto model = node.find("cam_model"); model && model->text() != "pinhole") {
    model->fail("Boresight does not read OKVIS's lens model " + in_quotes(model->text()),
                "Use a calibration with pinhole cameras");
  }
  // Not a comma initialiser, which asserts if a reader throws half-way through it.
  Vec<4> pinhole;
  pinhole.head<2>() = read_vector(node["focal_length"], 2);
  pinhole.tail<2>() = read_vector(node["principal_point"], 2);
  return {.size = read_resolution(node["image_dimension"]),
          .lens = read_distorted_lens(model_in(kOkvisLenses, node["distortion_type"]), pinhole,
                                      node["distortion_coefficients"]),
          .T_cam_body = read_pose(node["T_SC"]).inverse()};
}

}  // namespace

std::string okvis_cameras_yaml(const Rig& rig, std::string_view more_keys) {
  std::string text = std::string(kOpenCvHeader) + "cameras:\n";
  for (const Camera& camera : rig.cameras) {
    const VecX p = camera.lens.parameters();
    text += fmt::format(
        "  - T_SC: {}\n    image_dimension: [{}, {}]\n    focal_length: {}\n"
        "    principal_point: {}\n    distortion_type: {}\n    distortion_coefficients: {}\n{}",
        flat_list(camera.T_cam_body.inverse().matrix()), camera.size.width, camera.size.height,
        yaml_list(p.head(2)), yaml_list(p.segment(2, 2)), name_in(kOkvisLenses, camera.lens),
        yaml_list(shape_parameters(camera.lens)), more_keys);
  }
  return text;
}

std::string okvis_imu_yaml(const Imu& imu) {
  const ImuNoise noise = imu.noise.value();
  std::string text = fmt::format("  imu_rate: {}\n", std::max(1L, std::lround(noise.rate_hz)));
  for (const auto& [key, field] : kOkvisNoiseKeys) {
    text += fmt::format("  {}: {}\n", key, yaml_number(noise.*field));
  }
  return text + fmt::format("  T_BS: {}\n{}", flat_list(Mat4::Identity()), kOkvisImuSettings);
}

std::string okvis_image_delay(const Rig& rig) {
  return yaml_number(0 - rig.cameras.front().timeshift);
}

Rig read_okvis_rig(const YamlNode& cameras, const YamlNode& imu, const YamlNode& image_delay,
                   CalibrationSource& source) {
  Rig rig;
  for (const YamlNode& node : cameras.items()) {
    rig.cameras.emplace_back(read_okvis_camera(node)).timeshift = 0 - image_delay.number();
  }
  if (rig.cameras.empty()) cameras.fail("there is no camera", "Give at least one");
  ImuNoise noise{.rate_hz = read_imu_rate(imu, source, Severity::kInfo)};
  for (const auto& [key, field] : kOkvisNoiseKeys) noise.*field = imu[key].positive_number();
  rig.imus.push_back({.noise = noise});
  const auto is_set = [&](std::string_view key) {
    return imu.find(key) && !read_vector(imu[key], 3).isZero(0);
  };
  if (is_set("a0") || is_set("g0")) source.leave_out("the IMU's biases", Severity::kInfo);
  if (const auto scale = imu.find("s_a"); scale && !read_vector(*scale, 3).isOnes(0)) {
    source.leave_out("the accelerometer's scale", Severity::kWarn);
  }
  if (const auto pose = imu.find("T_BS"); pose && !read_matrix(*pose, 4, 4).isIdentity(1e-9)) {
    source.leave_out("the IMU's pose on a vehicle, T_BS", Severity::kInfo);
  }
  return rig;
}

}  // namespace boresight::io
