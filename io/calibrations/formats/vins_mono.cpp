// VINS-Mono: one file. extrinsicRotation and extrinsicTranslation map from the camera to the IMU.

#include <fmt/format.h>

#include "io/calibrations/opencv_yaml.h"
#include "io/calibrations/shared/vins_camera.h"
#include "io/calibrations/shared/vins_settings.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

constexpr std::string_view kVinsMonoSettings = R"(
loop_closure: 1
fast_relocalization: 0
equalize: 1
# This switches on a round mask. It does not choose the lens model.
fisheye: 0
visualize_imu_forward: 0
visualize_camera_size: 0.2
)";

std::vector<NamedFile> write_vins_mono(const Calibration& calibration, Findings& /*findings*/) {
  const Camera& camera = calibration.rig.cameras.front();
  const Pose T_imu_cam = camera.T_cam_body.inverse();
  return {
      {"vins_mono.yaml",
       fmt::format("{}image_topic: {}\n{}{}{}{}{}rolling_shutter: {:d}\nrolling_shutter_tr: {}\n",
                   kOpenCvHeader, opencv_text(camera.topic), vins_camera_yaml(camera),
                   opencv_matrix("extrinsicRotation", T_imu_cam.R),
                   opencv_matrix("extrinsicTranslation", T_imu_cam.t),
                   vins_settings_yaml(calibration.rig), kVinsMonoSettings, camera.line_delay != 0,
                   yaml_number(camera.line_delay * camera.size.height))}};
}

Calibration read_vins_mono(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  Rig rig{.cameras = {read_vins_camera(top)}};
  Camera& camera = rig.cameras.front();
  camera.topic = text_or(top, "image_topic", "");
  if (vins_places_imu(top, source)) {
    camera.T_cam_body =
        read_rotation_and_translation(top["extrinsicRotation"], top["extrinsicTranslation"])
            .inverse();
    read_vins_imu(top, rig, source);
  }
  if (const auto rolling = top.find("rolling_shutter"); rolling && rolling->number() != 0) {
    // Its stamps are the middle row's, as ours are.
    camera.line_delay = top["rolling_shutter_tr"].number() / camera.size.height;
  }
  return {rig};
}

bool is_vins_mono(std::string_view text) {
  return has_yaml_key(text, "model_type") &&
         (has_yaml_key(text, "estimate_extrinsic") || has_yaml_key(text, "extrinsicRotation"));
}

const FormatLimits kVinsMonoLimits{
    kVinsModels,
    {Trait::kImu, Trait::kNeedsImu, Trait::kOneTimeshift, Trait::kImuNoise, Trait::kLineDelay,
     Trait::kNames, Trait::kTopics, Trait::kRawImageTopics, Trait::kEstimator},
    /*cameras=*/1};

}  // namespace

extern const CalibrationFormat kVinsMonoFormat{"vins-mono",     "VINS-Mono's configuration",
                                               kVinsMonoLimits, is_vins_mono,
                                               read_vins_mono,  write_vins_mono};

}  // namespace boresight::io
