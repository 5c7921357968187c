// Basalt's calibration, which cereal writes as JSON. It corrects an IMU's reading to
// (I + S) reading - b, so I + S is the inverse of our matrix.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/LU>
#include <array>
#include <cmath>

#include "core/catalogue/formats.h"
#include "io/calibrations/checks.h"
#include "io/calibrations/format.h"
#include "io/text/yaml_values.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 7> kBasaltLenses{{{kEquidistantModel, "kb4"},
                                                 {"ds-none", "ds"},
                                                 {"eucm-none", "eucm"},
                                                 {kPinholeModel, "pinhole"},
                                                 {kRadtan8Model, "pinhole-radtan8"},
                                                 {"pinhole-fov", "fov"},
                                                 {"omni-none", "ucm"}}};

constexpr std::array<std::pair<std::string_view, double ImuNoise::*>, 4> kBasaltNoiseKeys{
    {{"accel_noise_std", &ImuNoise::accel_density},
     {"gyro_noise_std", &ImuNoise::gyro_density},
     {"accel_bias_std", &ImuNoise::accel_walk},
     {"gyro_bias_std", &ImuNoise::gyro_walk}}};

const std::vector<std::string_view> kBasaltPoseKeys{"px", "py", "pz", "qx", "qy", "qz", "qw"};

std::string json_numbers(const std::vector<std::string_view>& keys, const VecX& values) {
  std::vector<std::string> entries;
  for (int i = 0; i < values.size(); ++i)
    entries.push_back(fmt::format("\"{}\": {}", keys[i], yaml_number(values[i])));
  return fmt::format("{{{}}}", fmt::join(entries, ", "));
}

Mat3 inverse_imu_matrix(const Blamed& place, const Mat3& matrix) {
  if (!(std::abs(matrix.determinant()) > 1e-6)) {
    place.fail("the IMU's scale matrix has no inverse", "Check its entries");
  }
  return matrix.inverse();
}

/// Each list is the bias, then S by columns: for the accelerometer only its lower triangle.
std::string basalt_imu_json(const Imu& imu, Findings& findings) {
  const auto drop = [&](std::string_view what) {
    findings.push_back({rules::kImuIntrinsicsDropped, Severity::kWarn,
                        fmt::format("Basalt's calibration has no place for {}.", what),
                        "Correct the samples first; calibration.yaml has the model."});
  };
  const Mat3 gyro = inverse_imu_matrix(imu.name, imu.intrinsics.gyro_matrix) - Mat3::Identity();
  Mat3 S = inverse_imu_matrix(imu.name, imu.intrinsics.accel_matrix) - Mat3::Identity();
  if (!Vec3(S(0, 1), S(0, 2), S(1, 2)).isZero(1e-12)) {
    drop("an accelerometer matrix that is not lower triangular");
    S.setZero();
  }
  if (!imu.intrinsics.g_sensitivity.isZero(0)) drop("the gyro's g-sensitivity");
  VecX accel_list = VecX::Zero(9);
  accel_list.tail<6>() << S(0, 0), S(1, 0), S(2, 0), S(1, 1), S(2, 1), S(2, 2);
  VecX gyro_list = VecX::Zero(12);
  gyro_list.tail<9>() = Vec<9>::Map(gyro.data());
  const ImuNoise noise = imu.noise.value_or(ImuNoise());
  std::string text = fmt::format(
      "    \"calib_accel_bias\": {},\n    \"calib_gyro_bias\": {},\n    \"imu_update_rate\": {},\n",
      yaml_list(accel_list), yaml_list(gyro_list), yaml_number(noise.rate_hz));
  for (const auto& [key, field] : kBasaltNoiseKeys) {
    text += fmt::format("    \"{}\": {},\n", key, yaml_list(Vec3::Constant(noise.*field)));
  }
  return text;
}

