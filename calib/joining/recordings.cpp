#include "calib/joining/recordings.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "calib/cameras/residual_maps.h"
#include "calib/joining/measurement.h"
#include "calib/joining/recording_errors.h"
#include "calib/uncertainty/uncertainty.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/robots.h"
#include "core/catalogue/scene.h"
#include "math/linear/dense.h"
#include "models/calibration_change.h"

namespace boresight::calib {
namespace {

/// These say that a recording is not enough by itself, which its covariance says too.
bool is_lack_of_data(const Finding& finding) {
  constexpr std::array kLacks{rules::kWeakLens,      rules::kPoorCoverage, rules::kLensFolds,
                              rules::kLittleTilt,    rules::kWeakBaseline, rules::kWeakExcitation,
                              rules::kWeakLineDelay, rules::kNoUnit};
  return std::ranges::count(kLacks, finding.rule) > 0;
}

RecordingFit fit_of_recording(std::string name, std::vector<std::size_t> places,
                              const CalibrationResult& result) {
  RecordingFit fit{
      std::move(name),   false, result.calibration.rig.has_imu(), 0, 0, std::move(places),
      result.calibration};
  double corners = 0;
  for (const CameraFit& camera : result.cameras) {
    fit.views += camera.frames_detected;
    fit.rms_px += square(camera.rms_px) * static_cast<double>(camera.corners);
    corners += static_cast<double>(camera.corners);
  }
  fit.rms_px = std::sqrt(fit.rms_px / std::max(1.0, corners));
  return fit;
}

/// A further recording's calibration in the main one's unit of length, as far as that is known.
Calibration in_same_unit(const SolvedRecording& further, const CalibrationResult& main,
                         const Rig& own) {
  constexpr double kPrintSigma = 0.005;  // Of a board's size, as a ruler finds it.
  const CalibrationResult& result = further.result.value();
  Calibration other = result.calibration;
  double sigma =
      further.has_same_boards && !main.board_scale && !result.board_scale ? 0 : kPrintSigma;
  if (!own.is_metric || !other.rig.is_metric) {
    if (own.cameras.size() > 1)
      other.scale_lengths(own.T_a_b(1, 0).t.norm() / other.rig.T_a_b(1, 0).t.norm());
    sigma = 1;
  } else if (further.has_same_boards && main.board_scale && !result.board_scale) {
    other.scale_lengths(main.board_scale->value);
  }
  other.covariance.matrix += gram(sigma * other.growth().transpose());
  return other;
}

/// The worst change of the lenses or the poses, by the limits of `check`. A changed time shift is
/// only a finding, since drivers may stamp differently from one start to the next.
std::optional<Finding> find_rig_change(const Calibration& own, const Calibration& other,
                                       const std::string& name, Findings& findings) {
  std::optional<Finding> worst;
  double worst_share = 0;
  bool has_told_of_shift = false;
  for (const ParameterChange& change : parameter_changes(own, other)) {
    const QuantityName& quantity = name_of(change.quantity);
    const double sigma = change.joint_sigma();
    if (!change.exceeds(quantity.rule.warn, sigma, true)) continue;
    const std::string words =
        fmt::format("{} differs by {:.2f} ± {:.2g} {} in {}", change.subject(), change.size(),
                    sigma, quantity.unit, name);
    if (change.quantity == Quantity::kTimeshift) {
      if (std::exchange(has_told_of_shift, true)) continue;
      findings.push_back({rules::kTimeshiftChanged, Severity::kWarn,
                          words + ". The result has the main recording's.",
                          "No fixed time shift will hold. Stamp both sensors by one clock, or have "
                          "the estimator track the offset."});
    } else if (const double share = change.size() / quantity.rule.fail; share > worst_share) {
      worst_share = share;
      worst = {
          rules::kRigChangedBetween, share > 1 ? Severity::kFail : Severity::kWarn,
          fmt::format("The rig changed between the recordings: {}. That recording was left out.",
                      words),
          "Lock the focus and tighten the mounts, and then make both recordings again. The result "
          "holds for the rig as it was in the main recording."};
    }
  }
  return worst;
}

/// Collects what two calibrations both estimate.
class SharedQuantities {
 public:
  SharedQuantities(const Calibration& own, const Calibration& other) : own_(own), other_(other) {}

