#pragma once

#include "core/finding.h"
#include "models/calibration.h"

namespace boresight::calib {

/// How the marker and the base differ between two calibrations, for each that both hold: the pose
/// in the first camera's frame, the time shift and the scale.
Findings marker_changes(const Calibration& first, const Calibration& second);

/// "marker" or "base", for each that `holder` has and `other` lacks.
std::vector<std::string> markers_missing_from(const Rig& other, const Rig& holder);

}  // namespace boresight::calib
