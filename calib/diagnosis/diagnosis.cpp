#include "calib/diagnosis/diagnosis.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "calib/diagnosis/boards.h"
#include "calib/diagnosis/cameras.h"
#include "calib/diagnosis/inertial.h"
#include "calib/diagnosis/markers.h"
#include "calib/diagnosis/scene.h"
#include "calib/diagnosis/stereo.h"
#include "calib/diagnosis/symptoms.h"
#include "calib/diagnosis/wheels.h"
#include "calib/joining/heights.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"
#include "core/catalogue/scene.h"
#include "core/setting.h"
#include "models/calibration_change.h"

namespace boresight::calib {
namespace {

void judge_shutters(const Rig& rig, const Covariance& covariance, Findings& findings) {
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Camera& camera = rig.cameras[i];
    const std::optional<VecX> sigma = covariance.sigmas(parameter_names::line_delay(i));
    if (!sigma) continue;
    const double readout_ms = 1e3 * (*sigma)[0] * camera.size.height;
    if (const auto severity = rules::kWeakLineDelay.if_above(
            readout_ms / std::max(rules::kWrongLineDelay.fail,
                                  1e3 * std::abs(camera.line_delay) * camera.size.height)))
      findings.push_back(
          {rules::kWeakLineDelay, *severity,
           fmt::format("{}'s readout time is uncertain by {:.1f} ms.", camera.name, readout_ms),
           "Turn the camera more briskly, with stabilisation off, and with the board or the "
           "scene's "
           "texture all over the image."});
    findings.push_back({rules::kRollingShutter, Severity::kInfo,
                        fmt::format("{} was fitted with a rolling shutter: a line delay of {:.2f} "
                                    "± {:.2f} µs, or {:.1f} ms for the image.",
                                    camera.name, 1e6 * camera.line_delay, 1e6 * (*sigma)[0],
                                    1e3 * camera.line_delay * camera.size.height),
                        "The time shift is that of the middle row. An estimator that ignores the "
                        "line delay will do worse in quick turns."});
  }
}

void judge_pupil(const Camera& camera, const CameraFit& fit, const char* unit, Findings& findings) {
  if (!fit.pupil) return;
  findings.push_back(
      {rules::kPupilShift, Severity::kInfo,
       fmt::format("{} was fitted with an entrance pupil that moves with the angle, by {:.1f} "
                   "{} at 90 degrees if the board's size is right.",
                   camera.name, 1e3 * fit.pupil->sum(), unit),
       "The lens is that for distant points. It is less exact on things as near as this board "
       "was."});
}

void judge_board_scale(const BoardScale& scale, const Estimate& estimate, Findings& findings) {
  findings.push_back(
      {rules::kBoardScale,
       rules::kBoardScale.if_above(std::abs(scale.value - 1)).value_or(Severity::kWarn),
       fmt::format("By the IMU, the board is {:.1f} ± {:.1f} % {} than the target "
                   "file says: {} would be {:.4g}. Lengths were scaled to match.",
                   100 * std::abs(scale.value - 1), 100 * scale.sigma,
                   scale.value < 1 ? "smaller" : "larger", estimate.size_key,
                   scale.value * estimate.stated_size),
       "Measure the board's size, correct the target file, and calibrate again. A ruler is "
       "better than an accelerometer."});
}

/// "aprilgrid, with tagCols 6, ...": all of a target file but its lengths.
std::string layout_words(targets::Board board) {
  std::vector<std::string> values;
  for (const targets::Field& field : targets::board_fields(board)) {
    if (field.role == targets::Role::kSize || field.role == targets::Role::kLength ||
        (field.role == targets::Role::kFirstId && *std::get<int*>(field.value) == 0))
      continue;
    std::visit([&](const auto* own) { values.push_back(fmt::format("{} {}", field.key, *own)); },
               field.value);
  }
  return fmt::format("{}, with {}", targets::board_traits(board).type, fmt::join(values, ", "));
}

Finding recognised_board_finding(const targets::BoardSet& boards, const Rig& rig,
                                 const std::optional<BoardScale>& scale) {
  std::vector<std::string> layouts;
  for (const targets::Board& own : boards.all()) layouts.push_back(layout_words(own));
  Finding finding{
      rules::kBoardRecognised, Severity::kInfo,
      fmt::format("The {} measured from the images: {}.",
                  boards.size() > 1 ? "boards were" : "board was", fmt::join(layouts, "; ")),
      "For exact lengths, measure the board and give its target file with " + setting("target") +
          "."};
  const targets::Board& board = boards.front();
  const double size_mm = 1e3 * targets::element_size(board);
  if (scale) {
    const double share = scale->sigma / scale->value;
    finding.severity = rules::kBoardRecognised.if_above(share).value_or(Severity::kInfo);
    finding.message +=
        fmt::format(" By the IMU, a tag, a square or the circles' spacing is {:.2f} ± {:.2f} mm.",
                    size_mm, share * size_mm);
  } else if (rig.is_metric) {
    finding.message += fmt::format(" By the {}, that has a size of {:.2f} mm.",
                                   rig.find_marker(true) ? "wheels" : "known baseline", size_mm);
  }
  return finding;
}

Finding no_unit_finding(const CalibrationResult& fit) {
  const Rig& rig = fit.calibration.rig;
  if (!rig.lacks_unit())
    return {rules::kNoUnit, Severity::kInfo,
            "With no IMU and no stated size, no length was measured. The lens needs none.",
            "That needs nothing."};
  const bool is_scene = fit.source == Source::kScene;
  return {
      rules::kNoUnit, Severity::kWarn,
      fmt::format("With no IMU and no stated size, the rig is known only up to scale. Lenses and "
                  "rotations are whole, but the translations are not in metres: {} counts as 1.",
                  is_scene ? "the first baseline"
                           : "the side of a tag or square, or the circles' spacing,"),
      is_scene ? "For metres, record an IMU too, or calibrate with a measured board."
               : "For metres, measure the board, and calibrate again with its size in the target "
                 "file."};
}

void judge_halves(std::span<const HalvesDifference> differences, Findings& findings) {
  constexpr double kChance = 4;  // Sigmas, since a dozen quantities of up to three axes are tried.
  std::optional<Finding> worst;
  double worst_share = 0;
  for (const auto& [change, formal_sigma] : differences) {
    const Rule& limits = name_of(change.quantity).rule;
    // The whole is off by about half of what its halves differ by.
    const double share = change.size() / 2 / limits.fail;
    if (share < rules::kHalvesDiffer.warn || !(change.size() > kChance * formal_sigma)) continue;
    const Severity severity = rules::kHalvesDisagree.if_above(share).value_or(
        change.exceeds(limits.warn, change.joint_sigma()) ? Severity::kWarn : Severity::kInfo);
    if (worst && std::pair(severity, share) < std::pair(worst->severity, worst_share)) continue;
    worst_share = share;
    worst = {rules::kHalvesDisagree, severity,
             fmt::format("The two halves of the recording disagree in {} by {:.2f} {}, which is "
                         "{:.0f} times what noise explains. The sigmas allow for it.",
                         change.subject(), change.size(), name_of(change.quantity).unit,
                         change.size() / formal_sigma),
             severity != Severity::kInfo
                 ? "Check that nothing in the rig is loose, that focus is locked and that any "
                   "board is stiff, then record again."
             : change.size() > limits.warn
                 ? "Each half alone is too uncertain to tell more. A longer and more varied "
                   "recording would narrow it."
                 : "This is usual on real rigs, and small enough to ignore."};
  }
  if (worst) findings.push_back(*worst);
}

}  // namespace

