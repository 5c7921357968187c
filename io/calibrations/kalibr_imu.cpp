#include "io/calibrations/kalibr_imu.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/calibrations/format.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

struct NoiseKey {
  std::string_view name;
  double ImuNoise::*field;
  std::string_view unit;
};

constexpr std::array<NoiseKey, 4> kNoiseKeys{{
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
    if (const auto bias = accel->find("bias")) intrinsics.offset.accel = read_vector(*bias, 3);
    for (int axis = 0; axis < 3; ++axis) {
      if (const auto lever = accel->find(fmt::format("r{}_i", "xyz"[axis])))
        intrinsics.accel_levers.col(axis) = read_vector(*lever, 3);
    }
  }
  if (const auto gyro = node.find("gyroscopes")) {
    const Mat3 C = read_matrix((*gyro)["C_gyro_i"], 3, 3);
    intrinsics.gyro_matrix = Mat3(read_matrix((*gyro)["M"], 3, 3)) * C;
    intrinsics.g_sensitivity = Mat3(read_matrix((*gyro)["A"], 3, 3)) * C;
    if (const auto bias = gyro->find("bias")) intrinsics.offset.gyro = read_vector(*bias, 3);
  }
  // OpenVINS's gyro reads Tw R_IMUtoGYRO w + Tg f, and its accelerometer Ta R_IMUtoACC f.
  const auto factor = [&](std::string_view key) {
    const std::optional<YamlNode> matrix = node.find(key);
    return matrix ? Mat3(read_matrix(*matrix, 3, 3)) : Mat3(Mat3::Identity());
  };
  if (node.find("Tw")) intrinsics.gyro_matrix = factor("Tw") * factor("R_IMUtoGYRO");
  if (node.find("Ta")) intrinsics.accel_matrix = factor("Ta") * factor("R_IMUtoACC");
  if (node.find("Tg")) intrinsics.g_sensitivity = factor("Tg");
  return intrinsics;
}

/// Under the keys of Kalibr's results, whose M for the gyro is lower triangular. The biases are
/// ours.
std::string kalibr_intrinsics_yaml(const ImuIntrinsics& model) {
  const auto [M, C] = split_off_rotation(model.gyro_matrix);
  std::string levers;
  for (int axis = 0; axis < 3 && !model.accel_levers.isZero(0); ++axis)
    levers += fmt::format("  r{}_i: {}\n", "xyz"[axis], yaml_list(model.accel_levers.col(axis)));
  return fmt::format(
      "# With w the angular rate and f the specific force, the accelerometer reads M f + bias,\n"
      "# and the gyroscope M C_gyro_i w + A C_gyro_i f + bias.\n"
      "model: scale-misalignment{}\naccelerometers:\n  M:\n{}  bias: {}\n{}"
      "gyroscopes:\n  M:\n{}  A:\n{}  C_gyro_i:\n{}  bias: {}\n",
      levers.empty() ? "" : "-size-effect", yaml_rows(model.accel_matrix, 4),
      yaml_list(model.offset.accel), levers, yaml_rows(M, 4),
      yaml_rows(Mat3(model.g_sensitivity * C.transpose()), 4), yaml_rows(C, 4),
      yaml_list(model.offset.gyro));
}

void report_unread_imu_keys(const YamlNode& top, const YamlNode& imu, CalibrationSource& source) {
  if (top.find("imu1")) source.leave_out("a second IMU", Severity::kWarn);
  if (const auto offset = imu.find("time_offset"); offset && offset->number() != 0) {
    source.leave_out("a time offset of the first IMU", Severity::kWarn);
  }
  for (const std::string_view key : {"T_i_b", "T_BS"}) {
    const std::optional<YamlNode> pose = imu.find(key);
    if (!pose || read_matrix(matrix_data(*pose), 4, 4).isIdentity(1e-9)) continue;
    source.leave_out("a pose of the first IMU on another body", Severity::kWarn);
  }
}

}  // namespace

