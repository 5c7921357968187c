#include "io/calibrations/shared/ros_names.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/catalogue/formats.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

bool fits_ros_name(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || is_digit(c) || c == '_';
}

}  // namespace

std::vector<std::string> ros_sensor_names(const Rig& rig, std::string_view title,
                                          Findings& findings) {
  std::vector<std::string> names;
  const auto add = [&](const std::string& given) {
    std::string stem = given.empty() ? "_" : given;
    std::ranges::replace_if(
        stem, [](char c) { return !fits_ros_name(c); }, '_');
    std::string name = stem;
    for (int copy = 2; std::ranges::count(names, name) > 0; ++copy) {
      name = fmt::format("{}_{}", stem, copy);
    }
    if (name != given) {
      findings.push_back({rules::kNameChanged, Severity::kInfo,
                          fmt::format("In {}, {} is called {}.", title, in_quotes(given), name),
                          "Names for ROS must differ, and hold only letters, digits and _."});
    }
    names.push_back(name);
  };
  for (const Camera& camera : rig.cameras) add(camera.name);
  for (const Imu& imu : rig.imus) add(imu.name);
  return names;
}

bool is_ros_topic(std::string_view topic) {
  return !topic.empty() &&
         std::ranges::all_of(topic, [](char c) { return fits_ros_name(c) || c == '/'; });
}

}  // namespace boresight::io
