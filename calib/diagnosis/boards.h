#pragma once

#include "calib/data/result.h"

namespace boresight::calib {

/// Which of several boards were seen and placed, and whether their sizes agree.
void judge_boards(const CalibrationResult& fit, Findings& findings);

}  // namespace boresight::calib
