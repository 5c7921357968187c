// ORB-SLAM3's settings. IMU.T_b_c1 maps from camera 1 to the IMU, and Stereo.T_c1_c2 from camera 2
// to camera 1. Its parser tells integers from reals.

#include "io/calibrations/formats/orb_slam.h"

#include <fmt/format.h>

#include <array>

#include "core/catalogue/formats.h"
#include "core/setting.h"
#include "io/calibrations/checks.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"
#include "models/lens_maps.h"
#include "models/stereo_pair.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 3> kOrbLenses{
    {{kRadtanModel, "PinHole"}, {kEquidistantModel, "KannalaBrandt8"}, {kRadtan5Model, "PinHole"}}};

constexpr std::array<std::pair<std::string_view, double ImuNoise::*>, 5> kOrbNoiseKeys{
    {{"IMU.NoiseGyro", &ImuNoise::gyro_density},
     {"IMU.NoiseAcc", &ImuNoise::accel_density},
     {"IMU.GyroWalk", &ImuNoise::gyro_walk},
     {"IMU.AccWalk", &ImuNoise::accel_walk},
     {"IMU.Frequency", &ImuNoise::rate_hz}}};

constexpr std::string_view kOrbSettings = R"(
ORBextractor.nFeatures: 1100
ORBextractor.scaleFactor: 1.2
ORBextractor.nLevels: 8
ORBextractor.iniThFAST: 18
ORBextractor.minThFAST: 6

Viewer.KeyFrameSize: 0.06
Viewer.KeyFrameLineWidth: 1.0
Viewer.GraphLineWidth: 1.0
Viewer.PointSize: 2.0
Viewer.CameraSize: 0.1
Viewer.CameraLineWidth: 2.0
Viewer.ViewpointX: 0.0
Viewer.ViewpointY: -1.0
Viewer.ViewpointZ: -3.0
Viewer.ViewpointF: 450.0
Viewer.imageViewScale: 1.0
)";

std::string orb_camera_yaml(const Camera& camera, std::size_t number, bool is_stereo) {
  std::string text = "\n";
  for (int i = 0; i < camera.lens.size(); ++i) {
    text += fmt::format("Camera{}.{}: {}\n", number, camera.lens.parameter_names()[i],
                        yaml_number(camera.lens.parameters()[i]));
  }
  if (is_stereo && camera.lens.model() == kEquidistantModel) {
    text += fmt::format("Camera{0}.overlappingBegin: 0\nCamera{0}.overlappingEnd: {1}\n", number,
                        camera.size.width - 1);
  }
  return text;
}

void report_orb_stereo_hazards(const Rig& rig, Findings& findings) {
  const Camera& second = rig.cameras[1];
  VecX mixed = rig.cameras[0].lens.parameters();
  mixed.head<4>() = second.lens.parameters().head<4>();
  const double error_px =
      lens_difference(second.lens, second.lens.with_parameters(mixed), second.size).direct_rms_px;
  if (const auto severity = rules::kDistortionMixUp.if_above(error_px)) {
    findings.push_back(
        {rules::kDistortionMixUp, *severity,
         fmt::format("Some releases of ORB-SLAM3 give camera 2 the distortion of camera 1, which "
                     "here is wrong by {:.2f} px RMS.",
                     error_px),
         "Check that your Settings.cc reads and uses Camera2.k1 and the rest."});
  }
  const std::optional<RectifiedPair> pair = rectify_first_pair(rig);
  if (pair && pair->baseline.x() > 0) return;
  findings.push_back({rules::kEstimatorCaveat, Severity::kWarn,
                      "ORB-SLAM3 expects camera 2 beside camera 1 and to its right, and it is not.",
                      "Put the left camera first, or keep only one, with " + setting("cameras") +
                          " in boresight convert."});
}

std::vector<NamedFile> write_orb_slam(const Calibration& calibration, Findings& findings) {
  findings.push_back(frame_rate_assumed("orbslam3.yaml", "Camera.fps"));
  return {{"orbslam3.yaml", orb_slam_yaml(calibration.rig, kAssumedFrameRateHz, findings)}};
}

