// VINS-Fusion: a configuration that names a file for each of one or two cameras. body_T_cam0 maps
// from the camera to the IMU.

#include <fmt/format.h>

#include "core/error.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/vins_camera.h"
#include "io/calibrations/shared/vins_settings.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

std::vector<NamedFile> write_vins_fusion(const Calibration& calibration, Findings& /*findings*/) {
  const Rig& rig = calibration.rig;
  if (!rig.has_imu() && rig.cameras.size() == 1) {
    throw Error("", "VINS-Fusion needs an IMU or a second camera, and this calibration has neither",
                "Calibrate from a recording that has IMU samples, or choose another format");
  }
  const ImageSize size = rig.cameras.front().size;
  std::string text =
      fmt::format("{}imu: {:d}\nnum_of_cam: {}\nimage_width: {}\nimage_height: {}\n", kOpenCvHeader,
                  rig.has_imu(), rig.cameras.size(), size.width, size.height);
  std::vector<NamedFile> files;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Camera& camera = rig.cameras[i];
    files.push_back(
        {fmt::format("cam{}.yaml", i), std::string(kOpenCvHeader) + vins_camera_yaml(camera)});
    text += fmt::format(
        "\nimage{0}_topic: {1}\ncam{0}_calib: \"cam{0}.yaml\"\n{2}", i, opencv_text(camera.topic),
        opencv_matrix(fmt::format("body_T_cam{}", i), camera.T_cam_body.inverse().matrix()));
  }
  files.push_back({"vins_fusion.yaml",
                   text + vins_settings_yaml(rig) + "\nmultiple_thread: 1\nflow_back: 1\n"});
  return files;
}

Calibration read_vins_fusion(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  const int count = top["num_of_cam"].integer(1, 2);
  const bool uses_imu = top["imu"].integer(0, 1) == 1;
  const bool is_placed = vins_places_imu(top, source);
  if (!is_placed && count > 1) {
    top["estimate_extrinsic"].fail("the cameras' poses are not known", "Name one camera's file");
  }
  Rig rig;
  for (int i = 0; i < count; ++i) {
    const std::filesystem::path file = source.beside(top[fmt::format("cam{}_calib", i)].text());
    Camera& camera = rig.cameras.emplace_back(read_vins_camera(YamlNode::load(file)));
    camera.topic = text_or(top, fmt::format("image{}_topic", i), "");
    if (is_placed) {
      camera.T_cam_body = read_pose(matrix_data(top[fmt::format("body_T_cam{}", i)])).inverse();
    }
  }
  if (uses_imu && is_placed) {
    read_vins_imu(top, rig, source);
  } else if (!rig.cameras.front().T_cam_body.matrix().isIdentity(1e-12)) {
    source.leave_out("the pose of a body that has no IMU (imu: 0)", Severity::kInfo);
  }
  return {rig};
}

bool is_vins_fusion(std::string_view text) {
  return has_yaml_key(text, "cam0_calib");
}

const FormatLimits kVinsFusionLimits{
    kVinsModels,
    {Trait::kOneImageSize, Trait::kImu, Trait::kOneTimeshift, Trait::kImuNoise, Trait::kNames,
     Trait::kTopics, Trait::kRawImageTopics, Trait::kStereoPair, Trait::kEstimator},
    /*cameras=*/2};

}  // namespace

extern const CalibrationFormat kVinsFusionFormat{"vins-fusion",     "VINS-Fusion's configuration",
                                                 kVinsFusionLimits, is_vins_fusion,
                                                 read_vins_fusion,  write_vins_fusion};

}  // namespace boresight::io
