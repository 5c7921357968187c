#include "io/calibrations/shared/sensor_frames.h"

#include <fmt/core.h>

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
  // The rig hangs on the frame that the robot knows.
  if (!rig.markers.empty()) {
    const Pose T_marker_body = rig.markers.front().T_marker_body;
    links.push_back(rig.has_imu() ? FrameLink{"marker", names.back(), T_marker_body}
                                  : FrameLink{"marker", frame(0),
                                              T_marker_body * rig.cameras[0].T_cam_body.inverse()});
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
