#pragma once

#include <string>

#include "vio/validation.h"

namespace boresight::cli {

// For the terminal.

std::string trajectory_error_text(const TrajectoryErrors& errors);
/// A line for each change, with its sigma if there is one.
std::string change_text(std::span<const ParameterChange> changes, const Rig& rig);
std::string odometry_text(const Validation& validation);

}  // namespace boresight::cli
