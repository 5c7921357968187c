#include "calib/diagnosis/stereo.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "calib/diagnosis/sigmas.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"

namespace boresight::calib {
namespace {

/// A moved principal point is nearly a turn of the camera, and the two errors cancel in every use.
/// So this is the covariance for given principal points.
Calibration given_principal_points(Calibration calibration) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < calibration.rig.cameras.size(); ++i) {
    const std::vector<std::string> lens = parameter_names::lens(i, calibration.rig.cameras[i].lens);
    names.insert(names.end(), {lens[2], lens[3]});
  }
  Covariance& covariance = calibration.covariance;
  const MatX explained =
      gram(whiten(covariance.block(names), product(covariance.selector(names), covariance.matrix)));
  if (explained.allFinite()) covariance.matrix -= explained;
  return calibration;
}

void judge_free_running(const Rig& rig, std::span<const double> lags, double jitter,
                        Findings& findings) {
  std::vector<std::string> words;
  double largest = 0;
  for (std::size_t i = 1; i < lags.size(); ++i) {
    words.push_back(fmt::format("{} by {:+.1f} ms", rig.cameras[i].name, 1e3 * lags[i]));
    largest = std::max(largest, std::abs(lags[i]));
  }
  // A lag within the scatter is no steady one.
  const bool lags_steadily = largest > 2 * jitter && 1e3 * largest > rules::kCameraLag.warn;
  findings.push_back(
      {lags_steadily ? rules::kCameraLag : rules::kCamerasInterpolated,
       lags_steadily && 1e3 * jitter < rules::kCameraLag.warn ? Severity::kWarn : Severity::kInfo,
       fmt::format(
           "The cameras are not exposed together, so they were linked through the board's "
           "motion. On average they follow {}: {}. Single frames vary by up to {:.1f} ms RMS.",
           rig.cameras[0].name, fmt::join(words, ", "), 1e3 * jitter),
       "An estimator that pairs frames by their stamps will be wrong in quick motion. Trigger the "
       "cameras together if that matters."});
}

}  // namespace

void judge_stereo(const Calibration& calibration, Source source, Findings& findings) {
  constexpr double kShortBaseline = 0.1;  // Metres. Cameras that are nearer are no stereo pair.
  const Rig& rig = calibration.rig;
  if (rig.cameras.size() < 2 || calibration.covariance.names.empty()) return;
  const Calibration given = given_principal_points(calibration);
  for (std::size_t i = 1; i < rig.cameras.size(); ++i) {
    // Cameras that only the IMU links are judged by their poses to it.
    if (rig.has_imu() && rig.cameras[i].overlaps.empty()) continue;
    const Mat6 covariance = given.relative_pose_covariance(i, 0);
    const double degrees = to_degrees(largest_sigma(covariance.topLeftCorner<3, 3>()));
    const double metres = largest_sigma(covariance.bottomRightCorner<3, 3>());
    const double baseline = rig.T_a_b(i, 0).t.norm();
    const std::optional<Severity> severity =
        std::max(rules::kWeakStereoRotation.if_above(degrees),
                 rules::kWeakBaseline.if_above(metres / std::max(baseline, kShortBaseline)));
    if (!severity) continue;
    findings.push_back(
        {rules::kWeakBaseline, *severity,
         fmt::format(
             "{0}'s pose relative to {1}, {2:.0f} {5} away, is uncertain by {3:.2f} degrees "
             "and {4:.1f} {5}.",
             rig.cameras[i].name, rig.cameras[0].name, 1e3 * baseline, degrees, 1e3 * metres,
             rig.small_unit()),
         source == Source::kScene
             ? "Record for longer, nearer to things, while turning and swaying the rig briskly."
             : "Record more views that both cameras share, close up, with the board tilted several "
               "ways and in every part of the images."});
  }
}

void judge_pairing(const Rig& rig, const Pairing& pairing, Findings& findings) {
  const auto& [lead, lag, shared, split, lags, jitter] = pairing;
  if (!lags.empty()) return judge_free_running(rig, lags, jitter, findings);
  if (lead != 0)
    findings.push_back(
        {rules::kCamerasInterpolated, Severity::kInfo,
         fmt::format("The cameras are exposed up to {:.1f} ms apart, so they were linked through "
                     "the board's motion between frames.",
                     1e3 * lead),
         "That takes their stamps at their word. With an IMU in the recording, each camera's "
         "time shift is measured."});
  constexpr const char* kAdvice =
      "Hold the board still in each pose, trigger the cameras together, or add an IMU to the "
      "recording.";
  if (1e3 * lag > rules::kCamerasNotSynchronised.warn) {
    findings.push_back(
        {rules::kCamerasNotSynchronised, Severity::kWarn,
         fmt::format("Images up to {:.1f} ms apart were treated as simultaneous.", 1e3 * lag),
         kAdvice});
  }
  if (split > 0) {
    findings.push_back(
        {rules::kPairsDisagree,
         rules::kPairsDisagree.if_above(static_cast<double>(split) / static_cast<double>(shared))
             .value_or(Severity::kInfo),
         fmt::format("In {} of {} sets of images the cameras disagree on the "
                     "board's pose. Those served the lenses only, "
                     "and their errors are under a pose for each camera.",
                     split, shared),
         kAdvice});
  }
}

}  // namespace boresight::calib
