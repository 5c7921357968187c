#include "calib/compare/check.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "calib/calibrate_scene.h"
#include "calib/compare/known_cameras.h"
#include "calib/compare/marker_change.h"
#include "calib/scene/judgement.h"
#include "calib/uncertainty/uncertainty.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/poses.h"
#include "core/catalogue/robots.h"
#include "core/catalogue/scene.h"
#include "core/error.h"
#include "core/setting.h"

namespace boresight::calib {
namespace {

/// A corner that misses by more is lost, and by how much says nothing.
constexpr double kLostCornerPx = 50;

/// Over every corner that the refit uses, or a wrong calibration could pass by losing its worst.
double frozen_rms_px(const CameraFit& frozen, const CameraFit& refit) {
  double sum = 0;
  double count = 0;
  for (const ViewFit& view : frozen.views) {
    const auto other = std::ranges::lower_bound(refit.views, view.stamp, {}, &ViewFit::stamp);
    if (other == refit.views.end() || other->stamp != view.stamp) continue;
    for (std::size_t i = 0; i < view.corners.size(); ++i) {
      if (!other->corners[i].inlier) continue;
      sum += std::min(view.errors[i].squaredNorm(), square(kLostCornerPx));
      ++count;
    }
  }
  return count > 0 ? std::sqrt(sum / count) : frozen.rms_px;
}

void judge_errors(CheckResult& result, const CheckLimits& limits) {
  for (std::size_t i = 0; i < result.frozen.cameras.size(); ++i) {
    const Camera& camera = result.frozen.calibration.rig.cameras[i];
    const CameraFit& refit = result.refit.cameras[i];
    const double rms = result.frozen.cameras[i].rms_px =
        frozen_rms_px(result.frozen.cameras[i], refit);
    const double limit = limits.rms_px.value_or(camera.size.pixel_scale());
    if (rms <= limit) continue;
    result.findings.push_back(
        {rules::kHighError, Severity::kFail,
         fmt::format("Under this calibration {}'s corners miss by {:.2f} px RMS; the limit is "
                     "{:.2f}, and a refit gives {:.2f}.",
                     camera.name, rms, limit, refit.rms_px),
         refit.rms_px < limit
             ? "Calibrate again."
             : "The recording itself is poor: check focus, light and the target file."});
  }
}

/// The first IMU's samples come corrected. A further one's are corrected here, so that the refit
/// sees each IMU as an estimator with this calibration would.
void correct_further_imus(const Rig& given, CalibrationInput& input) {
  std::vector<Imu> recorded;
  for (const ImuObservations& observed : input.imus) recorded.push_back(observed.imu);
  for (std::size_t i = 1; i < given.imus.size(); ++i) {
    const std::optional<std::size_t> match = matching_imu(given.imus, i, recorded);
    if (!match || !recorded[*match].intrinsics.is_ideal()) continue;
    ImuObservations& observed = input.imus[*match];
    observed.imu.intrinsics = given.imus[i].intrinsics;
    observed.imu.intrinsics.correct_all(observed.samples);
  }
}

/// From the calibration to what a refit measured, which is not all that it passes on from its
/// input.
std::vector<ParameterChange> measured_changes(const Calibration& given,
                                              const CalibrationResult& refit) {
  Calibration measured = refit.calibration;
  for (std::size_t i = 0; i < measured.rig.imus.size(); ++i)
    measured.rig.imus[i].noise = refit.imus[i].noise_seen;
  std::vector<ParameterChange> changes = all_changes(given, measured);
  for (ParameterChange& change : changes) {
    const Quantity quantity = change.quantity;
    const bool is_seen = quantity == Quantity::kNoiseDensity || quantity == Quantity::kImuRate ||
                         quantity == Quantity::kDriftReference;
    if (!is_camera_geometry(quantity) && !is_seen && change.second_covariance.isZero(0))
      change.change.resize(0);
  }
  return changes;
}

/// A refit leaves out what the data do not call for. What the calibration holds of that is
/// estimated by a second one, because freeing it in the first would widen the sigmas of everything
/// else.
void measure_the_rest(std::vector<ParameterChange>& changes, const Calibration& given,
                      const CalibrationInput& input, CalibrationOptions options,
                      const Progress& progress) {
  const auto lacks = [&](Quantity quantity) {
    return std::ranges::any_of(changes, [&](const ParameterChange& change) {
      return change.quantity == quantity && !change.first_is_ideal && change.is_unknown();
    });
  };
  ModelChoices& choices = options.choices;
  if (lacks(Quantity::kLineDelay)) choices.rolling_shutter = Choice::kOn;
  if (lacks(Quantity::kClockDrift)) choices.clock_drift = Choice::kOn;
  if (lacks(Quantity::kGyroMatrix) || lacks(Quantity::kAccelMatrix) ||
      lacks(Quantity::kGSensitivity))
    choices.imu_models = {ImuModelChoice::kScaleMisalignment};
  if (lacks(Quantity::kSizeEffect)) choices.imu_models = {ImuModelChoice::kSizeEffect};
  if (choices.rolling_shutter != Choice::kOn && choices.clock_drift != Choice::kOn &&
      choices.imu_models.empty())
    return;
  const std::vector<ParameterChange> freed =
      measured_changes(given, calibrate(input, options, progress));
  for (std::size_t i = 0; i < changes.size(); ++i) {
    if (changes[i].is_unknown() && !changes[i].first_is_ideal) changes[i] = freed[i];
  }
}

std::string how_to_test(Quantity quantity) {
  if (quantity >= Quantity::kVignette)
    return "It needs images, not corners: run 'boresight photometric', and compare the two "
           "calibrations.";
  if (quantity == Quantity::kRandomWalk)
    return "It shows only over a long rest: measure it with 'boresight imu-noise'.";
  if (quantity == Quantity::kGyroBias || quantity == Quantity::kAccelBias)
    return "A bias differs from one start to the next, so let your estimator track it.";
  return "Record every IMU of the calibration together with the cameras, while the rig moves.";
}

/// One finding for each quantity that the calibration models and no refit measured. The cameras'
/// geometry goes unmeasured only without an IMU, which has a finding of its own.
Findings report_untested(std::span<const ParameterChange> changes) {
  std::map<Quantity, std::vector<std::string>> sensors;
  for (const ParameterChange& change : changes) {
    if (change.is_unknown() && !change.first_is_ideal && !is_camera_geometry(change.quantity))
      sensors[change.quantity].push_back(change.sensor_name);
  }
  Findings findings;
  for (const auto& [quantity, names] : sensors) {
    findings.push_back({rules::kUntested.of(name_of(quantity).key), Severity::kInfo,
                        fmt::format("This check cannot test the {}, for {}.",
                                    name_of(quantity).words, fmt::join(names, ", ")),
                        how_to_test(quantity)});
  }
  return findings;
}

/// Compares the lenses, and says what this recording could not check at all.
void add_limits_of_check(const Rig& given, bool tests_imu, bool lacks_size, CheckResult& result) {
  const Rig& refit = result.refit.calibration.rig;
  for (std::size_t i = 0; i < given.cameras.size(); ++i) {
    result.lenses.push_back(
        lens_difference(given.cameras[i].lens, refit.cameras[i].lens, given.cameras[i].size));
  }
  if (given.has_imu() && !tests_imu) {
    result.findings.push_back({rules::kImuNotUsed, Severity::kWarn,
                               "The recording has no usable IMU samples, so the camera-IMU "
                               "transform and time shift were not checked.",
                               "Record the IMU too."});
  }
  for (const std::string& marker : markers_missing_from(refit, given)) {
    result.findings.push_back(
        {rules::kUntested.of("marker"), Severity::kInfo,
         "The " + marker + "'s pose on the rig was not checked.",
         marker == "base"
             ? "Give the robot's odometry with " + setting("odometry") + "."
             : "Record a board, and give the marker's poses with " + setting("poses") + "."});
  }
  if (lacks_size && given.cameras.size() > 1)
    result.findings.push_back(
        {rules::kUntested.of("stereo-translation"), Severity::kWarn,
         "Nothing gave the rig a size, so the first baseline's length was not "
         "checked. Its direction was.",
         "Record the IMU too, or a measured board."});
}

/// Places the base again on the refit's cameras.
void check_base_on_scene(const Calibration& given, const CalibrationInput& input,
                         std::span<const FeatureTracks> tracks, CheckResult& result,
                         const Progress& progress) {
  Rig& rig = result.refit.calibration.rig;
  const RoughRig start{{rig.cameras, rig.imus},
                       result.refit.imus.empty()
                           ? Vec3::Zero()
                           : result.refit.imus.front().samples.front().bias.gyro};
  const CalibrationResult placed = calibrate_on_scene(
      input, {start, {tracks.begin(), tracks.end()}}, {.known_cameras = given.rig}, progress);
  std::ranges::copy_if(
      placed.findings, std::back_inserter(result.findings), [](const Finding& finding) {
        return finding.rule == rules::kOdometryDisagrees ||
               (finding.rule == rules::kWeakMarker && finding.severity == Severity::kFail);
      });
  // A base that this drive cannot place weakens the check, but is not the calibration's fault.
  for (Finding& finding : result.findings) {
    if (finding.rule == rules::kWeakMarker) finding.severity = Severity::kWarn;
  }
  append(result.findings, marker_changes(given, placed.calibration));
  rig.markers = placed.calibration.rig.markers;
}

}  // namespace

CheckResult check(const Calibration& given, CalibrationInput input, const CheckLimits& limits,
                  const Progress& progress) {
  CalibrationOptions options;
  for (const Camera& camera : given.rig.cameras) options.models.emplace_back(camera.lens.model());
  if (!given.rig.has_imu()) input.imus.clear();
  correct_further_imus(given.rig, input);
  CheckResult result{.refit = calibrate(input, options, progress)};
  const bool lacks_size = !result.refit.calibration.rig.is_metric || !given.rig.is_metric;
  if (result.refit.measured_boards) input.boards = *result.refit.measured_boards;
  // A rig with no unit meets the board by its baseline, as one of unknown size does.
  input.board_has_size = !lacks_size;
  take_size_of(given.rig, result.refit.calibration);
  result.changes = measured_changes(given, result.refit);
  // Without an IMU the views may be stills, which would show any shutter as a global one.
  if (result.refit.calibration.rig.has_imu())
    measure_the_rest(result.changes, given, input, options, progress);
  const bool tests_imu = input.has_imu();
  input.imus.clear();
  input.poses.reset();
  input.odometry.reset();
  input.heights.clear();
  input.further.clear();
  result.frozen = calibrate(
      input, {.known_cameras = given.rig, .choices = {.rolling_shutter = Choice::kOff}}, progress);

  const Calibration& refit = result.refit.calibration;
  const Findings untested = report_untested(result.changes);
  std::erase_if(result.changes, std::mem_fn(&ParameterChange::is_unknown));
  std::vector<ParameterChange> judged = result.changes;
  if (looks_inverted(given.rig, refit.rig)) {
    result.findings.push_back(inverted_transform_finding());
    std::erase_if(judged, [](const ParameterChange& c) { return is_camera_geometry(c.quantity); });
    const auto inverted = parameter_changes({with_inverted_transforms(given.rig)}, refit);
    judged.insert(judged.begin(), inverted.begin(), inverted.end());
  }
  append(result.findings, judge_changes(judged, limits.changes, "A refit"));
  append(result.findings, marker_changes(given, refit));
  judge_errors(result, limits);
  add_limits_of_check(given.rig, tests_imu, lacks_size, result);
  // What is wrong with this recording weakens the check, but is not the calibration's fault.
  for (Finding finding : result.refit.findings) {
    if (finding.rule == rules::kBoardRecognised && finding.severity == Severity::kInfo)
      result.findings.push_back(finding);
    if (finding.severity == Severity::kInfo || finding.rule == rules::kNoUnit) continue;
    finding.severity = Severity::kWarn;
    finding.message = "In the refit: " + finding.message;
    result.findings.push_back(std::move(finding));
  }
  append(result.findings, untested);
  if (const auto swapped = find_swapped_cameras(given.rig, refit.rig)) result.findings = {*swapped};
  return result;
}

CheckResult check_on_scene(const Calibration& given, const CalibrationInput& input,
                           std::span<const FeatureTracks> tracks, const CheckLimits& limits,
                           const Progress& progress) {
  progress.update("Fitting the scene", 0);
  const bool tests_imu = given.rig.has_imu() && input.has_imu();
  Calibration tested = given;
  if (!tests_imu) tested.rig.imus.clear();
  // The limits are in millimetres, and were made for a rig of about this baseline.
  constexpr double kUsualBaseline = 0.1;
  if (tested.rig.lacks_unit()) tested.scale_lengths(kUsualBaseline);
  const RefitStart start = find_refit_start({tested.rig, tracks, input.samples()});
  const SceneRefit refit = refit_on_scene(start, tracks, {}, {{}, progress.should_stop});
  ChangeLimits rough = limits.changes;
  rough.has_rough_sigmas = true;
  RefitEvidence evidence = judge_refit(tested, start, refit, rough);
  // A gate must not open for a recording that tested nothing.
  if (verdict_of(evidence.findings) != Verdict::kFail) {
    if (!refit.fit)
      throw Error("", "the calibration cannot be checked on this scene, as " + refit.failure,
                  "Record a still place with more texture in view, or a board");
    if (const std::optional<Excitation>& motion = refit.fit->excitation;
        motion && motion->undetermined == 3 &&
        motion->acceleration < UncertaintyOptions().rest_acceleration)
      throw Error("", "the calibration cannot be checked on this scene, as the rig hardly moved",
                  "Record a minute of walking through a room, while turning the rig");
  }
  CheckResult result{.refit = refit.fit ? refit.fit->result : CalibrationResult{tested},
                     .changes = std::move(evidence.changes),
                     .findings = std::move(evidence.findings)};
  result.refit.source = Source::kScene;
  result.refit.cameras.resize(input.cameras.size());
  for (std::size_t i = 0; i < input.cameras.size(); ++i) {
    CameraFit& fit = result.refit.cameras[i];
    fit.frames = input.cameras[i].frames;
    fit.frames_detected = fit.views.size();
    if (limits.rms_px && fit.rms_px > *limits.rms_px)
      result.findings.push_back(
          {rules::kHighError, Severity::kFail,
           fmt::format("{}'s features miss by {:.2f} px RMS; the limit is {:.2f}.",
                       given.rig.cameras[i].name, fit.rms_px, *limits.rms_px),
           "The recording itself is poor: check focus and light."});
  }
  result.frozen.calibration.rig = given.rig;
  result.frozen.cameras = result.refit.cameras;
  result.frozen.source = Source::kScene;
  if (input.odometry && refit.fit) check_base_on_scene(given, input, tracks, result, progress);
  add_limits_of_check(given.rig, tests_imu, !tests_imu, result);
  if (const auto swapped = find_swapped_cameras(given.rig, result.refit.calibration.rig))
    result.findings = {*swapped};
  return result;
}

}  // namespace boresight::calib
