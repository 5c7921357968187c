#include "calib/calibrate.h"

#include "calib/diagnosis/diagnosis.h"
#include "calib/estimate.h"

namespace boresight::calib {
namespace {

/// Expresses every length in the estimate's unit, which is then no longer the metre.
void take_unit(double unit, CalibrationResult& fit, Uncertainty& uncertainty) {
  fit.calibration.scale_lengths(1 / unit);
  fit.calibration.rig.is_metric = false;
  uncertainty.covariance = fit.calibration.covariance;
  std::erase_if(uncertainty.halves, [](const HalvesDifference& difference) {
    return difference.change.quantity == Quantity::kStereoTranslation;
  });
  fit.scale_board(1 / unit);
}

}  // namespace

CalibrationResult conclude(Estimate estimate) {
  Uncertainty uncertainty = assess_uncertainty(estimate);
  CalibrationResult& fit = estimate.fit;
  fit.calibration.covariance = uncertainty.covariance;
  if (estimate.unit) take_unit(*estimate.unit, fit, uncertainty);
  fit.findings = diagnose(estimate, uncertainty);
  fit.board_scale = uncertainty.board_scale;
  // No size was stated for a recognised board, so it is restated as the one that was found.
  if (fit.board_scale && fit.measured_board) {
    fit.scale_board(fit.board_scale->value);
    fit.board_scale = {1, fit.board_scale->sigma / fit.board_scale->value};
  }
  return std::move(fit);
}

CalibrationResult calibrate(const CalibrationInput& input, const CalibrationOptions& options,
                            const Progress& progress) {
  return conclude(estimate_rig(input, options, progress));
}

}  // namespace boresight::calib