ImuNoise read_imu_noise(const YamlNode& node) {
  ImuNoise noise;
  noise.rate_hz =
      node[node.find("rate_hz") && !node.find("update_rate") ? "rate_hz" : "update_rate"]
          .positive_number();
  for (const NoiseKey& key : kNoiseKeys) noise.*key.field = node[key.name].positive_number();
  return noise;
}

std::string imu_noise_yaml(const ImuNoise& noise, int indent, std::string_view rate_key,
                           const NoiseBounds& bounds) {
  std::string lines =
      fmt::format("{:{}}{}: {}  # Hz\n", "", indent, rate_key, yaml_number(noise.rate_hz));
  for (const NoiseKey& key : kNoiseKeys) {
    lines +=
        fmt::format("{:{}}{}: {}  # {}{}\n", "", indent, key.name, yaml_number(noise.*key.field),
                    key.unit, std::ranges::count(bounds, key.field) > 0 ? ", an upper bound" : "");
  }
  return lines;
}

Imu read_kalibr_imu(const std::filesystem::path& path, Findings& findings) {
  const YamlNode top = YamlNode::load(path);
  const YamlNode node = top.find("imu0").value_or(top);
  Imu imu;
  imu.topic = text_or(node, "rostopic", imu.topic);
  imu.noise = read_imu_noise(node);
  imu.intrinsics = read_kalibr_intrinsics(node);
  CalibrationSource source{path};
  report_unread_imu_keys(top, node, source);
  append(findings, source.findings);
  return imu;
}

Imu read_kalibr_imu(const std::filesystem::path& path) {
  Findings unreported;
  return read_kalibr_imu(path, unreported);
}

void take_imu_time_shift(const std::filesystem::path& path, Rig& rig, Findings& findings) {
  const std::optional<YamlNode> key = YamlNode::load(path).find(kImuTimeShiftKey);
  const double shift = key ? key->number() : 0;
  if (shift == 0 || shift == rig.cameras.front().timeshift) return;
  if (std::ranges::all_of(rig.cameras, [](const Camera& c) { return c.timeshift == 0; })) {
    for (Camera& camera : rig.cameras) camera.timeshift = shift;
    return;
  }
  findings.push_back(
      {rules::kNotRead, Severity::kWarn,
       fmt::format("{} has an {} of {:+.3f} ms, but the calibration's own {:+.3f} ms was kept.",
                   path.native(), kImuTimeShiftKey, 1e3 * shift,
                   1e3 * rig.cameras.front().timeshift),
       "Remove whichever is out of date."});
}

std::string kalibr_imu_yaml(const Imu& imu, const NoiseBounds& bounds) {
  if (!imu.noise) {
    throw Error(imu.name, "its noise is not known, and imu.yaml must hold it",
                "Give the noise densities with " + setting("imu"));
  }
  return fmt::format("rostopic: {}\n{}{}", yaml_text(imu.topic),
                     imu_noise_yaml(*imu.noise, 0, "update_rate", bounds),
                     imu.intrinsics.is_ideal() ? "" : kalibr_intrinsics_yaml(imu.intrinsics));
}

std::string kalibr_imu_placement(const Imu& imu) {
  return fmt::format("T_i_b:\n{}time_offset: {}\n", yaml_rows(imu.T_imu_body.matrix(), 0),
                     yaml_number(imu.timeshift));
}

std::string kalibr_imu_results_yaml(std::span<const Imu> imus) {
  std::string text;
  for (std::size_t i = 0; i < imus.size(); ++i) {
    text += fmt::format("imu{}:\n", i);
    std::istringstream lines(kalibr_imu_placement(imus[i]) + kalibr_imu_yaml(imus[i]) +
                             (imus[i].intrinsics.is_ideal() ? "model: calibrated\n" : ""));
    for (std::string line; std::getline(lines, line);) text += fmt::format("  {}\n", line);
  }
  return text;
}

}  // namespace boresight::io
