#pragma once

#include <string>

#include "vio/validation.h"

namespace boresight {

// As plain text.

std::string trajectory_error_text(const TrajectoryErrors& errors);
std::string odometry_text(const Validation& validation);

}  // namespace boresight