void report_basalt_caveats(const Rig& rig, Findings& findings) {
  if (!rig.has_imu()) {
    findings.push_back(
        {rules::kEstimatorCaveat, Severity::kWarn,
         "Basalt's calibration must place an IMU, so it has one at the first camera.",
         "Use the file for its cameras alone, not for Basalt's VIO."});
    return;
  }
  if (const double shift = rig.cameras.front().timeshift; shift != 0) {
    findings.push_back(
        {rules::kEstimatorCaveat,
         rules::kTimeshiftDropped.if_above(1e3 * std::abs(shift)).value_or(Severity::kInfo),
         fmt::format("Basalt's VIO ignores cam_time_offset_ns, which is {:+.3f} ms.", 1e3 * shift),
         "Add that to the images' stamps."});
  }
  if (rig.cameras.size() != 2) {
    findings.push_back({rules::kEstimatorCaveat, Severity::kWarn,
                        fmt::format("Basalt's VIO is made for two cameras, and this rig has {}.",
                                    rig.cameras.size()),
                        "Check that your version can run with that many."});
  }
}

std::vector<NamedFile> write_basalt(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  std::vector<std::string> poses;
  std::vector<std::string> lenses;
  std::vector<std::string> sizes;
  for (const Camera& camera : rig.cameras) {
    const Pose T_imu_cam = camera.T_cam_body.inverse();
    Vec<7> pose;
    pose << T_imu_cam.t, so3::to_quaternion(T_imu_cam.R);
    poses.push_back(json_numbers(kBasaltPoseKeys, pose));
    lenses.push_back(fmt::format(
        R"({{"camera_type": "{}", "intrinsics": {}}})", name_in(kBasaltLenses, camera.lens),
        json_numbers(camera.lens.parameter_names(), camera.lens.parameters())));
    sizes.push_back(fmt::format("[{}, {}]", camera.size.width, camera.size.height));
  }
  report_basalt_caveats(rig, findings);
  return {{"basalt_calib.json",
           fmt::format(R"({{
  "value0": {{
    "T_imu_cam": [
      {}
    ],
    "intrinsics": [
      {}
    ],
    "resolution": [{}],
{}    "cam_time_offset_ns": {},
    "vignette": []
  }}
}}
)",
                       fmt::join(poses, ",\n      "), fmt::join(lenses, ",\n      "),
                       fmt::join(sizes, ", "),
                       basalt_imu_json(rig.has_imu() ? rig.imus.front() : Imu(), findings),
                       std::llround(1e9 * rig.cameras.front().timeshift))}};
}

Lens read_basalt_lens(const YamlNode& node) {
  const std::string_view model = model_in(kBasaltLenses, node["camera_type"]);
  const YamlNode values = node["intrinsics"];
  if (model == "omni-none") {
    // Basalt writes the unified model with alpha = xi / (1 + xi), and f divided by 1 + xi.
    Vec<5> p{values["fx"].number(), values["fy"].number(), values["cx"].number(),
             values["cy"].number(), values["alpha"].number()};
    if (p[4] >= 1) values["alpha"].fail("it is not below 1", "Check the model's name");
    const double scale = 1 / (1 - p[4]);
    p.head<2>() *= scale;
    p[4] *= scale;
    return checked_lens(values, model, p);
  }
  const std::vector<std::string_view> names = parameter_names_of(model);
  return without_unused_coefficients(read_keyed_lens(values, model, {names.begin(), names.end()}));
}

Pose read_basalt_pose(const YamlNode& node) {
  Vec<7> v;
  for (int i = 0; i < v.size(); ++i) v[i] = node[kBasaltPoseKeys[i]].number();
  return {checked_quaternion(node, v.tail<4>()), v.head<3>()};
}

