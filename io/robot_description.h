#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "math/lie/pose.h"

namespace boresight::io {

/// The links of a URDF, with every joint at its zero position.
struct RobotDescription {
  std::string root;
  std::map<std::string, Pose> T_root_link;  ///< By the link's name.
};

/// Throws Error, also for a xacro file that has not been expanded.
RobotDescription read_urdf(const std::filesystem::path& path);

}  // namespace boresight::io
