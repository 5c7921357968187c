#include "calib/scene/judgement.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/scene/lens_change.h"
#include "calib/terms/scene_term.h"
#include "core/catalogue/odometry.h"
#include "core/catalogue/refit.h"

namespace boresight::calib {
namespace {

constexpr std::string_view kRefitSource = "The refit";

const ParameterChange* change_of(std::span<const ParameterChange> changes, Quantity quantity,
                                 std::size_t camera) {
  const auto found = std::ranges::find_if(changes, [&](const ParameterChange& change) {
    return change.quantity == quantity && change.sensor == camera;
  });
  return found == changes.end() ? nullptr : &*found;
}

/// With a camera turned as its lens's correction implies, so that its pose goes with the lens as it
/// was given.
Calibration turned_for_given_lens(Calibration calibration, std::size_t camera,
                                  const LensCorrection& correction,
                                  const CorrectionEffect& effect) {
  Covariance& covariance = calibration.covariance;
  Pose& T_cam_body = calibration.rig.cameras[camera].T_cam_body;
  const Pose turn{so3::exp(effect.implied_rotation * correction.values)};
  const MatX moves =
      product(product_jacobian_first(turn, T_cam_body).leftCols<3>(), effect.implied_rotation);
  MatX jacobian = product(covariance.selector(parameter_names::pose(camera)).transpose(),
                          product(moves, covariance.selector(correction_names(camera))));
  jacobian.diagonal().array() += 1;
  covariance.matrix = product(product(jacobian, covariance.matrix), jacobian.transpose());
  T_cam_body = turn * T_cam_body;
  return calibration;
}

/// A moved principal point and a turn of the camera nearly cancel, so poses are compared after that
/// turn. But a principal point that is wrong by itself is not blamed on the rotation too.
Calibration comparable(const Calibration& given, const SceneFit& fit,
                       std::span<const CorrectionEffect> effects, const ChangeLimits& limits) {
  Calibration calibration = fit.result.calibration;
  const std::vector<ParameterChange> plain = parameter_changes(given, calibration);
  for (std::size_t i = 0; i < effects.size(); ++i) {
    Calibration turned =
        turned_for_given_lens(calibration, i, fit.scene.cameras[i].correction, effects[i]);
    const auto angle = [&](const Calibration& other) {
      return so3::angle_between(given.rig.cameras[i].T_cam_body.R,
                                other.rig.cameras[i].T_cam_body.R);
    };
    const ParameterChange& centre = *change_of(plain, Quantity::kPrincipalPoint, i);
    const bool is_named = centre.exceeds(limits.warn[static_cast<std::size_t>(centre.quantity)],
                                         centre.joint_sigma());
    if (!is_named || angle(turned) < angle(calibration)) calibration = std::move(turned);
  }
  return calibration;
}

RefitEvidence::CameraFit camera_evidence(const SceneFit& fit, std::size_t camera,
                                         const CorrectionEffect& effect) {
  const CameraFit& own = fit.result.cameras[camera];
  const MatX covariance = fit.result.calibration.covariance.block(correction_names(camera));
  return {own.corners + own.outliers, own.rms_px, own.outlier_share(),
          effect.misfit_px(fit.scene.cameras[camera].correction.values),
          effect.misfit_sigma_px(covariance)};
}

/// Why a solution is no evidence; empty if it is.
std::string objection_to(const SceneFit& fit) {
  const Calibration& calibration = fit.result.calibration;
  if (!calibration.covariance.matrix.allFinite()) return "its numbers broke down";
  for (std::size_t i = 0; i < calibration.rig.cameras.size(); ++i) {
    const Camera& camera = calibration.rig.cameras[i];
    const CameraFit& own = fit.result.cameras[i];
    const double outliers = own.outlier_share();
    if (rules::kRefitError.if_above(own.rms_px / camera.size.pixel_scale()) ||
        rules::kRefitOutliers.if_above(outliers))
      return fmt::format("{}'s features miss it by {:.1f} px, and {:.0f} % are outliers",
                         camera.name, own.rms_px, 100 * outliers);
  }
  return {};
}

void judge_lens(const Camera& camera, const RefitEvidence::CameraFit& fit, Findings& findings) {
  const std::optional<Severity> severity =
      rules::kSceneLensMisfit.if_above(fit.lens_misfit_px / camera.size.pixel_scale());
  if (!severity || fit.lens_misfit_px < 3 * fit.lens_misfit_sigma_px) return;
  findings.push_back(
      {rules::kSceneLensMisfit, *severity,
       fmt::format("{}'s {} lens does not fit: a richer model moves its features by {:.2f} ± "
                   "{:.2f} px RMS. The rest was judged under that model.",
                   camera.name, camera.lens.model(), fit.lens_misfit_px, fit.lens_misfit_sigma_px),
       "Calibrate the lens again, with its model left to choose and the board out to the image's "
       "corners. An estimator that calibrates online will take this error for a wrong pose."});
}

/// A line delay that the calibration holds is judged like the rest. One that it lacks is named.
void judge_shutter(const Camera& camera, const Camera& found, ParameterChange change,
                   RefitEvidence& evidence) {
  if (!change.first_is_ideal) {
    evidence.changes.push_back(std::move(change));
  } else if (change.exceeds(rules::kSceneRollingShutter.warn, change.joint_sigma())) {
    evidence.findings.push_back(
        {rules::kSceneRollingShutter, Severity::kWarn,
         fmt::format(
             "{} has a rolling shutter that the calibration lacks: it reads an image out in "
             "{:.1f} ± {:.1f} ms. The rest was judged with it modelled.",
             camera.name, change.change[0], change.joint_sigma()),
         fmt::format("If your estimator can model it, give it a line delay of {:.3g} s, with each "
                     "stamp at the middle row. Otherwise turn gently.",
                     found.line_delay)});
  }
}

/// Says so if the one axis that the rig turned about is the vertical.
void name_the_height(const SceneFit& fit, Findings& findings) {
  if (!fit.excitation || fit.excitation->undetermined != 1 || !fit.excitation->axis_is_vertical)
    return;
  for (Finding& finding : findings) {
    if (finding.code() != "untested-translation") continue;
    finding.message += " That is its height above the IMU: the rig turned only about the vertical.";
    finding.advice = "Tilt the rig too while recording, or check the height with a ruler.";
  }
}

RefitEvidence judge_fit(const Calibration& given, const SceneFit& fit, const ChangeLimits& limits) {
  const Calibration& found = fit.result.calibration;
  RefitEvidence evidence{found, looks_inverted(given.rig, found.rig)};
  if (evidence.inverted) evidence.findings.push_back(inverted_transform_finding());
  const Calibration reference =
      evidence.inverted ? Calibration{with_inverted_transforms(given.rig)} : given;
  std::vector<CorrectionEffect> effects;
  for (std::size_t i = 0; i < given.rig.cameras.size(); ++i)
    effects.push_back(correction_effect(fit.scene, i));
  evidence.changes = parameter_changes(reference, comparable(reference, fit, effects, limits));
  const std::vector<ParameterChange> all = all_changes(reference, found);
  for (std::size_t i = 0; i < effects.size(); ++i) {
    const Camera& camera = given.rig.cameras[i];
    judge_lens(camera, evidence.cameras.emplace_back(camera_evidence(fit, i, effects[i])),
               evidence.findings);
    if (const ParameterChange* change = change_of(all, Quantity::kLineDelay, i);
        change && given.rig.has_imu())
      judge_shutter(camera, found.rig.cameras[i], *change, evidence);
  }
  Findings moved = judge_changes(evidence.changes, limits, kRefitSource);
  name_the_height(fit, moved);
  evidence.findings.insert(evidence.findings.begin() + (evidence.inverted ? 1 : 0), moved.begin(),
                           moved.end());
  return evidence;
}

/// The changes that were too large to leave to the joint problem.
std::vector<ParameterChange> gross_changes(const Calibration& given, const RefitStart& start) {
  std::vector<ParameterChange> changes =
      parameter_changes(given, {start.rig, start.rotations.calibration.covariance});
  std::erase_if(changes, [](const ParameterChange& change) {
    constexpr double kRounding = 1e-6;
    return (change.quantity != Quantity::kRotation && change.quantity != Quantity::kTimeshift) ||
           change.size() < kRounding;
  });
  return changes;
}

}  // namespace

RefitEvidence judge_refit(const Calibration& given, const RefitStart& start,
                          const SceneRefit& refit, const ChangeLimits& limits) {
  const std::string failure = refit.fit ? objection_to(*refit.fit) : refit.failure;
  if (failure.empty()) return judge_fit(given, *refit.fit, limits);
  RefitEvidence evidence{.changes = gross_changes(given, start)};
  evidence.findings = judge_changes(evidence.changes, limits, "Rotation alone");
  evidence.findings.push_back(
      {rules::kUntestedCalibration, Severity::kWarn,
       fmt::format("The calibration could not be refitted, so {} was tested: {}.",
                   evidence.changes.empty() ? "no single parameter" : "nothing else", failure),
       "Record again in a still place with more texture in view, turning about all three axes."});
  return evidence;
}

}  // namespace boresight::calib
