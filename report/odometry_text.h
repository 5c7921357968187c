#pragma once

#include <string>

#include "vio/validation.h"

namespace boresight {

// As plain text.

std::string trajectory_error_text(const TrajectoryErrors& errors);
std::string odometry_text(const Validation& validation);

std::string estimator_text(std::span<const Validation> runs);

/// Headings, and then a row for each estimator.
std::vector<std::vector<std::string>> estimator_table(std::span<const Validation> runs);

}  // namespace boresight
