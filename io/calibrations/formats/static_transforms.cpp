// Launch files for ROS 1 and ROS 2 that publish each camera's pose in its parent frame on tf.

#include <fmt/format.h>

#include "io/calibrations/shared/sensor_frames.h"
#include "io/calibrations/shared/text_lines.h"
#include "io/text/yaml_values.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

constexpr std::string_view kTransformsTitle = "The tf launch file";

std::vector<NamedFile> write_static_transforms(const Calibration& calibration, Findings& findings) {
  std::string ros1;
  std::string ros2;
  for (const FrameLink& link : frame_links(calibration.rig, kTransformsTitle, findings)) {
    Vec<7> pose;
    pose << link.T_parent_child.t, so3::to_quaternion(link.T_parent_child.R);
    std::string flags;
    int next = 0;
    for (const std::string_view flag : {"x", "y", "z", "qx", "qy", "qz", "qw"}) {
      flags += fmt::format("--{} {} ", flag, yaml_number(pose[next++]));
    }
    const auto node = [&](std::string_view program_key, const std::string& arguments) {
      return fmt::format(
          "  <node pkg=\"tf2_ros\" {}=\"static_transform_publisher\" name=\"tf_{}\"\n"
          "        args=\"{}\"/>\n",
          program_key, link.child, arguments);
    };
    ros1 += node("type", fmt::format("{} {} {}", spaced_numbers(pose), link.parent, link.child));
    ros2 += node(
        "exec", fmt::format("{}--frame-id {} --child-frame-id {}", flags, link.parent, link.child));
  }
  return {{"static_transforms_ros1.launch", "<launch>\n" + ros1 + "</launch>\n"},
          {"static_transforms_ros2.launch.xml", "<launch>\n" + ros2 + "</launch>\n"}};
}

}  // namespace

extern const CalibrationFormat kStaticTransformsFormat{.name = "tf",
                                                       .title = kTransformsTitle,
                                                       .limits = kFrameLimits,
                                                       .write = write_static_transforms};

}  // namespace boresight::io
