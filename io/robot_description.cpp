#include "io/robot_description.h"

#include <fmt/format.h>

#include <boost/property_tree/xml_parser.hpp>
#include <cmath>
#include <set>
#include <sstream>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/text/text_file.h"
#include "math/lie/so3.h"

namespace boresight::io {
namespace {

using XmlTree = boost::property_tree::ptree;

struct Joint {
  std::string parent;
  Pose T_parent_child;
};

Vec3 origin_numbers(const XmlTree& joint, const std::string& attribute, const std::string& place) {
  const std::string text = joint.get("origin.<xmlattr>." + attribute, "0 0 0");
  std::istringstream words(text);
  std::vector<double> numbers;
  for (std::string word; words >> word;) numbers.push_back(parse_number(word).value_or(NAN));
  if (numbers.size() == 3 && Vec3(numbers.data()).allFinite()) return Vec3(numbers.data());
  throw Error(place,
              fmt::format("its {} is {}, which is not three numbers", attribute, in_quotes(text)),
              "If this is a xacro file, expand it first");
}

XmlTree robot_element(const std::filesystem::path& path) {
  // The parser calls itself for each nested element, so their number bounds its stack.
  constexpr int kDeepest = 200;
  const std::string text = read_text(path);
  int depth = 0;
  for (std::size_t i = 1; i < text.size() && depth < kDeepest; ++i) {
    if (text[i - 1] == '<' && text[i] != '!' && text[i] != '?') depth += text[i] == '/' ? -1 : 1;
    if (text[i - 1] == '/' && text[i] == '>') --depth;
    depth = std::max(depth, 0);
  }
  std::istringstream stream(text);
  XmlTree tree;
  try {
    if (depth < kDeepest) boost::property_tree::read_xml(stream, tree);
  } catch (const boost::property_tree::xml_parser_error& error) {
    throw Error(fmt::format("{}:{}", path.native(), error.line()),
                "it is not XML: " + error.message(), "Give the robot's URDF");
  }
  if (const auto robot = tree.get_child_optional("robot")) return *robot;
  throw Error(path, "it has no <robot> element", "Give the robot's URDF");
}

/// By the child's name.
std::map<std::string, Joint> joints_of(const std::filesystem::path& path) {
  std::map<std::string, Joint> joints;
  for (const auto& [tag, joint] : robot_element(path)) {
    if (tag != "joint") continue;
    const std::string place =
        fmt::format("{}, joint {}", path.native(), in_quotes(joint.get("<xmlattr>.name", "")));
    const std::string parent = joint.get("parent.<xmlattr>.link", "");
    const std::string child = joint.get("child.<xmlattr>.link", "");
    const Vec3 rpy = origin_numbers(joint, "rpy", place);
    const Mat3 R = so3::exp(rpy.z() * Vec3::UnitZ()) * so3::exp(rpy.y() * Vec3::UnitY()) *
                   so3::exp(rpy.x() * Vec3::UnitX());
    if (parent.empty() || child.empty() ||
        !joints.try_emplace(child, Joint{parent, {R, origin_numbers(joint, "xyz", place)}}).second)
      throw Error(place, "it lacks a parent or a child, or its child has another parent too",
                  "Give each link one joint to its parent");
  }
  return joints;
}

}  // namespace

RobotDescription read_urdf(const std::filesystem::path& path) {
  const std::map<std::string, Joint> joints = joints_of(path);
  RobotDescription robot;
  std::set<std::string> roots;
  for (const auto& entry : joints) {
    Pose T_link_child;
    std::string link = entry.first;
    for (std::size_t steps = 0; joints.contains(link) && steps < joints.size(); ++steps) {
      const Joint& joint = joints.at(link);
      T_link_child = joint.T_parent_child * T_link_child;
      link = joint.parent;
    }
    robot.T_root_link[entry.first] = T_link_child;
    roots.insert(link);
  }
  if (roots.size() != 1 || joints.contains(*roots.begin()))
    throw Error(path, "its joints do not make one tree",
                "Give a URDF in which the sensors hang on the base. If this is a xacro file, "
                "expand it first");
  robot.root = *roots.begin();
  robot.T_root_link[robot.root] = {};
  return robot;
}

}  // namespace boresight::io
