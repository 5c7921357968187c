#pragma once

#include <string>

#include "io/calibrations/format.h"

namespace boresight::io {

// ORB-SLAM3's settings, for the formats that include them.

/// For a rig within that format's limits.
std::string orb_slam_yaml(const Rig& rig, int frame_rate_hz, Findings& findings);

Calibration read_orb_slam(CalibrationSource& source);

}  // namespace boresight::io
