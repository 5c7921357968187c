#pragma once

#include "calib/data/result.h"
#include "report/markup.h"

namespace boresight::report {

/// Where several boards stand, which cameras saw them, and how surely each is placed.
Markup layout_panels(const calib::CalibrationResult& result);

}  // namespace boresight::report
