#pragma once

#include "calib/data/result.h"
#include "report/markup.h"

namespace boresight::report {

/// How one board departs from its drawing, out of its plane and within it.
Markup board_panels(const calib::CalibrationResult& result, const calib::BoardPlace& board);

}  // namespace boresight::report
