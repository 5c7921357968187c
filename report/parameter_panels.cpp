#include "report/parameter_panels.h"

#include <cmath>

#include "models/so3.h"
#include "report/numbers.h"
#include "report/page.h"

namespace boresight {
namespace {

using blocks::Table;

/// A parameter that was not estimated has a variance of zero.
Markup sigma_cell(double variance, double scale = 1) {
  if (variance == 0) return blocks::muted("fixed");
  return blocks::muted("± " + with_digits(scale * std::sqrt(variance), 2));
}

Table parameter_table() {
  return {.head = {"Parameter", "Value", "1 σ"}};
}

Markup with_unit(const std::string& name, const char* unit) {
  return Markup(name) + blocks::muted(fmt::format(" ({})", unit));
}

Markup lens_panel(const Calibration& calibration, std::size_t index) {
  const Camera& camera = calibration.rig.cameras[index];
  const MatX covariance = calibration.covariance.block(parameter_names::lens(index, camera.lens));
  const VecX values = camera.lens.parameters();
  Table table = parameter_table();
  for (int i = 0; const std::string_view name : camera.lens.parameter_names()) {
    const bool in_pixels = i < 4;
    table.rows.push_back({in_pixels ? with_unit(std::string(name), "px") : name,
                          with_decimals(values[i], in_pixels ? 3 : 6),
                          sigma_cell(covariance(i, i))});
    ++i;
  }
  return blocks::panel(
      Markup::format("Lens of {}: {}", camera.name, blocks::code(camera.lens.model())),
      blocks::table(table),
      Markup::format("Images of {} × {} px. The top-left pixel’s centre is (0, 0).",
                     camera.size.width, camera.size.height));
}

Markup matrix_table(const Pose& pose) {
  Table table{.text_columns = 0};
  const Mat4 matrix = pose.matrix();
  for (int row = 0; row < 4; ++row) {
    std::vector<Markup>& cells = table.rows.emplace_back();
    for (const double value : matrix.row(row)) {
      cells.push_back(row < 3 ? blocks::code(with_decimals(value, 6))
                              : blocks::muted(blocks::code(with_decimals(value, 0))));
    }
  }
  return blocks::table(table);
}

Table pose_table(const Pose& pose, const Mat6& covariance) {
  const Vec3 rotation = so3::log(pose.R);
  Table table = parameter_table();
  for (int i = 0; i < 3; ++i) {
    table.rows.push_back({with_unit(fmt::format("Rotation {}", "xyz"[i]), "°"),
                          with_decimals(to_degrees(rotation[i]), 3),
                          sigma_cell(covariance(i, i), to_degrees(1))});
  }
  for (int i = 0; i < 3; ++i) {
    table.rows.push_back({with_unit(fmt::format("Translation {}", "xyz"[i]), "mm"),
                          with_decimals(1e3 * pose.t[i], 2),
                          sigma_cell(covariance(3 + i, 3 + i), 1e3)});
  }
  return table;
}

/// The matrix beside its parameters.
Markup transform_panels(const std::string& from, const std::string& to, const char* key,
                        const Pose& pose, const Table& table, const Markup& note) {
  const Markup meaning = Markup::format(
      "Maps a point in {0}’s frame into {1}’s, in metres: <i>p</i><sub>{1}</sub> = <i>T</i> "
      "<i>p</i><sub>{0}</sub>. The last column is where {0} sits as seen from {1}, whose axes are "
      "x right, y down and z ahead.",
      from, to);
  return blocks::columns(
      blocks::panel(Markup::format("{} to {}: {}", from, to, blocks::code(key)), matrix_table(pose),
                    meaning) +
      blocks::panel(Markup::format("{} to {}, with uncertainty", from, to), blocks::table(table),
                    Markup::format("A rotation vector, with the sigmas of small turns about {}’s "
                                   "axes. {}",
                                   to, note)));
}

Markup camera_imu_panels(const Calibration& calibration, std::size_t index) {
  const Camera& camera = calibration.rig.cameras[index];
  const Covariance& covariance = calibration.covariance;
  Table table = pose_table(camera.T_cam_body, covariance.block(parameter_names::pose(index)));
  table.rows.push_back(
      {with_unit("Time shift", "ms"), with_decimals(1e3 * camera.timeshift, 3),
       sigma_cell(covariance.block(parameter_names::timeshift(index))(0, 0), 1e3)});
  return transform_panels(
      calibration.rig.imus.front().name, camera.name, "T_cam_imu", camera.T_cam_body, table,
      Markup::format("<br><i>t</i><sub>imu</sub> = <i>t</i><sub>cam</sub> + time shift."));
}

Markup stereo_panels(const Calibration& calibration, std::size_t index) {
  const Rig& rig = calibration.rig;
  const Pose pose = rig.T_a_b(index, index - 1);
  Mat6 covariance = calibration.relative_pose_covariance(index, index - 1);
  // Cameras that are fixed to each other move as one, and their variances cancel to rounding error.
  const MatX own = calibration.covariance.block(parameter_names::pose(index));
  if (covariance.norm() <= 1e-9 * own.norm()) covariance.setZero();

  const Vec3 direction = pose.t.normalized();
  Table table = pose_table(pose, covariance);
  table.rows.push_back(
      {with_unit("Baseline", "mm"), with_decimals(1e3 * pose.t.norm(), 2),
       sigma_cell(direction.dot(covariance.bottomRightCorner<3, 3>() * direction), 1e3)});
  return transform_panels(rig.cameras[index - 1].name, rig.cameras[index].name, "T_cn_cnm1", pose,
                          table, {});
}

}  // namespace

Markup parameter_panels(const Calibration& calibration) {
  const std::size_t cameras = calibration.rig.cameras.size();
  Markup lenses;
  for (std::size_t i = 0; i < cameras; ++i) lenses += lens_panel(calibration, i);
  Markup panels = blocks::columns(lenses);
  if (calibration.rig.has_imu()) {
    for (std::size_t i = 0; i < cameras; ++i) panels += camera_imu_panels(calibration, i);
  }
  for (std::size_t i = 1; i < cameras; ++i) panels += stereo_panels(calibration, i);
  return panels;
}

}  // namespace boresight
