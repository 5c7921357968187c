#pragma once

#include "calib/data/estimate.h"

namespace boresight::calib {

/// Whether each camera's pose relative to the first is certain enough to use.
void judge_stereo(const Calibration& calibration, Source source, Findings& findings);
/// How cameras with no IMU were paired in time.
void judge_pairing(const Rig& rig, const Pairing& pairing, Findings& findings);

}  // namespace boresight::calib
