#pragma once

#include <functional>

#include "calib/data/estimate.h"
#include "calib/data/input.h"
#include "core/progress.h"

namespace boresight::calib {

/// calibrate() for an input with further recordings. Whichever covers most of the images is solved
/// first, and chooses the lens models for the rest. `estimate_main` is the first stage for the
/// input itself, whose Error is passed on; a further recording's is a finding.
CalibrationResult calibrate_together(
    const CalibrationInput& input, const CalibrationOptions& options,
    const std::function<Estimate(const CalibrationOptions&)>& estimate_main,
    const Progress& progress);

}  // namespace boresight::calib
