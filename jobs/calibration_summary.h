#pragma once

#include "calib/result.h"
#include "jobs/summary.h"

namespace boresight {

/// A calibration's keys in summary.json.
Json calibration_details(const CalibrationResult& result);

}  // namespace boresight
