#include "io/calibrations/shared/sensor_yaml.h"

#include <fmt/format.h>

#include <array>

#include "core/catalogue/formats.h"
#include "io/base/strings.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 5> kSensorLenses{{{kRadtanModel, "radial-tangential"},
                                                 {kEquidistantModel, "equidistant"},
                                                 {kRadtanModel, "radtan"},
                                                 {kRadtanModel, "plumb_bob"},
                                                 {kPinholeModel, "none"}}};

/// Adds the IMU whose file lies beside the camera's, if there is one, and makes it the body.
bool take_neighbouring_imu(Rig& rig, CalibrationSource& source) {
  const std::filesystem::path folder = source.path.parent_path();
  const std::filesystem::path file = source.path.filename() == "sensor.yaml"
                                         ? (folder / "../imu0/sensor.yaml").lexically_normal()
                                         : folder / kKimeraImuFile;
  if (!is_present(file)) return false;
  const YamlNode node = YamlNode::load(source.other_files.emplace_back(file));
  Imu& imu = rig.imus.emplace_back();
  if (node.find("gyroscope_noise_density")) imu.noise = read_imu_noise(node);
  Camera& camera = rig.cameras.front();
  camera.T_cam_body = camera.T_cam_body * read_pose(matrix_data(node["T_BS"]));
  if (const auto shift = node.find(kImuTimeShiftKey)) camera.timeshift = shift->number();
  source.shared_frame += file.native();
  return true;
}

}  // namespace

std::string sensor_camera_yaml(const Camera& camera) {
  return fmt::format(
      "{}rate_hz: {}\nresolution: [{}, {}]\ncamera_model: pinhole\n"
      "intrinsics: {}\ndistortion_model: {}\ndistortion_coefficients: {}\n",
      plain_matrix("T_BS", camera.T_cam_body.inverse().matrix()), kAssumedFrameRateHz,
      camera.size.width, camera.size.height, yaml_list(camera.lens.parameters().head(4)),
      name_in(kSensorLenses, camera.lens), yaml_list(shape_parameters(camera.lens)));
}

Calibration read_sensor_yaml(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  if (const auto model = top.find("camera_model"); model && model->text() != "pinhole") {
    model->fail("Boresight does not read the camera model " + in_quotes(model->text()) +
                    " from a sensor.yaml",
                "Give the calibration in Kalibr's format");
  }
  const std::string_view model = model_in(kSensorLenses, top["distortion_model"]);
  const Vec<4> pinhole = read_vector(top["intrinsics"], 4);
  const Camera camera{
      .name = text_or(top, "camera_id", ""),
      .size = read_resolution(top["resolution"]),
      .lens = model == kPinholeModel
                  ? checked_lens(top["intrinsics"], model, pinhole)
                  : read_distorted_lens(model, pinhole, top["distortion_coefficients"]),
      .T_cam_body = read_pose(matrix_data(top["T_BS"])).inverse()};
  Rig rig{.cameras = {camera}};
  source.shared_frame = "T_BS ";
  if (!take_neighbouring_imu(rig, source) && !source.joins_rig &&
      !camera.T_cam_body.matrix().isIdentity(1e-12)) {
    rig.imus.emplace_back();
    source.findings.push_back(
        {rules::kBodyTakenForImu, Severity::kWarn,
         fmt::format(
             "No IMU's file lies beside {}, so the body of its T_BS was taken to be the IMU.",
             source.path.native()),
         "That is so in EuRoC. For another rig, keep the sensors' files together."});
  }
  return {rig};
}

}  // namespace boresight::io
