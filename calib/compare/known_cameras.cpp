#include "calib/compare/known_cameras.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/compare/zero_timeshift.h"
#include "core/catalogue/causes.h"
#include "core/catalogue/changes.h"
#include "core/error.h"
#include "models/calibration_change.h"

namespace boresight::calib {
namespace {

bool is_relative_pose(const ParameterChange& change) {
  return change.quantity == Quantity::kStereoRotation ||
         change.quantity == Quantity::kStereoTranslation;
}

/// What a refit of the cameras alone finds wrong. A recording for an IMU need not determine the
/// lenses, so what it cannot test is no finding.
Findings test_cameras(const CalibrationInput& input, const CalibrationOptions& given,
                      const Progress& progress) {
  const Rig& known = given.known_cameras.value();
  CalibrationOptions options{.choices = given.choices};
  for (const Camera& camera : known.cameras) options.models.emplace_back(camera.lens.model());
  Calibration refit =
      calibrate({input.boards, input.cameras, {}, input.board_has_size}, options, progress)
          .calibration;
  take_size_of(known, refit);
  std::vector<ParameterChange> changes = parameter_changes({known}, refit);
  if (!given.keeps_relative_poses())
    std::erase_if(changes, is_relative_pose);
  else if (const std::optional<Finding> swapped = find_swapped_cameras(known, refit.rig))
    return {*swapped};
  Findings findings = judge_changes(changes, kCheckLimits, "A refit");
  std::erase_if(findings, [](const Finding& f) { return f.rule.code == rules::kUntested.code; });
  return findings;
}

/// Says how far the poses between the cameras moved from those that were given.
Findings report_relative_poses(const Rig& given, const Calibration& refit) {
  Findings findings;
  for (const ParameterChange& change : parameter_changes({given}, refit)) {
    if (!is_relative_pose(change)) continue;
    const QuantityName& name = name_of(change.quantity);
    findings.push_back(
        {rules::kDifferent.of(name.key), Severity::kInfo,
         fmt::format("{} was estimated again, and moved by {:.2f} ± {:.2f} {}.", change.subject(),
                     change.size(), change.joint_sigma(), name.unit),
         "Use the new camera chain in place of the given one."});
  }
  return findings;
}

}  // namespace

void take_size_of(const Rig& given, Calibration& refit) {
  if (given.cameras.size() < 2 || (given.is_metric && refit.rig.is_metric)) return;
  refit.scale_lengths(given.T_a_b(1, 0).t.norm() / refit.rig.T_a_b(1, 0).t.norm());
  refit.rig.is_metric = given.is_metric;
}

std::optional<Finding> find_swapped_cameras(const Rig& given, const Rig& refit) {
  constexpr double kFarBetter = 0.2;  // The baseline itself is right to a few per cent.
  for (std::size_t a = 0; a < given.cameras.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Vec3 seen = refit.T_a_b(a, b).t;
      const double as_given = (seen - given.T_a_b(a, b).t).norm();
      if (1e3 * as_given < rules::kWrongStereoTranslation.fail / kFarBetter ||
          (seen - given.T_a_b(b, a).t).norm() > kFarBetter * as_given)
        continue;
      return Finding{rules::kCamerasSwapped, Severity::kFail,
                     fmt::format("{} and {} have changed places: each one's images were taken "
                                 "where the calibration has the other.",
                                 given.cameras[b].name, given.cameras[a].name),
                     "Exchange their cables, their topics or their folders, and run this again."};
    }
  }
  return std::nullopt;
}

CalibrationResult calibrate_and_test_known(CalibrationInput input, CalibrationOptions options,
                                           const Progress& progress) {
  const auto solve = [&] {
    return options.choices.zero_timeshifts
               ? calibrate_and_test_zero_timeshifts(input, options, progress)
               : calibrate(std::move(input), options, progress);
  };
  if (!options.known_cameras) return solve();
  Findings findings;
  try {
    findings = test_cameras(input, options, progress);
  } catch (const Error& error) {
    findings.push_back(
        {rules::kUntested.of("focal-length"), Severity::kInfo,
         fmt::format(
             "The known cameras could not be tested, as they cannot be calibrated alone: {}.",
             error.cause()),
         "Test them with 'boresight check' on another recording."});
  }
  const bool are_wrong = verdict_of(findings) == Verdict::kFail;
  if (are_wrong) options.choices = options.choices.without_extensions();
  CalibrationResult result = solve();
  if (!options.keeps_relative_poses())
    append(result.findings, report_relative_poses(*options.known_cameras, result.calibration));
  // Through a wrong lens, the cameras' motion is wrong too, so nothing that follows from it counts.
  if (!are_wrong) append(findings, result.findings);
  result.findings = std::move(findings);
  return result;
}

}  // namespace boresight::calib
