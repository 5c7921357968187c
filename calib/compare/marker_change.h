#pragma once

#include "core/finding.h"
#include "models/calibration.h"

namespace boresight::calib {

/// How far the marker's pose in the first camera's frame differs between two calibrations, which
/// both hold one. Its time shift and scale belong to a recording, so they are not compared.
Finding marker_change(const Calibration& first, const Calibration& second);

}  // namespace boresight::calib
