#include "report/panels/rig_panels.h"

#include <algorithm>
#include <array>

#include "report/page.h"

namespace boresight::report {

Plot rig_plot(const Rig& rig, RigView view) {
  const Camera& first = rig.cameras.front();
  std::vector<std::pair<std::string, Pose>> sensors;  // T_first_sensor
  for (std::size_t i = 0; i < rig.cameras.size(); ++i)
    sensors.emplace_back(rig.cameras[i].name, rig.T_a_b(0, i));
  for (const Imu& imu : rig.imus)
    sensors.emplace_back(imu.name, first.T_cam_body * imu.T_imu_body.inverse());
  for (const Marker& marker : rig.markers)
    sensors.emplace_back(marker.name, first.T_cam_body * marker.T_marker_body.inverse());
  double size = 20;  // Millimetres.
  for (const auto& sensor : sensors) size = std::max(size, 1e3 * sensor.second.t.norm());
  const double arm = 0.22 * size;

  const int vertical = view == RigView::kFromAbove ? 2 : 1;
  const auto flat = [&](const Vec3& point) { return Vec2(point.x(), point[vertical]); };
  const std::string unit = fmt::format(" ({})", rig.small_unit());
  Plot plot{.x = {"Right" + unit, Range{}},
            .y = {.label = (vertical == 2 ? "Ahead" : "Down") + unit,
                  .range = Range{},
                  .reversed = vertical == 1},
            .equal_scales = true};
  for (int axis = 0; axis < 3; ++axis) {
    Arrows arrows{{},
                  {std::string(1, "xyz"[axis]),
                   std::array{Colour::kRed, Colour::kGreen, Colour::kBlue}[axis]}};
    for (const auto& sensor : sensors) {
      arrows.arrows.push_back({flat(1e3 * sensor.second.t),
                               flat(1e3 * sensor.second.t + arm * sensor.second.R.col(axis))});
    }
    plot.layers.emplace_back(std::move(arrows));
  }
  for (const auto& [name, pose] : sensors) {
    plot.layers.emplace_back(Label{flat(1e3 * pose.t), name});
    for (const double side : {-1.3 * arm, 1.3 * arm}) {
      plot.x.range->include(1e3 * pose.t.x() + side);
      plot.y.range->include(1e3 * pose.t[vertical] + side);
    }
  }
  return plot;
}

Markup rig_panels(const Rig& rig) {
  const auto both_views = [&](const Rig& part, const std::string& what, const char* caption) {
    const std::string& first = rig.cameras.front().name;
    return blocks::columns(blocks::panel(what + " from above " + first,
                                         draw(rig_plot(part, RigView::kFromAbove)), caption) +
                           blocks::panel(what + " from behind " + first,
                                         draw(rig_plot(part, RigView::kFromBehind)),
                                         "An axis that points at or away from you has no arrow."));
  };
  // A marker is often far from the sensors, and would crowd them together.
  Markup panels;
  if (rig.cameras.size() + rig.imus.size() > 1)
    panels += both_views(
        {rig.cameras, rig.imus, rig.is_metric}, "The sensors",
        "Hold this against the real rig: a sensor in the wrong place shows at a glance.");
  if (!rig.markers.empty())
    panels += both_views({{rig.cameras.front()}, {}, rig.is_metric, rig.markers}, "The robot",
                         "Hold this against the real robot.");
  return panels;
}

}  // namespace boresight::report
