#pragma once

#include "calib/data/estimate.h"
#include "calib/data/input.h"
#include "calib/data/result.h"
#include "calib/joining/recordings.h"
#include "core/progress.h"

namespace boresight::calib {

/// Everything that the observations allow, with no initial guess: the estimate, then its
/// uncertainty, then the findings. No stage changes what an earlier one made.
/// Throws Error when they allow nothing; a poor result comes back with findings instead.
/// An input that is moved in is freed as soon as it has been read.
CalibrationResult calibrate(CalibrationInput input, const CalibrationOptions& options = {},
                            const Progress& progress = {});

/// The stages after the estimate: its uncertainty, what further recordings and measured heights
/// add, and the findings. `name` is that of the estimate's own recording.
CalibrationResult conclude(Estimate estimate, const std::string& name = {},
                           std::span<const SolvedRecording> further = {});

}  // namespace boresight::calib