Imu read_basalt_imu(const YamlNode& top, CalibrationSource& source) {
  ImuNoise noise{.rate_hz = top["imu_update_rate"].positive_number()};
  for (const auto& [key, field] : kBasaltNoiseKeys) {
    const VecX axes = read_vector(top[key], 3);
    if (axes.minCoeff() <= 0) top[key].fail("it is not positive", "Give three numbers above 0");
    noise.*field = axes.maxCoeff();
    if (axes.minCoeff() < noise.*field) {
      source.leave_out(fmt::format("smaller values of {} for some axes", key), Severity::kInfo);
    }
  }
  const VecX accel = read_vector(top["calib_accel_bias"], 9);
  const VecX gyro = read_vector(top["calib_gyro_bias"], 12);
  if (!accel.head<3>().isZero(0) || !gyro.head<3>().isZero(0))
    source.leave_out("the IMU's biases", Severity::kInfo);
  Mat3 S;
  S << accel[3], 0, 0, accel[4], accel[6], 0, accel[5], accel[7], accel[8];
  return {.noise = noise,
          .intrinsics = {
              .gyro_matrix = inverse_imu_matrix(top["calib_gyro_bias"],
                                                Mat3::Identity() + Mat3::Map(&gyro[3])),
              .accel_matrix = inverse_imu_matrix(top["calib_accel_bias"], Mat3::Identity() + S)}};
}

Calibration read_basalt(CalibrationSource& source) {
  const YamlNode top = source.yaml()["value0"];
  if (top.find("cam.intrinsics")) {
    top.fail(
        "this variant of Basalt's file does not hold the image size, which a calibration needs",
        "Write it with Basalt's own keys: T_imu_cam, intrinsics and resolution");
  }
  const std::vector<YamlNode> poses = top["T_imu_cam"].items();
  const std::vector<YamlNode> lenses = top["intrinsics"].items();
  const std::vector<YamlNode> sizes = top["resolution"].items();
  if (poses.empty() || lenses.size() != poses.size() || sizes.size() != poses.size()) {
    top.fail(fmt::format("T_imu_cam, intrinsics and resolution have {}, {} and {} entries",
                         poses.size(), lenses.size(), sizes.size()),
             "Give one of each for every camera");
  }
  Rig rig;
  const std::optional<YamlNode> offset = top.find("cam_time_offset_ns");
  for (std::size_t i = 0; i < poses.size(); ++i) {
    rig.cameras.push_back({.size = read_resolution(sizes[i]),
                           .lens = read_basalt_lens(lenses[i]),
                           .T_cam_body = read_basalt_pose(poses[i]).inverse(),
                           .timeshift = offset ? offset->number() / 1e9 : 0});
  }
  // Basalt's calibration of cameras alone leaves the IMU at the first of them.
  if (rig.cameras.front().T_cam_body.matrix().isIdentity(1e-12)) {
    source.leave_out("an IMU exactly at the first camera, as when none was calibrated",
                     Severity::kInfo);
  } else {
    rig.imus.push_back(read_basalt_imu(top, source));
  }
  if (const auto vignette = top.find("vignette"); vignette && !vignette->items().empty()) {
    source.leave_out("a vignette", Severity::kInfo);
  }
  if (top.find("T_imu_marker"))
    source.leave_out("motion capture's poses and offsets", Severity::kInfo);
  return {rig};
}

bool is_basalt(std::string_view text) {
  return has_yaml_key(text, "value0") &&
         (has_yaml_key(text, "T_imu_cam") || has_yaml_key(text, "cam.intrinsics"));
}

/// The lenses are those that every version has.
const FormatLimits kBasaltLimits{{kEquidistantModel, "eucm-none", "ds-none", kPinholeModel},
                                 {Trait::kImu, Trait::kOneTimeshift, Trait::kImuNoise,
                                  Trait::kImuIntrinsics, Trait::kStereoPair, Trait::kEstimator}};

}  // namespace

extern const CalibrationFormat kBasaltFormat{
    "basalt", "Basalt's calibration", kBasaltLimits, is_basalt, read_basalt, write_basalt};

}  // namespace boresight::io