  /// Each Jacobian is by that calibration's named parameters. What either holds fixed is left out.
  void add(const MatX& of_own, const MatX& of_other, const VecX& difference) {
    constexpr double kRounding = 1e-18;  // Of a variance that should cancel.
    if (!(own_.covariance.of(of_own).trace() > kRounding &&
          other_.covariance.of(of_other).trace() > kRounding))
      return;
    stack(own_rows_, of_own);
    stack(other_rows_, of_other);
    stack(differences_, difference);
  }
  void add_named(const std::vector<std::string>& in_own, const std::vector<std::string>& in_other,
                 const VecX& difference) {
    add(own_.covariance.selector(in_own), other_.covariance.selector(in_other), difference);
  }
  /// One that may belong to the recording and not to the rig counts only if the two agree on it.
  void add_if_same(const std::vector<std::string>& in_own, const std::vector<std::string>& in_other,
                   double difference) {
    if (square(difference / 3) <
        own_.covariance.block(in_own)(0, 0) + other_.covariance.block(in_other)(0, 0))
      add_named(in_own, in_other, Vec<1>(difference));
  }

  std::optional<LinearMeasurement> measurement() const {
    if (differences_.size() == 0) return std::nullopt;
    return LinearMeasurement{own_rows_, differences_, other_.covariance.of(other_rows_)};
  }

 private:
  static void stack(MatX& rows, const MatX& more) {
    rows.conservativeResize(rows.rows() + more.rows(), more.cols());
    rows.bottomRows(more.rows()) = more;
  }