Findings diagnose(const Estimate& estimate, const Uncertainty& uncertainty) {
  const CalibrationResult& fit = estimate.fit;
  const Rig& rig = fit.calibration.rig;
  // A ground robot's heights have a finding of their own.
  const Covariance covariance = uncertainty.up
                                    ? in_plane_covariance(fit.calibration, *uncertainty.up)
                                    : uncertainty.covariance;
  Findings findings;
  if (estimate.scene) judge_scene(estimate, uncertainty, findings);
  judge_cameras(fit, covariance, findings);
  judge_stereo({rig, covariance}, fit.source, findings);
  if (uncertainty.excitation && uncertainty.up)
    judge_pose_sigmas(rig, covariance, kDriveMore, estimate.timeshift_wander, findings);
  else if (uncertainty.excitation)
    judge_excitation(rig, covariance, *uncertainty.excitation, estimate.timeshift_wander, findings);
  if (uncertainty.up) judge_heights(fit.calibration, *uncertainty.up, findings);
  // After a failure, these two are only its symptoms.
  if (verdict_of(findings) != Verdict::kFail) {
    judge_halves(uncertainty.halves, findings);
    if (!estimate.posterior.converged)
      findings.push_back(
          {rules::kNotConverged, Severity::kWarn, "The solver stopped before it had settled.",
           "Record more varied views and motion, or choose a lens model with fewer parameters."});
  }
  judge_shutters(rig, covariance, findings);
  append(findings, fit.findings);
  judge_boards(fit, findings);
  if (fit.measured_boards)
    findings.push_back(
        recognised_board_finding(*fit.measured_boards, rig, uncertainty.board_scale));
  else if (uncertainty.board_scale)
    judge_board_scale(*uncertainty.board_scale, estimate, findings);
  if (!rig.is_metric) findings.push_back(no_unit_finding(fit));
  for (std::size_t i = 0; i < fit.imus.size(); ++i)
    judge_imu(rig.imus[i], fit.imus[i], fit.source, findings);
  judge_continuity(estimate.continuity, fit.source, findings);
  if (rig.has_imu()) judge_clocks(rig, covariance, estimate.continuity.duration, findings);
  judge_pairing(rig, estimate.pairing, findings);
  judge_markers(fit, covariance, findings);
  judge_odometry(fit, covariance, findings);
  for (std::size_t i = 0; i < fit.cameras.size(); ++i)
    judge_pupil(rig.cameras[i], fit.cameras[i], rig.small_unit(), findings);
  fold_symptoms(findings);
  return findings;
}

}  // namespace boresight::calib
