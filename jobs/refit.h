#pragma once

#include "core/finding.h"
#include "models/calibration.h"

namespace boresight {

/// Replaces each lens that Kalibr's file cannot hold by the closest that it can, and adds a finding
/// with the loss in pixels.
Calibration refit_for_kalibr(Calibration calibration, Findings& findings);

}  // namespace boresight
