#include "io/calibrations/shared/opencv_lens.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/formats.h"
#include "io/calibrations/opencv_yaml.h"
#include "math/lie/so3.h"
#include "models/tilted_sensor.h"

namespace boresight::io {

void read_opencv_lens(Camera& camera, const Vec<4>& pinhole, const YamlNode& coefficients,
                      CalibrationSource& source) {
  const VecX given = read_row_or_column(coefficients);
  if (given.size() > 14) coefficients.fail("it has too many coefficients", "Give at most 14");
  const Eigen::Index held = std::min<Eigen::Index>(given.size(), 8);
  camera.lens = checked_distorted_lens(coefficients, kRadtanModel, pinhole, given.head(held));
  Vec6 terms = Vec6::Zero();
  terms.head(given.size() - held) = given.tail(given.size() - held);
  if (terms.isZero(0)) return;
  const Mat3 R_before = camera.T_cam_body.R;
  const double rms_px = absorb_prism_and_tilt(camera, terms);
  if (!(rms_px < camera.size.diagonal())) {
    coefficients.fail("no lens of Boresight's comes near its thin-prism and tilt terms",
                      "Check the order of the coefficients");
  }
  camera.lens = checked_lens(coefficients, camera.lens.model(), camera.lens.parameters());
  source.findings.push_back(
      {rules::kTiltAbsorbed,
       rules::kTiltAbsorbed.if_above(rms_px / camera.size.pixel_scale()).value_or(Severity::kInfo),
       fmt::format("{} gives {} thin-prism or tilt terms. A {} lens on a camera turned by {:.2f} "
                   "degrees stands in for them, and differs by {:.2f} px RMS.",
                   source.path.native(), camera.name.empty() ? "a camera" : camera.name,
                   camera.lens.model(),
                   to_degrees(so3::angle_between(R_before, camera.T_cam_body.R)), rms_px),
       "Use that lens together with that pose."});
}

VecX padded_coefficients(const Lens& lens, int count) {
  VecX padded = VecX::Zero(count);
  padded.head(lens.size() - 4) = shape_parameters(lens);
  return padded;
}

}  // namespace boresight::io
