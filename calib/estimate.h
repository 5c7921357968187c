#pragma once

#include "calib/data/estimate.h"
#include "calib/data/input.h"
#include "core/progress.h"

namespace boresight::calib {

/// The first stage of calibrate(): lenses, then the rig with the IMUs or without. An IMU with a
/// known fault is a finding, and the cameras are then calibrated alone.
Estimate estimate_rig(CalibrationInput input, const CalibrationOptions& options,
                      const Progress& progress);

/// A lens model for each camera, or none. Throws Error if the options have another number.
std::vector<std::string> model_for_each(const CalibrationInput& input,
                                        const CalibrationOptions& options);

}  // namespace boresight::calib
