#include "calib/compare/zero_timeshift.h"

#include <fmt/format.h>

#include <cmath>

#include "core/catalogue/calibration.h"
#include "core/catalogue/changes.h"
#include "core/error.h"
#include "core/setting.h"
#include "models/calibration_change.h"

namespace boresight::calib {
namespace {

/// Seconds. In this time a hand-held rig turns by several degrees, which no extrinsics take up.
constexpr double kLargestHeldTimeshift = 0.1;

std::string estimate_timeshift_advice() {
  return "Leave out " + setting("no-time-calibration") + ", so that the time shift is estimated";
}

/// A finding for each camera: what its time shift is, and whether zero will do for it.
Findings judge_zero_timeshifts(const Calibration& estimated) {
  Rig held = estimated.rig;
  for (Camera& camera : held.cameras) camera.timeshift = 0;
  Findings findings;
  for (const ParameterChange& change : parameter_changes({held}, estimated)) {
    if (change.quantity != Quantity::kTimeshift) continue;
    const Findings faults = judge_changes({&change, 1}, kCheckLimits, "A fit");
    Finding& finding = findings.emplace_back(
        faults.empty() ? Finding{rules::kDifferent.of(name_of(change.quantity).key)} : faults[0]);
    finding.message =
        fmt::format("{} was held at zero, and the recording puts it at {:.2f} ± {:.2f} ms.",
                    change.subject(), change.change[0], change.joint_sigma());
    if (faults.empty())
      finding.advice = "That is near enough to zero, and needs nothing.";
    else if (finding.rule == rules::kWrongTimeshift)
      finding.advice = "The error biases T_cam_imu. " + estimate_timeshift_advice() + '.';
  }
  return findings;
}

}  // namespace

CalibrationResult calibrate_and_test_zero_timeshifts(const CalibrationInput& input,
                                                     const CalibrationOptions& options,
                                                     const Progress& progress) {
  CalibrationOptions with_timeshifts = options;
  with_timeshifts.choices.zero_timeshifts = false;
  CalibrationResult estimated = calibrate(input, with_timeshifts, progress);
  if (!estimated.calibration.rig.has_imu()) return estimated;
  for (const Camera& camera : estimated.calibration.rig.cameras) {
    if (std::abs(camera.timeshift) <= kLargestHeldTimeshift) continue;
    throw Error(camera.name,
                fmt::format("its time shift to the IMU is {:.3f} s, which is too far from zero to "
                            "be held there",
                            camera.timeshift),
                estimate_timeshift_advice());
  }
  Findings findings = judge_zero_timeshifts(estimated.calibration);
  const bool is_wrong = verdict_of(findings) == Verdict::kFail;
  // A shift that drifts may be zero in the middle of the recording alone.
  for (const Finding& finding : estimated.findings) {
    if (finding.rule == rules::kClockDrift) findings.push_back(finding);
  }

  CalibrationOptions at_zero = options;
  // Further parameters would only soak up the error, and further findings are its symptoms.
  if (is_wrong) at_zero.choices = at_zero.choices.without_extensions();
  CalibrationResult result = calibrate(input, at_zero, progress);
  if (!is_wrong) append(findings, result.findings);
  result.findings = std::move(findings);
  return result;
}

}  // namespace boresight::calib
