#include "calib/characterise/imu/noise_diagnosis.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "core/catalogue/characterisation.h"
#include "core/setting.h"

namespace boresight::calib {
namespace {

constexpr struct NoiseDiagnosisOptions {
  double motion_tau = 0.3;  ///< Seconds, over which noise averages down but smooth motion does not.
  double faintest_peak = 0.01;  ///< A smaller share of the variance changes no coefficient.
} kNoiseDiagnosis;

constexpr std::array<const char*, 2> kSensorUnits{"rad/s", "m/s^2"};

bool shows_motion(const AllanCurve& curve, const Rule& rule) {
  const auto later = std::ranges::find_if(
      curve, [](const AllanPoint& point) { return point.tau >= kNoiseDiagnosis.motion_tau; });
  return later != curve.end() && later->deviation() > rule.fail &&
         later->variance > curve.front().variance;
}

void judge_rest(const NoiseAnalysis& analysis, Findings& findings) {
  bool moves = false;
  for (std::size_t s = 0; s < 2; ++s) {
    std::vector<char> dead;
    for (int axis = 0; axis < 3; ++axis) {
      const AllanCurve& curve = analysis.sensors[s].axes[axis].allan;
      moves |= shows_motion(curve, s == 0 ? rules::kGyroNotAtRest : rules::kAccelNotAtRest);
      if (curve.front().variance == 0) dead.push_back("xyz"[axis]);
    }
    const auto severity = rules::kNoNoise.if_above(static_cast<double>(dead.size()));
    if (!severity) continue;
    findings.push_back(
        {rules::kNoNoise, *severity,
         fmt::format("The {} never changes in {}.", kSensorNames[s], fmt::join(dead, ", ")),
         "Log the raw readings with all their digits, and turn off any dead band."});
  }
  if (!moves) return;
  findings.push_back(
      {rules::kGyroNotAtRest, Severity::kFail,
       "The IMU moves during this log, so the curves show the motion and not the noise.",
       "Log it lying still on something heavy, or pick a still part with " + setting("from") +
           " and " + setting("to") + "."});
}

void judge_rate(const NoiseAnalysis& analysis, std::optional<double> stated_hz,
                Findings& findings) {
  if (rules::kRepeatsAtRest.if_above(1 - analysis.rate_hz / analysis.timing.rate_hz)) {
    findings.push_back(
        {rules::kRepeatsAtRest, Severity::kWarn,
         fmt::format("Samples come at {:.1f} Hz, but new ones only at {:.1f} Hz. The repeats were "
                     "left out.",
                     analysis.timing.rate_hz, analysis.rate_hz),
         "The driver asks more often than the IMU measures. Publish each new sample once."});
  }
  if (stated_hz &&
      rules::kRateMisstatedAtRest.if_above(std::abs(*stated_hz / analysis.rate_hz - 1))) {
    findings.push_back({rules::kRateMisstatedAtRest, Severity::kWarn,
                        fmt::format("The IMU's rate is stated as {:g} Hz, but its real rate is "
                                    "{:.1f} Hz. The analysis used the latter.",
                                    *stated_hz, analysis.rate_hz),
                        "Use the update_rate in the new imu.yaml, or mend the driver's settings."});
  }
}

void judge_bumps(const std::vector<Bump>& bumps, Findings& findings) {
  constexpr std::size_t kListed = 5;
  if (bumps.empty()) return;
  std::vector<std::string> times;
  double seconds = 0;
  for (const Bump& bump : bumps) {
    seconds += bump.seconds;
    if (times.size() < kListed)
      times.push_back(fmt::format("{:.1f} s", bump.start + bump.seconds / 2));
  }
  findings.push_back(
      {rules::kBump, Severity::kWarn,
       fmt::format("{} disturbed the IMU, at {}{}. {:.1f} s were left out.",
                   bumps.size() == 1 ? "A bump" : fmt::format("{} bumps", bumps.size()),
                   fmt::join(times, ", "), bumps.size() > kListed ? " and later" : "", seconds),
       "If there are many, log again where nobody walks or touches the table."});
}

void judge_drift(const SensorNoise& sensor, std::size_t kind, Findings& findings) {
  const auto axis = std::ranges::max_element(sensor.axes, {}, [](const AxisNoise& own) {
    return own.drift ? std::abs(own.drift->change) : -1;
  });
  const std::optional<Drift>& worst = axis->drift;
  if (!worst) return;
  const char name = "xyz"[axis - sensor.axes.begin()];
  findings.push_back(
      {rules::kWarmUpDrift, Severity::kWarn,
       fmt::format("The {} drifts by {:.2g} {} in {}, as in a warm-up, {}. Its random walk is "
                   "therefore only an upper bound.",
                   kSensorNames[kind], worst->change, kSensorUnits[kind], name,
                   worst->settles_after
                       ? fmt::format("and settles after {:.0f} s", *worst->settles_after)
                       : "in a ramp that lasts to the end"),
       worst->settles_after
           ? fmt::format("Leave the start out, with {} {:.0f} or more.", setting("from"),
                         1.5 * *worst->settles_after)
           : "Let the IMU run for half an hour first, in a room of steady temperature."});
}

void judge_vibration(const SensorNoise& sensor, std::size_t kind, Findings& findings) {
  SpectralPeak worst;
  char name = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<SpectralPeak>& peaks = sensor.axes[axis].spectrum.peaks;
    if (peaks.empty() || peaks.front().share <= worst.share) continue;
    worst = peaks.front();
    name = "xyz"[axis];
  }
  if (worst.share < kNoiseDiagnosis.faintest_peak) return;
  findings.push_back(
      {rules::kVibration, rules::kVibration.if_above(worst.share).value_or(Severity::kInfo),
       fmt::format("The {} vibrates at {:.1f} Hz, by {:.2g} {} RMS in {}: {:.0f} % of that axis's "
                   "variance.",
                   kSensorNames[kind], worst.hertz, worst.rms, kSensorUnits[kind], name,
                   100 * worst.share),
       "Stop fans and motors nearby. A peak may also be the alias of a faster one."});
}

void judge_support(const NoiseAnalysis& analysis, Findings& findings) {
  std::vector<std::string> bounded;
  for (std::size_t s = 0; s < 2; ++s) {
    const auto& terms = analysis.sensors[s].pooled.terms;
    if (terms[kWhiteNoise].is_bound)
      bounded.push_back(fmt::format("the {}'s white noise", kSensorNames[s]));
    if (terms[kRandomWalk].is_bound)
      bounded.push_back(fmt::format("the {}'s random walk", kSensorNames[s]));
  }
  if (bounded.empty()) return;
  const bool is_short = analysis.seconds < rules::kShortLog.warn;
  findings.push_back(
      {is_short ? rules::kShortLog : rules::kUpperBound, Severity::kWarn,
       fmt::format(
           "These {:.0f} s give only an upper bound on {}. imu.yaml holds the bound, and marks it.",
           analysis.seconds, fmt::join(bounded, ", and on ")),
       analysis.seconds < 10'000
           ? "A bound is safe to use. For a measurement, log three hours or more at a steady "
             "temperature."
           : "A bound is safe to use. A longer log at a steady temperature would lower it."});
}

}  // namespace

Findings diagnose_noise(const NoiseAnalysis& analysis, std::optional<double> stated_rate_hz) {
  Findings findings;
  judge_rest(analysis, findings);
  if (verdict_of(findings) == Verdict::kFail) return findings;
  judge_rate(analysis, stated_rate_hz, findings);
  append(findings, diagnose_imu_timing("The IMU", analysis.timing));
  judge_bumps(analysis.bumps, findings);
  for (std::size_t s = 0; s < 2; ++s) {
    judge_drift(analysis.sensors[s], s, findings);
    judge_vibration(analysis.sensors[s], s, findings);
  }
  judge_support(analysis, findings);
  return findings;
}

}  // namespace boresight::calib
