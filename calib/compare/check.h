#pragma once

#include <optional>
#include <vector>

#include "calib/calibrate.h"
#include "models/calibration_change.h"
#include "models/lens_maps.h"
#include "models/tracks.h"

namespace boresight::calib {

struct CheckLimits {
  ChangeLimits changes = kCheckLimits;
  std::optional<double> rms_px;  ///< By default 1 px, and more for a large image.
};

struct CheckResult {
  CalibrationResult frozen;  ///< The lenses and rig as given, with only the board's poses fitted.
  CalibrationResult refit;   ///< Everything afresh, with the same lens models.
  std::vector<ParameterChange> changes;  ///< Of all that was tested; findings name the rest.
  std::vector<LensDifference> lenses;
  Findings findings;
};

/// Whether a calibration still fits its rig. The input has the same cameras, in the same order,
/// and its first IMU's samples are corrected by that IMU's intrinsics.
/// Throws Error if the input cannot be calibrated.
CheckResult check(const Calibration& given, CalibrationInput input, const CheckLimits& limits = {},
                  const Progress& progress = {});

/// check() with no board, by the refit that `vio` makes. `frozen` has the given rig and the
/// refit's errors, since features fit almost any lens once their depths are free.
CheckResult check_on_scene(const Calibration& given, const CalibrationInput& input,
                           std::span<const FeatureTracks> tracks, const CheckLimits& limits = {},
                           const Progress& progress = {});

}  // namespace boresight::calib
