// A URDF with a link for each sensor. A joint's origin is the child's pose in the parent.

#include <fmt/format.h>

#include <cmath>

#include "io/calibrations/shared/sensor_frames.h"
#include "io/calibrations/shared/text_lines.h"

namespace boresight::io {
namespace {

constexpr std::string_view kUrdfTitle = "The URDF";

/// R = Rz(yaw) Ry(pitch) Rx(roll). Cameras often sit at a pitch of 90 degrees, where the yaw is
/// arbitrary: so the roll is taken from what that yaw leaves.
Vec3 roll_pitch_yaw(const Mat3& R) {
  const double yaw = std::atan2(R(1, 0), R(0, 0));
  const Vec3 second_row = R.transpose() * Vec3(-std::sin(yaw), std::cos(yaw), 0);
  return {std::atan2(-second_row.z(), second_row.y()),
          std::atan2(-R(2, 0), std::hypot(R(0, 0), R(1, 0))), yaw};
}

std::vector<NamedFile> write_urdf(const Calibration& calibration, Findings& findings) {
  const std::vector<FrameLink> links = frame_links(calibration.rig, kUrdfTitle, findings);
  std::string text = fmt::format(
      "<?xml version=\"1.0\"?>\n<robot name=\"rig\">\n  <link name=\"{}\"/>\n", links[0].parent);
  for (const FrameLink& link : links) {
    text += fmt::format(R"(  <link name="{0}"/>
  <joint name="{0}_joint" type="fixed">
    <parent link="{1}"/>
    <child link="{0}"/>
    <origin xyz="{2}" rpy="{3}"/>
  </joint>
)",
                        link.child, link.parent, spaced_numbers(link.T_parent_child.t),
                        spaced_numbers(roll_pitch_yaw(link.T_parent_child.R)));
  }
  return {{"rig.urdf", text + "</robot>\n"}};
}

}  // namespace

extern const CalibrationFormat kUrdfFormat{
    .name = "urdf", .title = kUrdfTitle, .limits = kFrameLimits, .write = write_urdf};

}  // namespace boresight::io
