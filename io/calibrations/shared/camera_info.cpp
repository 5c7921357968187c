#include "io/calibrations/shared/camera_info.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "core/catalogue/formats.h"
#include "io/base/strings.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"
#include "models/stereo_pair.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 6> kCameraInfoLenses{{{kRadtanModel, "plumb_bob"},
                                                     {kRadtan5Model, "plumb_bob"},
                                                     {kRadtan8Model, "rational_polynomial"},
                                                     {kEquidistantModel, "equidistant"},
                                                     {kEquidistantModel, "fisheye"},
                                                     {"ds-none", "ds"}}};

}  // namespace

Rectification lone_rectification(const Lens& lens) {
  Rectification lone;
  lone.P << camera_matrix(lens), Vec3::Zero();
  return lone;
}

std::vector<Rectification> rectifications(const Rig& rig, std::string_view title,
                                          Findings& findings) {
  std::vector<Rectification> all;
  if (const std::optional<RectifiedPair> pair = rectify_first_pair(rig)) {
    for (const std::size_t i : {0, 1})
      all.push_back({pair->R_rectified_cam[i], pair->projection(i)});
  }
  std::vector<std::string> unplaced;
  for (std::size_t i = all.size(); i < rig.cameras.size(); ++i) {
    all.push_back(lone_rectification(rig.cameras[i].lens));
    if (i > 0) unplaced.push_back(rig.cameras[i].name);
  }
  if (!unplaced.empty()) {
    findings.push_back(
        {rules::kPosesDropped, Severity::kWarn,
         fmt::format("{} can place only one side-by-side pair, so it lacks the pose of {}.", title,
                     fmt::join(unplaced, ", ")),
         "The formats urdf and tf hold every pose."});
  }
  return all;
}

Pose pose_from_rectification(const Rectification& rectification, const Lens& lens,
                             const Blamed& place, CalibrationSource& source) {
  const Mat<3, 4>& P = rectification.P;
  // Drivers leave these at zero for a camera that is never rectified.
  if (rectification.R.isZero(0) || P.isZero(0)) return {};
  if (P(0, 0) <= 0 || P(1, 1) <= 0 || P.row(2) != Mat<1, 4>(0, 0, 1, 0)) {
    place.fail("its projection matrix is not one", "Give fx 0 cx Tx, 0 fy cy Ty, 0 0 1 0");
  }
  if (!(P.leftCols<3>() - camera_matrix(lens)).isZero(1e-3)) {
    source.leave_out("the rectified image's focal length and centre", Severity::kInfo);
  }
  const Mat3 R_cam_rectified = checked_rotation(place, rectification.R).transpose();
  // Cameras that were rectified together have the same focal lengths.
  source.shared_frame = fmt::format("camera_info {:.3f} {:.3f}", P(0, 0), P(1, 1));
  return {R_cam_rectified, R_cam_rectified * Vec3(P(0, 3) / P(0, 0), P(1, 3) / P(1, 1), 0)};
}

std::string_view camera_info_model(std::string_view name, const Blamed& place) {
  const std::string lower = to_lower(name);
  if (lower.empty() || lower == "none" || mentions_any(lower, {"brown conrady"}))
    return kRadtanModel;
  if (mentions_any(lower, {"kannala"})) return kEquidistantModel;
  const auto* const known = std::ranges::find(kCameraInfoLenses, lower, &LensName::name);
  if (known == kCameraInfoLenses.end())
    place.fail("Boresight has no lens model " + in_quotes(name), "Calibrate the camera afresh");
  return known->model;
}

VecX camera_info_coefficients(const Lens& lens) {
  return shape_parameters(lens.model() == kRadtanModel ? exactly_as(kRadtan5Model, lens).value()
                                                       : lens);
}

std::string camera_info_yaml(const Camera& camera, const Rectification& rectification) {
  return fmt::format(
      "image_width: {}\nimage_height: {}\ncamera_name: {}\n{}distortion_model: {}\n{}{}{}",
      camera.size.width, camera.size.height, yaml_text(camera.name),
      plain_matrix("camera_matrix", camera_matrix(camera.lens)),
      name_in(kCameraInfoLenses, camera.lens),
      plain_matrix("distortion_coefficients", camera_info_coefficients(camera.lens).transpose()),
      plain_matrix("rectification_matrix", rectification.R),
      plain_matrix("projection_matrix", rectification.P));
}

Camera read_camera_info_lens(const YamlNode& top) {
  const std::optional<YamlNode> model = top.find("distortion_model");
  const bool is_message = !top.find("camera_matrix");
  return {.name = text_or(top, "camera_name", ""),
          .size = is_message ? read_image_size(top, "width", "height") : read_image_size(top),
          // Files from before there was a choice name no model.
          .lens = read_distorted_lens(model ? model_in(kCameraInfoLenses, *model) : kRadtanModel,
                                      read_camera_matrix(any_key(top, {"camera_matrix", "K", "k"})),
                                      any_key(top, {"distortion_coefficients", "D", "d"}))};
}

}  // namespace boresight::io