  const Calibration& own_;
  const Calibration& other_;
  MatX own_rows_, other_rows_, differences_;
};

std::optional<LinearMeasurement> measurement_from(const Calibration& own, const Calibration& other,
                                                  std::span<const std::size_t> places) {
  namespace names = parameter_names;
  SharedQuantities shared(own, other);
  const bool have_imus = own.rig.has_imu() && other.rig.has_imu();
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::size_t place = places[i];
    const Camera& a = own.rig.cameras[place];
    const Camera& b = other.rig.cameras[i];
    shared.add_named(names::lens(place, a.lens), names::lens(i, b.lens),
                     b.lens.parameters() - a.lens.parameters());
    shared.add_if_same(names::line_delay(place), names::line_delay(i), b.line_delay - a.line_delay);
    if (i > 0)
      shared.add(own.relative_pose_jacobian(place, places[0]), other.relative_pose_jacobian(i, 0),
                 other.rig.T_a_b(i, 0).minus(own.rig.T_a_b(place, places[0])));
    else if (have_imus)
      shared.add_named(names::pose(place), names::pose(0), b.T_cam_body.minus(a.T_cam_body));
    if (have_imus && a.clock_drift == 0 && b.clock_drift == 0)
      shared.add_if_same(names::timeshift(place), names::timeshift(i), b.timeshift - a.timeshift);
  }
  for (std::size_t i = 1; i < own.rig.imus.size(); ++i) {
    if (const std::optional<std::size_t> match = matching_imu(own.rig.imus, i, other.rig.imus))
      shared.add_named(names::imu_pose(i), names::imu_pose(*match),
                       other.rig.imus[*match].T_imu_body.minus(own.rig.imus[i].T_imu_body));
  }
  return shared.measurement();
}

/// If two recordings differ by more than their sigmas explain, each has errors of its own. This
/// adds them to both, at the size that leaves one chi-square for each degree of freedom, and
/// returns that size as a share of their RMS errors.
double allow_for_recording_errors(Calibration& own, std::span<const CameraFit> own_fits,
                                  Calibration& other, const SolvedRecording& further) {
  const std::array before{own.covariance.matrix, other.covariance.matrix};
  const std::array errors{recording_errors(own, own_fits),
                          recording_errors(other, further.result.value().cameras)};
  // By bisection, between sizes that no recording reaches at either end.
  double low = 1e-4;
  double high = 100;
  while (high > 1.02 * low) {
    const double share = std::sqrt(low * high);
    own.covariance.matrix = before[0] + square(share) * errors[0];
    other.covariance.matrix = before[1] + square(share) * errors[1];
    (measurement_from(own, other, further.places).value().reduced_chi_square(own.covariance) > 1
         ? low
         : high) = share;
  }
  return high;
}

/// The lenses are now known wherever either recording's board was.
void add_coverage(CalibrationResult& main, const SolvedRecording& further) {
  for (std::size_t i = 0; i < further.places.size(); ++i) {
    CameraFit& own = main.cameras[further.places[i]];
    const CameraFit& other = further.result.value().cameras[i];
    own.covered = joined_regions(own.covered, other.covered);
    own.tilt = std::max(own.tilt, other.tilt);
  }
}

/// Returns whether it was used.
bool join_one(CalibrationResult& main, const SolvedRecording& further) {
  const auto leave_out = [&](const std::string& why, const std::string& advice) {
    main.findings.push_back({rules::kRecordingNotUsed, Severity::kWarn,
                             fmt::format("{} was left out. {}", further.name, why), advice});
    return false;
  };
  if (!further.result)
    return leave_out("It cannot be calibrated, as " + further.failure + '.', further.remedy + '.');
  for (const Finding& finding : further.result->findings) {
    if (finding.severity == Severity::kFail && !is_lack_of_data(finding))
      return leave_out(finding.message, finding.advice);
  }
  const Calibration own = main.calibration.with_cameras(further.places);
  Calibration other = in_same_unit(further, main, own.rig);
  if (const std::optional<Finding> change =
          find_rig_change(own, other, further.name, main.findings)) {
    main.findings.push_back(*change);
    return false;
  }
  std::optional<LinearMeasurement> measurement =
      measurement_from(main.calibration, other, further.places);
  if (!measurement || !std::isfinite(measurement->disagreement(main.calibration.covariance)))
    return leave_out("It determines nothing that the main recording estimates.",
                     "With known cameras, a further recording needs an IMU.");
  if (measurement->disagreement(main.calibration.covariance) > 1) {
    const double share = allow_for_recording_errors(main.calibration, main.cameras, other, further);
    measurement = measurement_from(main.calibration, other, further.places);
    main.findings.push_back(
        {rules::kRecordingsDiffer, Severity::kInfo,
         fmt::format(
             "{} differs from the rest by more than the sigmas explain, though by too little to "
             "matter. So {:.0f} % of each one's RMS error was taken to be common to all its views, "
             "and a joint sigma may be larger than that of one recording alone.",
             further.name, 100 * share),
         "Temperature, another board or another detector make such "
         "differences. The result allows for them."});
  }
  main.calibration = conditioned(main.calibration, measurement.value());
  add_coverage(main, further);
  for (Finding finding : further.result->findings) {
    if (finding.severity == Severity::kInfo || is_lack_of_data(finding)) continue;
    finding.message = fmt::format("In {}: {}", further.name, finding.message);
    main.findings.push_back(std::move(finding));
  }
  return true;
}

Finding recordings_joined(const CalibrationResult& main) {
  std::vector<std::string> names;
  for (const RecordingFit& recording : main.recordings) {
    if (recording.is_used) names.push_back(recording.name);
  }
  std::string gain;
  const Camera& first = main.calibration.rig.cameras.front();
  const std::vector<std::string> lens = parameter_names::lens(0, first.lens);
  if (const std::optional<VecX> sigmas = main.calibration.covariance.sigmas(lens))
    gain = fmt::format(
        " The sigma of {}'s fx is {:.2f} px, against {:.2f} px from the first alone.", first.name,
        (*sigmas)[0], std::sqrt(main.recordings.front().calibration.covariance.block(lens)(0, 0)));
  return {rules::kRecordingsJoined, Severity::kInfo,
          fmt::format("These recordings agree, and were solved together: {}.{}",
                      fmt::join(names, ", "), gain),
          "The errors in pixels are those of each recording's own fit."};
}

}  // namespace

bool is_joinable(const CalibrationResult& result) {
  return std::ranges::none_of(result.findings, [](const Finding& finding) {
    return finding.severity == Severity::kFail && !is_lack_of_data(finding);
  });
}

void join_recordings(CalibrationResult& main, const std::string& name,
                     std::span<const SolvedRecording> further) {
  if (further.empty()) return;
  std::vector<std::size_t> all(main.cameras.size());
  std::iota(all.begin(), all.end(), 0);
  main.recordings.emplace_back(fit_of_recording(name, all, main)).is_used = true;
  for (const SolvedRecording& own : further) {
    RecordingFit fit =
        own.result ? fit_of_recording(own.name, own.places, *own.result) : RecordingFit{own.name};
    fit.is_used = join_one(main, own);
    main.recordings.push_back(std::move(fit));
  }
  if (std::ranges::count_if(main.recordings, &RecordingFit::is_used) == 1) return;
  floor_lens_sigmas(main.calibration, Source::kBoard);
  main.findings.push_back(recordings_joined(main));
}

}  // namespace boresight::calib
