// mrcal's .cameramodel, a Python dict for each camera. Its pose is a rotation vector and a
// translation, from the reference frame to the camera.

#include <fmt/format.h>

#include <array>

#include "io/calibrations/format.h"
#include "io/calibrations/opencv_yaml.h"
#include "io/text/yaml_values.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

constexpr std::array<LensName, 4> kMrcalLenses{{{kRadtanModel, "LENSMODEL_OPENCV4"},
                                                {kRadtan5Model, "LENSMODEL_OPENCV5"},
                                                {kRadtan8Model, "LENSMODEL_OPENCV8"},
                                                {kPinholeModel, "LENSMODEL_PINHOLE"}}};

std::vector<NamedFile> write_mrcal(const Calibration& calibration, Findings& /*findings*/) {
  std::vector<NamedFile> files;
  for (const Camera& camera : calibration.rig.cameras) {
    Vec6 rt;
    rt << so3::log(camera.T_cam_body.R), camera.T_cam_body.t;
    files.push_back(
        {default_camera_name(files.size()) + ".cameramodel",
         fmt::format(R"({{
    'lensmodel': '{0}',
    'intrinsics': {1},
    'imagersize': [{2}, {3}],
    # From the first camera to this one. mrcal 2.5 renamed the key.
    'rt_cam_ref': {4},
    'extrinsics': {4},
}}
)",
                     name_in(kMrcalLenses, camera.lens), yaml_list(camera.lens.parameters()),
                     camera.size.width, camera.size.height, yaml_list(rt))});
  }
  return files;
}

/// The dict is YAML too, but for the bytes literal that holds the inputs of mrcal's solve.
YamlNode parse_cameramodel(CalibrationSource& source) {
  std::string text = source.text;
  const std::size_t start = text.find("b'", text.find("'optimization_inputs':"));
  const std::size_t end = start == std::string::npos ? start : text.find('\'', start + 2);
  if (end != std::string::npos) {
    text.replace(start, end + 1 - start, "null");
    source.leave_out("the observations behind mrcal's uncertainty", Severity::kInfo);
  }
  return YamlNode::parse(text, source.path);
}

Lens read_mrcal_lens(const YamlNode& top) {
  const YamlNode intrinsics = top["intrinsics"];
  const std::string name = top["lensmodel"].text();
  if (name == "LENSMODEL_STEREOGRAPHIC") {
    // 2 tan(theta / 2) = 2 sin(theta) / (cos(theta) + 1): the unified model with xi = 1.
    const VecX p = read_vector(intrinsics, 4);
    Vec<5> omni;
    omni << 2 * p.head<2>(), p.tail<2>(), 1;
    return checked_lens(intrinsics, "omni-none", omni);
  }
  if (name == "LENSMODEL_OPENCV12") {
    const VecX p = read_vector(intrinsics, 16);
    return checked_distorted_lens(intrinsics, kRadtanModel, p.head<4>(), p.tail(12));
  }
  const std::string_view model = model_in(kMrcalLenses, top["lensmodel"]);
  const int count = static_cast<int>(parameter_names_of(model).size());
  return without_unused_coefficients(
      checked_lens(intrinsics, model, read_vector(intrinsics, count)));
}

Calibration read_mrcal(CalibrationSource& source) {
  const YamlNode top = parse_cameramodel(source);
  const Lens lens = read_mrcal_lens(top);
  const Vec6 rt = read_vector(any_key(top, {"rt_cam_ref", "extrinsics"}), 6);
  if (const auto old = top.find("extrinsics"); old && !(read_vector(*old, 6) - rt).isZero(1e-9)) {
    old->fail("it differs from rt_cam_ref", "Remove the one that is out of date");
  }
  if (top.find("valid_intrinsics_region")) {
    source.leave_out("the region in which the lens is trusted", Severity::kInfo);
  }
  source.shared_frame = "mrcal";
  const Camera camera{.size = read_resolution(top["imagersize"]),
                      .lens = lens,
                      .T_cam_body = {so3::exp(rt.head<3>()), rt.tail<3>()}};
  return {{.cameras = {camera}}};
}

bool is_mrcal(std::string_view text) {
  return has_yaml_key(text, "lensmodel");
}

const FormatLimits kMrcalLimits{{kRadtanModel, kRadtan5Model, kRadtan8Model, kPinholeModel}};

}  // namespace

extern const CalibrationFormat kMrcalFormat{
    "mrcal", "mrcal's cameramodel", kMrcalLimits, is_mrcal, read_mrcal, write_mrcal};

}  // namespace boresight::io
