#include "report/panels/parameter_panels.h"

#include "report/numbers.h"
#include "report/page.h"
#include "report/parameter_list.h"

namespace boresight::report {
namespace {

using blocks::Table;

Markup parameter_table(const ParameterRows& rows) {
  Table table{.head = {"Parameter", "Value", "1 σ"}};
  for (const auto& [name, unit, value, sigma] : rows) {
    table.rows.push_back(
        {unit.empty() ? Markup(name) : Markup(name) + blocks::muted(" (" + unit + ")"), value,
         blocks::muted(sigma)});
  }
  return blocks::table(table);
}

Markup lens_panel(const Calibration& calibration, std::size_t index) {
  const Camera& camera = calibration.rig.cameras[index];
  return blocks::panel(
      Markup::format("Lens of {}: {}", camera.name, blocks::code(camera.lens.model())),
      parameter_table(lens_rows(calibration, index)),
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

/// The matrix beside its parameters.
Markup transform_panels(const std::string& from, const std::string& to, const char* key,
                        const Pose& pose, const ParameterRows& rows, const Markup& note,
                        bool is_metric = true) {
  const Markup meaning = Markup::format(
      "Maps a point in {0}’s frame into {1}’s, {2}: <i>p</i><sub>{1}</sub> = <i>T</i> "
      "<i>p</i><sub>{0}</sub>. The last column is where {0} sits as seen from {1}, whose axes are "
      "x right, y down and z ahead.",
      from, to, is_metric ? "in metres" : "up to scale");
  return blocks::columns(
      blocks::panel(Markup::format("{} to {}: {}", from, to, blocks::code(key)), matrix_table(pose),
                    meaning) +
      blocks::panel(Markup::format("{} to {}, with uncertainty", from, to), parameter_table(rows),
                    Markup::format("A rotation vector, with the sigmas of small turns about {}’s "
                                   "axes. {}",
                                   to, note)));
}

}  // namespace

Markup parameter_panels(const Calibration& calibration) {
  const Rig& rig = calibration.rig;
  Markup lenses;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) lenses += lens_panel(calibration, i);
  Markup panels = blocks::columns(lenses);
  for (std::size_t i = 0; i < rig.cameras.size() && rig.has_imu(); ++i)
    panels += transform_panels(
        rig.imus.front().name, rig.cameras[i].name, "T_cam_imu", rig.cameras[i].T_cam_body,
        camera_imu_rows(calibration, i),
        Markup::format("<br><i>t</i><sub>imu</sub> = <i>t</i><sub>cam</sub> + time shift."));
  for (std::size_t i = 1; i < rig.cameras.size(); ++i)
    panels += transform_panels(rig.cameras[i - 1].name, rig.cameras[i].name, "T_cn_cnm1",
                               rig.T_a_b(i, i - 1), stereo_rows(calibration, i), {}, rig.is_metric);
  for (std::size_t i = 0; i < rig.markers.size(); ++i)
    panels +=
        transform_panels(rig.markers[i].name, rig.cameras.front().name, "T_cam0_marker",
                         calibration.marker_in_first_camera(i).first, marker_rows(calibration, i),
                         Markup::format("<br>The scale is the poses’ lengths over the rig’s."));
  Markup imus;
  for (std::size_t i = 0; i < rig.imus.size(); ++i) {
    const ParameterRows rows = imu_rows(calibration, i);
    if (!rows.empty())
      imus += blocks::panel(rig.imus[i].name, parameter_table(rows),
                            "Matrices go by row and column, and turn the truth into readings. A "
                            "pose maps from the first IMU’s frame.");
  }
  return imus.empty() ? panels : panels + blocks::columns(imus);
}

}  // namespace boresight::report
