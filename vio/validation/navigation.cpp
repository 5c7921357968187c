#include "vio/validation/navigation.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "core/catalogue/odometry.h"
#include "core/setting.h"
#include "math/statistics.h"

namespace boresight::vio {
namespace {

/// In per cent of the path, which counts 5 m longer for the errors that do not grow with it.
double drift_percent(double error, double path) {
  return 100 * error / (path + rules::kDriftBasePath);
}

/// What in the data, and not in the calibration, could make an estimator fail.
std::string likely_cause(const Validation& validation, const OdometryInput& input) {
  std::vector<double> forces;
  std::vector<double> rates;
  for (const ImuSample& sample : input.samples) {
    forces.push_back(sample.accel.norm());
    rates.push_back(sample.gyro.norm());
  }
  if (!forces.empty() && std::abs(median(forces) / kStandardGravity - 1) > 0.3) {
    return fmt::format(
        "The accelerometer reads about {:.2f} where gravity is 9.81: give it in m/s^2, with "
        "gravity left in.",
        median(forces));
  }
  if (median(rates) > 4)
    return fmt::format("The gyroscope reads about {:.0f}: give it in rad/s.", median(rates));
  if (rules::kPoorTracking.if_below(
          std::ranges::max(validation.tracks, {}, &TrackEvidence::features).features))
    return "There is too little to track: record in a lit, textured place.";
  if (verdict_of(validation.refit.findings) == Verdict::kFail)
    return "The refit finds the calibration at fault: see the other findings.";
  if (validation.refit.refined)
    return "The refit over the whole recording fails no parameter, so suspect moving objects, "
           "vibration or this estimator.";
  return "The calibration could not be refitted either. Check that it is of this rig, with its "
         "cameras in this order, and that the scene is still and in view.";
}

void judge_runs(const Validation& validation, const OdometryInput& input, Findings& findings) {
  const Odometry& run = validation.as_given;
  if (!run.initial) {
    findings.push_back(
        {rules::kNotStarted, Severity::kFail,
         input.rig.has_imu()
             ? "The odometry never started: too few features were tracked while the IMU ran."
             : "The odometry never started: no two cameras were exposed together and saw the same "
               "features.",
         "Record for longer, in a lit, textured place."});
    return;
  }
  if (run.divergence) return;
  const InnovationEvidence fit = innovation_evidence(run);
  const double pixels = input.rig.cameras.front().size.pixel_scale();
  const std::optional<Severity> severity =
      std::max(rules::kPoorInnovations.if_above(fit.noise_px / pixels),
               rules::kManyRejections.if_below(fit.accepted));
  if (severity && fit.noise_px > 0) {
    findings.push_back({rules::kPoorInnovations, *severity,
                        fmt::format("Features miss their predicted places by {:.1f} px, and {:.0f} "
                                    "% of them were rejected.",
                                    fit.noise_px, 100 * (1 - fit.accepted)),
                        "If no parameter is named, suspect moving objects, a rolling shutter, "
                        "vibration or understated IMU noise."});
  }
}

void judge_start(const Validation& validation, const OdometryInput& input, Findings& findings) {
  if (!validation.as_given.initial) return;
  Stamp could = validation.as_given.initial->stamp;
  for (std::size_t i = 0; i < input.tracks.size(); ++i) {
    if (!input.tracks[i].empty()) could = std::min(could, input.time_of({i, 0}));
  }
  if (!input.samples.empty()) could = std::max(could, input.samples.front().stamp);
  const double delay = to_seconds(validation.as_given.initial->stamp - could);
  if (const std::optional<Severity> severity = rules::kLateStart.if_above(delay)) {
    findings.push_back(
        {rules::kLateStart, *severity,
         fmt::format(
             "The odometry started {:.1f} s late, at {:.1f} s. What came before is not tested.",
             delay, validation.time_of(validation.as_given.initial->stamp)),
         "Begin the recording at rest or with a sideways motion, facing something lit and "
         "textured."});
  }
}

/// What became of the losses that are excused, or of the others. Empty if there are none.
std::string losses_text(const Validation& validation, bool excused) {
  constexpr int kMost = 3;
  std::vector<std::string> parts;
  int count = 0;
  for (const TrackingLoss& loss : validation.as_given.losses) {
    if (loss.excused != excused || ++count > kMost) continue;
    parts.push_back(fmt::format(
        "{} {} at {:.1f} s: {}. {}", count == 1 ? "The odometry" : "It",
        excused ? "lost track" : "diverged", validation.time_of(loss.stamp), loss.symptom,
        loss.restarted
            ? fmt::format("It started again at {:.1f} s.", validation.time_of(*loss.restarted))
            : "It did not start again."));
  }
  if (count > kMost) parts.push_back(fmt::format("That happened {} times in all.", count));
  return fmt::format("{}", fmt::join(parts, " "));
}

void judge_losses(const Validation& validation, const OdometryInput& input, Findings& findings) {
  if (const std::string text = losses_text(validation, false); !text.empty())
    findings.push_back({rules::kDiverged, Severity::kFail, text, likely_cause(validation, input)});
  if (const std::string text = losses_text(validation, true); !text.empty()) {
    findings.push_back({rules::kTrackingLost, Severity::kWarn, text,
                        "The recording has a gap there, or too little to track. The parts of the "
                        "trajectory are joined end to end, and only " +
                            setting("loop-closure") + " can tell where they truly lie."});
  }
}

void judge_imu_noise(const Validation& validation, Findings& findings) {
  if (!validation.as_given.imu_noise || validation.as_given.divergence) return;
  const ImuNoise& used = *validation.as_given.imu_noise;
  const ImuNoise& stated = validation.given.rig.imus.front().noise.value();
  const Vec2 ratios(used.gyro_density / stated.gyro_density,
                    used.accel_density / stated.accel_density);
  if (!rules::kImuNoiseInMotion.if_above(ratios.cwiseMax(ratios.cwiseInverse()).maxCoeff())) return;
  findings.push_back(
      {rules::kImuNoiseInMotion, Severity::kInfo,
       fmt::format("Against the cameras, the gyroscope's noise density is {:.1e} and the "
                   "accelerometer's {:.1e}: {:.2g} and {:.2g} times the stated ones.",
                   used.gyro_density, used.accel_density, ratios[0], ratios[1]),
       "The odometry used these levels, which include vibration and whatever the calibration "
       "does not model. They may suit your own estimator too."});
}

void judge_drift(const Validation& validation, Findings& findings) {
  if (!validation.errors || validation.as_given.divergence) return;
  const TrajectoryErrors& errors = *validation.errors;
  // Closed loops would hide a drift that the calibration causes, and blindness is not its fault.
  const bool was_blind = !validation.integrity.unaided.empty();
  const double ate = was_blind ? errors.position_rmse : validation.open_ate.value();
  const std::optional<Severity> severity =
      rules::kLargeDrift.if_above(drift_percent(ate, errors.distance));
  if (!severity) return;
  findings.push_back(
      {rules::kLargeDrift, was_blind ? Severity::kWarn : *severity,
       fmt::format("The trajectory is {:.2f} m RMS from the ground truth over a path of {:.1f} m.",
                   ate, errors.distance),
       was_blind ? "It was blind for a time, which may be the cause. Record again with a camera "
                   "always seeing."
                 : "If no parameter is named, check the IMU's noise values, and that the truth is "
                   "on the IMU's clock."});
}

std::string spans_text(const Validation& validation, std::span<const TimeSpan> spans) {
  constexpr std::size_t kMost = 6;
  std::vector<std::string> parts;
  for (const TimeSpan& span : spans.first(std::min(kMost, spans.size())))
    parts.push_back(fmt::format("from {:.1f} to {:.1f} s", validation.time_of(span.from),
                                validation.time_of(span.to)));
  if (spans.size() > kMost) parts.push_back(fmt::format("and {} more times", spans.size() - kMost));
  return fmt::format("{}", fmt::join(parts, ", "));
}

void judge_integrity(const Validation& validation, Findings& findings) {
  const Integrity& integrity = validation.integrity;
  for (std::size_t i = 0; i < integrity.blind.size(); ++i) {
    if (integrity.blind[i].empty()) continue;
    findings.push_back(
        {rules::kCameraBlind, Severity::kInfo,
         fmt::format("{} gave the odometry nothing {}.", validation.given.rig.cameras[i].name,
                     spans_text(validation, integrity.blind[i])),
         "It was dark, blank, frozen or silent, or its features did not fit. It is not tested "
         "there."});
  }
  if (integrity.unaided.empty()) return;
  findings.push_back({rules::kNoVision, Severity::kWarn,
                      fmt::format("No camera helped {}, so the estimate there rests on {}.",
                                  spans_text(validation, integrity.unaided),
                                  validation.given.rig.has_imu() ? "the IMU alone" : "nothing"),
                      "Do not trust the trajectory there, or its place afterwards. Record with a "
                      "camera always seeing."});
}

void judge_loops(const Validation& validation, Findings& findings) {
  if (!validation.closure || validation.as_given.trajectory.poses.empty()) return;
  const LoopClosure& closure = *validation.closure;
  for (const Loop& loop : closure.relocalisations) {
    findings.push_back(
        {rules::kRelocalised, Severity::kInfo,
         fmt::format("After tracking was lost, a place was recognised at {:.1f} s, {:.2f} m from "
                     "where the odometry put it.",
                     validation.time_of(closure.trajectory.poses[loop.later].stamp), loop.gap),
         "The trajectory is corrected for that."});
  }
  if (rules::kScaleCorrected.if_above(100 * std::abs(closure.scale - 1))) {
    findings.push_back(
        {rules::kScaleCorrected, Severity::kWarn,
         fmt::format("The IMU says that the odometry's path is {:.1f} % too {}. The trajectory is "
                     "corrected for that.",
                     100 * std::abs(1 / closure.scale - 1), closure.scale < 1 ? "long" : "short"),
         "With one camera and a noisy IMU, try " + setting("estimator") +
             " window; or calibrate the IMU with imu-intrinsics."});
  }
  const std::optional<LoopClosure::Drift> drift = closure.drift();
  if (!drift) {
    findings.push_back({rules::kNoLoops, Severity::kInfo,
                        "No place was seen again with unbroken tracking in between, so no loop "
                        "measures the drift.",
                        "Come back to a place after 3 m or more, facing the same way."});
    return;
  }
  const std::optional<Severity> severity =
      rules::kLoopDrift.if_above(drift_percent(drift->gap, drift->path));
  const double limit = rules::kLoopDrift.warn / drift_percent(1, drift->path);
  findings.push_back({rules::kLoopDrift, severity.value_or(Severity::kInfo),
                      fmt::format("Back at a known place, the odometry is typically {:.3f} m out "
                                  "after {:.1f} m, or {:.2f} %; the limit is {:.2f} m.",
                                  drift->gap, drift->path, 100 * drift->share, limit),
                      severity
                          ? "If no parameter is named, check the IMU's noise values and intrinsics."
                          : "This measures its drift without ground truth."});
}

}  // namespace

Findings judge_navigation(const Validation& validation, const OdometryInput& input) {
  Findings findings;
  judge_runs(validation, input, findings);
  judge_losses(validation, input, findings);
  judge_start(validation, input, findings);
  judge_imu_noise(validation, findings);
  judge_integrity(validation, findings);
  judge_loops(validation, findings);
  judge_drift(validation, findings);
  return findings;
}

}  // namespace boresight::vio
