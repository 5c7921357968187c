#pragma once

#include "calib/calibrate.h"

namespace boresight::calib {

/// calibrate() with the cameras' time shifts held at zero. A wrong shift would pass for other
/// extrinsics and more noise, so the shifts are first estimated, and zero is judged as check()
/// judges a stated value. Throws Error if a shift is too large for any fit at zero.
CalibrationResult calibrate_and_test_zero_timeshifts(const CalibrationInput& input,
                                                     const CalibrationOptions& options,
                                                     const Progress& progress = {});

}  // namespace boresight::calib
