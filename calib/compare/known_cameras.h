#pragma once

#include <optional>

#include "calib/calibrate.h"

namespace boresight::calib {

/// If either has no unit, scales a refit to the given rig's first baseline, whose length then goes
/// untested.
void take_size_of(const Rig& given, Calibration& refit);

/// A failure if two cameras of `given` fit `refit` far better with their places exchanged.
std::optional<Finding> find_swapped_cameras(const Rig& given, const Rig& refit);

/// calibrate(), but first any known cameras are tested against the recording, as check() would.
/// So are time shifts that are to be held at zero.
CalibrationResult calibrate_and_test_known(CalibrationInput input, CalibrationOptions options,
                                           const Progress& progress = {});

}  // namespace boresight::calib
