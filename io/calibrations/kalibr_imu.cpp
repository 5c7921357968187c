#include "io/calibrations/kalibr_imu.h"

#include <fmt/core.h>

#include <array>

#include "core/error.h"
#include "io/text/yaml_values.h"

namespace boresight {
namespace {

struct NoiseKey {
  std::string_view name;
  double ImuNoise::*field;
  std::string_view unit;
};

constexpr std::array<NoiseKey, 5> kNoiseKeys{{
    {"update_rate", &ImuNoise::rate_hz, "Hz"},
    {"gyroscope_noise_density", &ImuNoise::gyro_density, "rad/s/sqrt(Hz)"},
    {"gyroscope_random_walk", &ImuNoise::gyro_walk, "rad/s^2/sqrt(Hz)"},
    {"accelerometer_noise_density", &ImuNoise::accel_density, "m/s^2/sqrt(Hz)"},
    {"accelerometer_random_walk", &ImuNoise::accel_walk, "m/s^3/sqrt(Hz)"},
}};

/// Kalibr's gyro reads M C w + A C f, and its accelerometer M f.
ImuIntrinsics read_kalibr_intrinsics(const YamlNode& node) {
  ImuIntrinsics intrinsics;
  if (const auto accel = node.find("accelerometers")) {
    intrinsics.accel_matrix = read_matrix((*accel)["M"], 3, 3);
  }
  if (const auto gyro = node.find("gyroscopes")) {
    const Mat3 C = read_matrix((*gyro)["C_gyro_i"], 3, 3);
    intrinsics.gyro_matrix = Mat3(read_matrix((*gyro)["M"], 3, 3)) * C;
    intrinsics.g_sensitivity = Mat3(read_matrix((*gyro)["A"], 3, 3)) * C;
  }
  return intrinsics;
}

}  // namespace

ImuNoise read_imu_noise(const YamlNode& node) {
  ImuNoise noise;
  for (const NoiseKey& key : kNoiseKeys) noise.*key.field = node[key.name].positive_number();
  return noise;
}

std::string imu_noise_yaml(const ImuNoise& noise, int indent) {
  std::string lines;
  for (const NoiseKey& key : kNoiseKeys) {
    lines += fmt::format("{:{}}{}: {}  # {}\n", "", indent, key.name, yaml_number(noise.*key.field),
                         key.unit);
  }
  return lines;
}

Imu read_kalibr_imu(const std::filesystem::path& path) {
  const YamlNode top = YamlNode::load(path);
  const YamlNode node = top.find("imu0").value_or(top);
  Imu imu;
  imu.topic = text_or(node, "rostopic", imu.topic);
  imu.noise = read_imu_noise(node);
  imu.intrinsics = read_kalibr_intrinsics(node);
  return imu;
}

std::string kalibr_imu_yaml(const Imu& imu) {
  if (!imu.noise) {
    throw Error(imu.name, "its noise is not known, and imu.yaml must hold it",
                "Give the noise densities with --imu");
  }
  return fmt::format("rostopic: {}\n{}", yaml_text(imu.topic), imu_noise_yaml(*imu.noise, 0));
}

}  // namespace boresight
