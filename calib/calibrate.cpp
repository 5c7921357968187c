#include "calib/calibrate.h"

#include "calib/diagnosis/diagnosis.h"
#include "calib/estimate.h"
#include "calib/joining/heights.h"
#include "calib/several_recordings.h"
#include "math/linear/dense.h"

namespace boresight::calib {
namespace {

/// Expresses every length in the estimate's unit, which is then no longer the metre.
void take_unit(double unit, CalibrationResult& fit) {
  fit.calibration.scale_lengths(1 / unit);
  fit.calibration.rig.is_metric = false;
  fit.scale_board(1 / unit);
}

/// Where nothing else has a size, the odometry's metre is the rig's. Its scale is then 1 by
/// definition, and the error of that scale passes to every length.
void take_wheels_as_ruler(std::size_t base, CalibrationResult& fit) {
  constexpr double kTyreSigma = 0.01;  // Load and wear change a wheel's radius by about this share.
  Calibration& calibration = fit.calibration;
  const double metres = calibration.rig.markers[base].scale;
  calibration.scale_lengths(metres);
  fit.scale_board(metres);
  if (fit.measured_boards) fit.measured_boards = targets::scaled(*fit.measured_boards, metres);

  Covariance& covariance = calibration.covariance;
  const VecX growth = calibration.growth();
  const std::vector<std::string> scale = parameter_names::marker_scale(base);
  covariance.matrix = covariance.of(MatX::Identity(growth.size(), growth.size()) +
                                    product(growth, covariance.selector(scale))) +
                      gram(kTyreSigma * growth.transpose());
  std::vector<std::string> kept = covariance.names;
  std::erase(kept, scale.front());
  covariance = {kept, covariance.block(kept)};
}

}  // namespace

CalibrationResult conclude(Estimate estimate, const std::string& name,
                           std::span<const SolvedRecording> further) {
  Uncertainty uncertainty = assess_uncertainty(estimate);
  CalibrationResult& fit = estimate.fit;
  fit.calibration.covariance = uncertainty.covariance;
  for (std::size_t i = 0; i < uncertainty.board_sigmas.size(); ++i)
    fit.boards[i].sigmas = uncertainty.board_sigmas[i];
  if (estimate.unit) {
    const std::optional<std::size_t> base = fit.calibration.rig.find_marker(true);
    base ? take_wheels_as_ruler(*base, fit) : take_unit(*estimate.unit, fit);
    std::erase_if(uncertainty.halves, [](const HalvesDifference& difference) {
      return difference.change.quantity == Quantity::kStereoTranslation;
    });
  }
  fit.board_scale = uncertainty.board_scale;
  join_recordings(fit, name, further);
  take_heights(fit.calibration, estimate.heights, uncertainty.up, fit.findings);
  if (uncertainty.up) level_open_heights(fit.calibration, *uncertainty.up);
  uncertainty.covariance = fit.calibration.covariance;
  fit.findings = diagnose(estimate, uncertainty);
  // No size was stated for a recognised board, so it is restated as the one that was found.
  if (fit.board_scale && fit.measured_boards) {
    fit.scale_board(fit.board_scale->value);
    fit.board_scale = {1, fit.board_scale->sigma / fit.board_scale->value};
  }
  return std::move(fit);
}

CalibrationResult calibrate(CalibrationInput input, const CalibrationOptions& options,
                            const Progress& progress) {
  if (input.further.empty()) return conclude(estimate_rig(std::move(input), options, progress));
  const auto estimate = [&](const CalibrationOptions& own) {
    return estimate_rig(input, own, progress);
  };
  return calibrate_together(input, options, estimate, progress);
}

}  // namespace boresight::calib
