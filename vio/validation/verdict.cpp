#include "vio/validation/verdict.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/catalogue/odometry.h"
#include "vio/validation/navigation.h"

namespace boresight::vio {
namespace {

void judge_cameras(const Validation& validation, Findings& findings) {
  const std::vector<Camera>& cameras = validation.given.rig.cameras;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    const TrackEvidence& tracks = validation.tracks[i];
    if (rules::kPoorTracking.if_below(tracks.features) ||
        rules::kShortTracks.if_below(tracks.track_seconds)) {
      findings.push_back(
          {rules::kPoorTracking, Severity::kWarn,
           fmt::format("{} tracks {:.0f} features in a typical frame, for {:.1f} s each.",
                       cameras[i].name, tracks.features, tracks.track_seconds),
           "Record with more light and texture, a shorter exposure or gentler motion."});
    }
    const double epipolar = validation.epipolar_px[i].value_or(0);
    // Tracks as noisy as this would miss their lines under any calibration.
    const double noise = validation.refit.cameras.empty()
                             ? 0
                             : std::numbers::sqrt2 * validation.refit.cameras[i].rms_px;
    const std::optional<Severity> severity = rules::kEpipolarError.if_above(
        epipolar / std::max(cameras[i].size.pixel_scale(), noise / rules::kEpipolarError.warn));
    if (severity && !validation.refit.inverted) {
      findings.push_back(
          {rules::kEpipolarError, *severity,
           fmt::format("Matches between {} and {} lie {:.2f} px from their epipolar lines.",
                       cameras[0].name, cameras[i].name, epipolar),
           "The lenses or the stereo transform have changed. Calibrate again."});
    }
  }
}

Findings judge_validation(const Validation& validation, const OdometryInput& input) {
  Findings findings = validation.refit.findings;
  if (!input.rig.has_imu()) {
    findings.push_back({rules::kStereoAlone, Severity::kInfo,
                        "Without the IMU, nothing tests the camera-IMU transform, the time offset "
                        "or the baseline's length.",
                        "Run it with the IMU too, if the rig has one."});
  }
  append(findings, judge_navigation(validation, input));
  judge_cameras(validation, findings);
  return findings;
}

Findings joint_findings(std::span<const Validation> runs) {
  Findings findings = runs.front().findings;
  for (const Validation& run : runs.subspan(1)) {
    const Findings known = findings;
    for (Finding finding : run.findings) {
      if (std::ranges::any_of(known, [&](const Finding& other) {
            return other.rule == finding.rule && other.severity >= finding.severity;
          }))
        continue;
      finding.message = fmt::format("With {}: {}", run.estimator, finding.message);
      findings.push_back(std::move(finding));
    }
  }
  return findings;
}

}  // namespace

void judge_validations(std::span<Validation> runs, const RefitEvidence& refit,
                       const OdometryInput& input) {
  for (Validation& run : runs) {
    run.refit = refit;
    run.findings = judge_validation(run, input);
  }
  runs.front().findings = joint_findings(runs);
}

Findings estimators_left_out(const OdometryInput& input) {
  Findings findings;
  for (const Estimator& estimator : estimators()) {
    if (const auto objection =
            estimator.why_unusable(input.rig.has_imu(), static_cast<bool>(input.open_images)))
      findings.push_back({rules::kEstimatorLeftOut, Severity::kInfo,
                          fmt::format("The estimator {}.", *objection), "The others were run."});
  }
  return findings;
}

}  // namespace boresight::vio
