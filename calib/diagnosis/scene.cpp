#include "calib/diagnosis/scene.h"

#include <fmt/format.h>

#include "core/catalogue/refit.h"
#include "core/catalogue/scene.h"
#include "core/setting.h"

namespace boresight::calib {
namespace {

/// The share of the outliers that a still point's track could not give.
double restless_share(const CameraFit& fit, double pixel_scale) {
  constexpr double kDriftPx = 0.25;  // In a clean image, this much is already many sigmas.
  Vec2 counts = Vec2::Zero();
  for (const ViewFit& view : fit.views) {
    for (std::size_t k = 0; k < view.corners.size(); ++k) {
      const bool drifts = !view.corners[k].inlier && view.errors[k].norm() > kDriftPx * pixel_scale;
      counts += Vec2(drifts ? 1 : 0, 1);
    }
  }
  return counts[0] / std::max(1.0, counts[1]);
}

void judge_features(const Camera& camera, const CameraFit& fit, const Vec2& misfit_px,
                    Findings& findings) {
  const double scale = camera.size.pixel_scale();
  if (const auto severity = rules::kSceneError.if_above(fit.rms_px / scale))
    findings.push_back(
        {rules::kSceneError, *severity,
         fmt::format("{}'s features miss by {:.2f} px RMS.", camera.name, fit.rms_px),
         "Turn off stabilisation and autofocus, add light, and move more smoothly."});
  const double restless = restless_share(fit, scale);
  if (const auto severity = rules::kSceneOutliers.if_above(restless))
    findings.push_back({rules::kSceneOutliers, *severity,
                        fmt::format("{:.0f} % of {}'s features do not belong to a still scene.",
                                    100 * restless, camera.name),
                        "Record where little moves, away from mirrors, windows and screens."});
  if (const auto severity = rules::kSceneLensMisfit.if_above(misfit_px[0] / scale);
      severity && misfit_px[0] > 3 * misfit_px[1])
    findings.push_back(
        {rules::kSceneLensMisfit, *severity,
         fmt::format("{}'s {} lens does not fit: a richer model moves its features by {:.2f} ± "
                     "{:.2f} px RMS.",
                     camera.name, camera.lens.model(), misfit_px[0], misfit_px[1]),
         fit.candidates.empty()
             ? "Calibrate without " + setting("models") + " or " + setting("cams") +
                   ", so that the model is chosen from the data."
             : "Look for a window or cover that bends the light, or calibrate with a board."});
}

void judge_parallax(const SceneSummary& scene, const Rig& rig, const Uncertainty& uncertainty,
                    Findings& findings) {
  // One lens alone needs no parallax.
  if (!rig.has_imu() && rig.cameras.size() == 1) return;
  const char* advice =
      "Walk about, swaying and changing speed, within a few metres of what the cameras see.";
  if (rules::kLittleParallax.if_below(scene.parallax_sigmas)) {
    findings.push_back(
        {rules::kLittleParallax, Severity::kFail,
         fmt::format("The scene shows next to no parallax ({:.1f} times the features' noise): the "
                     "rig turned on the spot, or all that it saw is far away. So the translations "
                     "between its sensors are undetermined.",
                     std::max(0.0, scene.parallax_sigmas)),
         advice});
  } else if (uncertainty.excitation &&
             rules::kLittleAcceleration.if_below(uncertainty.excitation->acceleration)) {
    findings.push_back(
        {rules::kLittleAcceleration, Severity::kFail,
         fmt::format(
             "The IMU hardly accelerated ({:.2f} m/s^2 RMS): the rig turned on the spot, or "
             "moved steadily. So the scene's size is undetermined, and with it the "
             "translations between the sensors.",
             uncertainty.excitation->acceleration),
         advice});
  } else if (rig.has_imu() && rules::kDistantScene.if_above(scene.distance)) {
    findings.push_back({rules::kDistantScene, Severity::kWarn,
                        fmt::format("The scene is about {:.0f} m away, where it shows little of "
                                    "the translations between the sensors.",
                                    scene.distance),
                        advice});
  }
}

}  // namespace

void judge_scene(const Estimate& estimate, const Uncertainty& uncertainty, Findings& findings) {
  const SceneSummary& scene = estimate.scene.value();
  const Rig& rig = estimate.fit.calibration.rig;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i)
    judge_features(rig.cameras[i], estimate.fit.cameras[i], scene.lens_misfits_px[i], findings);
  judge_parallax(scene, rig, uncertainty, findings);
}

}  // namespace boresight::calib
