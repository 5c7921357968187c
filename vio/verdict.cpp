#include "vio/verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/statistics.h"

namespace boresight {
namespace {

constexpr double kFewFeatures = 10;

/// What in the data, and not in the calibration, could make an estimator fail.
std::string likely_cause(const Validation& validation, const OdometryInput& input) {
  std::vector<double> forces;
  std::vector<double> rates;
  for (const ImuSample& sample : input.samples) {
    forces.push_back(sample.accel.norm());
    rates.push_back(sample.gyro.norm());
  }
  if (std::abs(median(forces) / kStandardGravity - 1) > 0.3) {
    return fmt::format(
        "The accelerometer reads about {:.2f} where gravity is 9.81: give it in m/s^2, with "
        "gravity left in.",
        median(forces));
  }
  if (median(rates) > 4)
    return fmt::format("The gyroscope reads about {:.0f}: give it in rad/s.", median(rates));
  if (std::ranges::max(validation.tracks, {}, &TrackEvidence::features).features < kFewFeatures) {
    return "There is too little to track: record in a lit, textured place.";
  }
  if (validation.inverted || validation.refined)
    return "It holds with the calibration left free, so the calibration is at fault: see the other "
           "findings.";
  return "It fails with the calibration left free too. Check that the calibration is of this rig, "
         "with its cameras in this order, and that the scene is still and in view.";
}

void judge_runs(const Validation& validation, const OdometryInput& input, Findings& findings) {
  const Odometry& run = validation.as_given;
  if (!run.start) {
    findings.push_back(
        {"not-started", Severity::kFail,
         "The odometry never started: too few features were tracked while the IMU ran.",
         "Record for longer, in a lit, textured place."});
    return;
  }
  if (run.divergence) {
    const double seconds =
        run.steps.empty() ? 0 : to_seconds(run.steps.back().stamp - run.start->stamp);
    findings.push_back(
        {"diverged", Severity::kFail,
         fmt::format("The odometry diverged after {:.1f} s: {}.", seconds, *run.divergence),
         likely_cause(validation, input)});
    return;
  }
  if (!validation.refined) {
    findings.push_back(
        {"untested-calibration", Severity::kWarn,
         "The pass with online calibration diverged, so no single parameter was tested.",
         "Record again with more texture in view, turning about all three axes."});
  }
  const InnovationEvidence fit = innovation_evidence(run);
  const double pixels = input.rig.cameras.front().size.pixel_scale();
  if (fit.noise_px > 2 * pixels || (fit.accepted < 0.6 && fit.noise_px > 0)) {
    const bool fails = fit.noise_px > 5 * pixels || fit.accepted < 0.3;
    findings.push_back({"poor-innovations", fails ? Severity::kFail : Severity::kWarn,
                        fmt::format("Features miss their predicted places by {:.1f} px, and {:.0f} "
                                    "% of them were rejected.",
                                    fit.noise_px, 100 * (1 - fit.accepted)),
                        "If no parameter is named, suspect moving objects, a rolling shutter, "
                        "vibration or understated IMU noise."});
  }
}

void judge_cameras(const Validation& validation, Findings& findings) {
  const std::vector<Camera>& cameras = validation.given.rig.cameras;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    const TrackEvidence& tracks = validation.tracks[i];
    if (tracks.features < kFewFeatures || tracks.track_seconds < 0.3) {
      findings.push_back(
          {"poor-tracking", Severity::kWarn,
           fmt::format("{} tracks {:.0f} features in a typical frame, for {:.1f} s each.",
                       cameras[i].name, tracks.features, tracks.track_seconds),
           "Record with more light and texture, a shorter exposure or gentler motion."});
    }
    const double pixels = cameras[i].size.pixel_scale();
    const double epipolar = validation.epipolar_px[i].value_or(0);
    // Tracks as noisy as this would miss their lines under any calibration.
    const double limit =
        std::max(0.7 * pixels, 2 * innovation_evidence(validation.online).noise_px);
    if (epipolar > limit && !validation.inverted) {
      findings.push_back(
          {"epipolar-error", epipolar > 3 * limit ? Severity::kFail : Severity::kWarn,
           fmt::format("Matches between {} and {} lie {:.2f} px from their epipolar lines.",
                       cameras[0].name, cameras[i].name, epipolar),
           "The lenses or the stereo transform have changed. Calibrate again."});
    }
  }
}

void judge_drift(const Validation& validation, Findings& findings) {
  if (!validation.errors || validation.as_given.divergence) return;
  const TrajectoryErrors& errors = *validation.errors;
  const double limit = 0.05 + 0.01 * errors.distance;
  if (errors.position_rmse <= limit) return;
  findings.push_back(
      {"large-drift", errors.position_rmse > 3 * limit ? Severity::kFail : Severity::kWarn,
       fmt::format("The trajectory is {:.2f} m RMS from the ground truth over a path of {:.1f} m.",
                   errors.position_rmse, errors.distance),
       "If no parameter is named, check the IMU's noise values, and that the truth is on the IMU's "
       "clock."});
}

}  // namespace

Findings judge_validation(const Validation& validation, const OdometryInput& input) {
  Findings findings;
  if (validation.inverted) findings.push_back(inverted_transform_finding());
  append(findings,
         judge_changes(validation.changes, validation.given.rig, kOdometryLimits, "The odometry"));
  judge_runs(validation, input, findings);
  judge_cameras(validation, findings);
  judge_drift(validation, findings);
  return findings;
}

}  // namespace boresight
