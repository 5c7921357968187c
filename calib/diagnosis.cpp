#include "calib/diagnosis.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

namespace boresight {
namespace {

std::optional<Severity> grade(double value, double warn, double fail) {
  if (value <= warn) return std::nullopt;
  return value <= fail ? Severity::kWarn : Severity::kFail;
}

void judge_fit(const Camera& camera, const CameraFit& fit, Findings& findings) {
  const double pixels = std::max(1.0, camera.size.diagonal() / 1000);
  if (const auto severity = grade(fit.rms_px / pixels, 0.7, 1.5)) {
    findings.push_back({"high-error", *severity,
                        fmt::format("{}'s corners miss by {:.2f} px RMS.", camera.name, fit.rms_px),
                        "Check the target file, the board's flatness, focus and motion blur, and "
                        "try another lens model."});
  }
  const double lost =
      static_cast<double>(fit.outliers) / static_cast<double>(fit.outliers + fit.corners);
  if (const auto severity = grade(lost, 0.05, 0.25)) {
    findings.push_back(
        {"many-outliers", *severity,
         fmt::format("{:.0f} % of {}'s corners were removed as outliers.", 100 * lost, camera.name),
         "Check that the board is flat and still, and that the lens model suits the lens."});
  }
}

void judge_uncertainty(const Calibration& calibration, std::size_t index, Findings& findings) {
  const Camera& camera = calibration.rig.cameras[index];
  if (const auto lens = calibration.covariance.sigmas(parameter_names::lens(index, camera.lens))) {
    const double share = lens->segment<2>(2).maxCoeff() / camera.lens.focal_length();
    if (const auto severity = grade(share, 0.01, 0.03)) {
      findings.push_back({"weak-lens", *severity,
                          fmt::format("{}'s principal point is uncertain by {:.1f} px.",
                                      camera.name, lens->segment<2>(2).maxCoeff()),
                          "Record more views, with the board tilted by 30 degrees or more in "
                          "several directions."});
    }
  }
  if (!calibration.rig.has_imu()) return;
  const VecX pose = calibration.covariance.sigmas(parameter_names::pose(index)).value();
  const double degrees = to_degrees(pose.head<3>().maxCoeff());
  const double millimetres = 1e3 * pose.tail<3>().maxCoeff();
  if (const auto severity = grade(std::max(degrees / 0.15, millimetres / 3), 1, 3)) {
    findings.push_back(
        {"weak-excitation", *severity,
         fmt::format("{}'s pose on the IMU is uncertain by {:.2f} degrees and {:.0f} mm.",
                     camera.name, degrees, millimetres),
         "Record again, turning the rig briskly about all three axes and moving it along them."});
  }
}

}  // namespace

Findings diagnose(const CalibrationResult& result, bool converged) {
  Findings findings;
  for (std::size_t i = 0; i < result.cameras.size(); ++i) {
    judge_fit(result.calibration.rig.cameras[i], result.cameras[i], findings);
    judge_uncertainty(result.calibration, i, findings);
  }
  if (!converged) {
    findings.push_back(
        {"not-converged", Severity::kWarn, "The solver stopped before it had settled.",
         "Record more varied views and motion, or choose a lens model with fewer parameters."});
  }
  return findings;
}

Findings diagnose_pairing(double lag, std::size_t split, std::size_t shared) {
  constexpr const char* kAdvice =
      "Hold the board still in each pose, trigger the cameras together, or add an IMU to the "
      "recording.";
  Findings findings;
  if (lag > 1e-3) {
    findings.push_back(
        {"cameras-not-synchronised", Severity::kWarn,
         fmt::format("Images up to {:.1f} ms apart were treated as simultaneous.", 1e3 * lag),
         kAdvice});
  }
  if (split > 0) {
    findings.push_back({"pairs-disagree", 4 * split > shared ? Severity::kWarn : Severity::kInfo,
                        fmt::format("In {} of {} sets of images the cameras disagree on the "
                                    "board's pose. Those served the lenses only, "
                                    "and their errors are under a pose for each camera.",
                                    split, shared),
                        kAdvice});
  }
  return findings;
}

Findings diagnose_gaps(const ImuSignal& signal, const Trajectory& trajectory) {
  Findings findings;
  const auto filled = std::ranges::count_if(signal.readings(), &ImuReading::filled);
  if (filled > 0 || signal.runs().size() > 1) {
    findings.push_back(
        {"imu-gaps", Severity::kInfo,
         fmt::format("{} missing IMU samples were bridged, and {} longer gaps left out.", filled,
                     signal.runs().size() - 1),
         "If the IMU also drops samples in service, check its driver and cable."});
  }
  if (trajectory.pieces.size() > 1) {
    findings.push_back({"trajectory-split", Severity::kInfo,
                        fmt::format("The board or the IMU was missing at times, so the motion was "
                                    "solved in {} pieces, {:.1f} s in all.",
                                    trajectory.pieces.size(), trajectory.duration()),
                        "Keeping the board in view makes the most of a recording."});
  }
  return findings;
}

}  // namespace boresight