Camera read_orb_camera(const YamlNode& top, const std::string& prefix) {
  const std::optional<YamlNode> type = top.find("Camera.type");
  std::string_view model = kPinholeModel;
  if (!type || type->text() != "Rectified")
    model = type ? model_in(kOrbLenses, *type) : kRadtanModel;
  if (model == kRadtanModel && top.find(prefix + "k3")) model = kRadtan5Model;
  if (model == kRadtanModel && !top.find(prefix + "k1")) model = kPinholeModel;
  std::vector<std::string> keys;
  for (const std::string_view name : parameter_names_of(model)) {
    keys.push_back(prefix + std::string(name));
  }
  return {.size = read_image_size(top, "Camera.width", "Camera.height"),
          .lens = without_unused_coefficients(read_keyed_lens(top, model, keys))};
}

bool is_orb_slam(std::string_view text) {
  return has_yaml_key(text, "Camera1.fx") || has_yaml_key(text, "Camera.fx");
}

const FormatLimits kOrbSlamLimits{
    {kRadtanModel, kEquidistantModel, kRadtan5Model},
    {Trait::kOneLensModel, Trait::kOneImageSize, Trait::kImu, Trait::kImuNoise, Trait::kEstimator},
    /*cameras=*/2};

}  // namespace

std::string orb_slam_yaml(const Rig& rig, int frame_rate_hz, Findings& findings) {
  const Camera& first = rig.cameras.front();
  const bool is_stereo = rig.cameras.size() == 2;
  std::string text = fmt::format(
      "{}File.version: \"1.0\"\nCamera.type: \"{}\"\nCamera.width: {}\nCamera.height: {}\n"
      "Camera.fps: {}\nCamera.RGB: 1\n",
      kOpenCvHeader, name_in(kOrbLenses, first.lens), first.size.width, first.size.height,
      frame_rate_hz);
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    text += orb_camera_yaml(rig.cameras[i], i + 1, is_stereo);
  }
  if (is_stereo) {
    text +=
        "\nStereo.ThDepth: 45.0\n" + opencv_matrix("Stereo.T_c1_c2", rig.T_a_b(0, 1).matrix(), 'f');
    report_orb_stereo_hazards(rig, findings);
  }
  if (rig.has_imu()) {
    text += '\n' + opencv_matrix("IMU.T_b_c1", first.T_cam_body.inverse().matrix(), 'f');
    for (const auto& [key, field] : kOrbNoiseKeys) {
      text += fmt::format("{}: {}\n", key, yaml_number(rig.imus.front().noise.value().*field));
    }
  }
  return text + std::string(kOrbSettings);
}

Calibration read_orb_slam(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  const bool is_old = !top.find("Camera1.fx");
  if (is_old && (top.find("LEFT.K") || top.find("Tlr"))) {
    top.fail("Boresight does not read stereo pairs in ORB-SLAM's layout before File.version 1.0",
             "Use the Camera1, Camera2 and Stereo.T_c1_c2 keys");
  }
  if (top.find("Camera.bf")) source.leave_out("a baseline, Camera.bf", Severity::kWarn);
  Rig rig{.cameras = {read_orb_camera(top, is_old ? "Camera." : "Camera1.")}};
  if (const auto pose = top.find(is_old ? "Tbc" : "IMU.T_b_c1")) {
    rig.cameras.front().T_cam_body = read_pose(matrix_data(*pose)).inverse();
    ImuNoise noise;
    for (const auto& [key, field] : kOrbNoiseKeys) noise.*field = top[key].positive_number();
    rig.imus.push_back({.noise = noise});
  }
  const Camera first = rig.cameras.front();
  if (text_or(top, "Camera.type", "") == "Rectified" && top.find("Stereo.b")) {
    const Pose T_second_first{.t = Vec3(-top["Stereo.b"].positive_number(), 0, 0)};
    rig.cameras.emplace_back(first).T_cam_body = T_second_first * first.T_cam_body;
  } else if (top.find("Camera2.fx")) {
    rig.cameras.emplace_back(read_orb_camera(top, "Camera2.")).T_cam_body =
        read_pose(matrix_data(top["Stereo.T_c1_c2"])).inverse() * first.T_cam_body;
  } else if (top.find("Stereo.b")) {
    source.leave_out("a depth camera's baseline", Severity::kInfo);
  }
  if (top.find("Camera.newWidth")) source.leave_out("a size to scale images to", Severity::kInfo);
  return {rig};
}

extern const CalibrationFormat kOrbSlamFormat{"orbslam3",     "ORB-SLAM3's configuration",
                                              kOrbSlamLimits, is_orb_slam,
                                              read_orb_slam,  write_orb_slam};

}  // namespace boresight::io
