#include "io/calibrations/shared/sensor_frames.h"

#include <fmt/format.h>

#include "core/error.h"
#include "io/calibrations/shared/ros_names.h"

namespace boresight::io {

std::vector<FrameLink> frame_links(const Rig& rig, std::string_view title, Findings& findings) {
  if (!rig.has_imu() && rig.cameras.size() == 1 && rig.markers.empty()) {
    throw Error("", fmt::format("{} holds poses between sensors, and this is a lone camera", title),
                "Calibrate it with an IMU or a second camera, or choose another format");
  }
  const std::vector<std::string> names = ros_sensor_names(rig, title, findings);
  const auto frame = [&](std::size_t camera) { return names[camera] + "_optical_frame"; };
  std::vector<FrameLink> links;
  const std::string root = rig.has_imu() ? names.back() : frame(0);
  const Pose T_body_root = rig.has_imu() ? Pose() : rig.cameras[0].T_cam_body.inverse();
  // The rig hangs on the frame that the robot knows: its base, or else the marker.
  for (const bool drifts : {true, false}) {
    const std::optional<std::size_t> marker = rig.find_marker(drifts);
    if (!marker) continue;
    const std::string name = drifts ? "base_link" : "marker";
    const Pose T_marker_root = rig.markers[*marker].T_marker_body * T_body_root;
    links.push_back(links.empty() ? FrameLink{name, root, T_marker_root}
                                  : FrameLink{root, name, T_marker_root.inverse()});
  }
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    if (rig.has_imu()) {
      links.push_back({names.back(), frame(i), rig.cameras[i].T_cam_body.inverse()});
    } else if (i > 0) {
      links.push_back({frame(0), frame(i), rig.T_a_b(0, i)});
    }
  }
  return links;
}

}  // namespace boresight::io
