#pragma once

#include "calib/data/result.h"
#include "report/markup.h"

namespace boresight::report {

/// What each of several recordings says by itself, beside the joint result.
Markup recording_panels(const calib::CalibrationResult& result);

}  // namespace boresight::report
