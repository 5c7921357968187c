#include "vio/validation/validation.h"

#include <fmt/format.h>

#include <oneapi/tbb/parallel_invoke.h>

#include <chrono>

#include "core/catalogue/odometry.h"
#include "vio/estimators/recovery.h"
#include "vio/shared/noise_in_motion.h"
#include "vio/validation/navigation.h"
#include "vio/validation/verdict.h"

namespace boresight::vio {
namespace {

constexpr struct ValidationOptions {
  /// Estimators take track errors as independent; they are not.
  double sigma_inflation = 1.5;
  int max_online_passes = 3;  ///< Each begins where the one before ended.
} kValidation;

bool succeeded(const Odometry& odometry) {
  return odometry.initial && !odometry.divergence;
}

std::optional<Calibration> refined_by(const Odometry& online) {
  if (!succeeded(online)) return std::nullopt;
  Calibration calibration = online.calibrations.back().calibration;
  calibration.covariance.matrix *= square(kValidation.sigma_inflation);
  return calibration;
}

bool moved_far(const Rig& from, const Calibration& to) {
  return std::ranges::any_of(parameter_changes({from}, to), [](const ParameterChange& change) {
    return change.size() > std::max(kOdometryLimits.fail[static_cast<std::size_t>(change.quantity)],
                                    3 * change.sigma_along(change.second_covariance));
  });
}

/// A filter that has far to go linearises badly on the way, so it starts again from where it got
/// to.
Odometry calibrate_online(OdometryInput input, const Estimator& estimator,
                          const Progress& progress) {
  const OdometryOptions options{CalibrationPrior{}};
  const Estimator::Run run = estimator.calibrating_run ? estimator.calibrating_run : estimator.run;
  Odometry online = run(input, options, progress);
  // A time shift a few sigmas outside its prior may or may not be survived.
  if (online.divergence && input.rig.has_imu()) {
    input.rig = correct_gross_errors(input, true);
    online = run(input, options, progress);
  }
  for (int pass = 1; pass < kValidation.max_online_passes && succeeded(online) &&
                     moved_far(input.rig, online.calibrations.back().calibration);
       ++pass) {
    input.rig = online.calibrations.back().calibration.rig;
    Odometry again = run(input, options, progress);
    if (!succeeded(again)) break;
    online = std::move(again);
  }
  return online;
}

/// Whether the inverse navigates, better than the calibration does and about as well as anything.
bool fits_better(const Odometry& inverse, const Validation& validation) {
  if (!succeeded(inverse)) return false;
  const auto noise = [](const Odometry& odometry) {
    return innovation_evidence(odometry).noise_px;
  };
  return (!succeeded(validation.as_given) || noise(inverse) < 0.8 * noise(validation.as_given)) &&
         (!succeeded(validation.online) || noise(inverse) < 1.5 * noise(validation.online));
}

/// The first pass, and all that follows from it alone.
void navigate(const OdometryInput& input, const Estimator& estimator, const ValidationAids& aids,
              Validation& result, const Progress& progress) {
  const auto began = std::chrono::steady_clock::now();
  result.as_given = run_with_restarts(estimator, input, progress);
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  result.integrity = integrity_of(result.as_given);
  if (aids.places) result.closure = close_loops(result.as_given, input, *aids.places, progress);
  for (std::size_t i = 0; i < input.tracks.size(); ++i) {
    result.tracks.push_back(track_evidence(input.tracks[i]));
    result.epipolar_px.push_back(i > 0 ? stereo_epipolar_px(input.rig, input.tracks, i)
                                       : std::nullopt);
  }
  if (!aids.truth) return;
  result.errors = compare_trajectories(result.as_given.trajectory, *aids.truth);
  if (result.errors) result.open_ate = result.errors->position_rmse;
  if (result.closure) result.errors = compare_trajectories(result.trajectory(), *aids.truth);
}

OdometryInput with_rig(OdometryInput input, Rig rig) {
  input.rig = std::move(rig);
  return input;
}

Validation begin_validation(const OdometryInput& input, const Covariance& covariance,
                            const Estimator& estimator) {
  Stamp origin =
      input.samples.empty() ? std::numeric_limits<Stamp>::max() : input.samples.front().stamp;
  for (std::size_t i = 0; i < input.tracks.size(); ++i) {
    if (!input.tracks[i].empty())
      origin =
          std::min(origin, features::imu_time(input.rig.cameras[i], input.tracks[i].front().stamp));
  }
  return {estimator.name, {input.rig, covariance}, origin};
}

}  // namespace

Validation validate(const OdometryInput& given, const Covariance& covariance,
                    const Estimator& estimator, const ValidationAids& aids,
                    const Progress& progress) {
  const OdometryInput input = with_noise_in_motion(given);
  const bool has_imu = input.rig.has_imu();
  Validation result = begin_validation(given, covariance, estimator);
  tbb::parallel_invoke(
      [&] {
        result.online = calibrate_online(
            has_imu ? with_rig(input, correct_gross_errors(input)) : input, estimator, progress);
      },
      [&] {
        navigate(input, estimator, aids, result, {{}, progress.should_stop});
      });
  result.refined = refined_by(result.online);

  Calibration reference = result.given;
  if (has_imu &&
      (!succeeded(result.as_given) || !result.refined || moved_far(input.rig, *result.refined))) {
    const OdometryInput inverse = with_rig(input, with_inverted_transforms(input.rig));
    result.inverted = fits_better(estimator.run(inverse, {}, progress), result);
    if (result.inverted) {
      reference = {inverse.rig};
      result.online = calibrate_online(inverse, estimator, progress);
      result.refined = refined_by(result.online);
    }
  }
  if (result.refined) result.changes = parameter_changes(reference, *result.refined);
  result.findings = judge_validation(result, input);
  return result;
}

std::vector<Validation> validate_by_all(const OdometryInput& given, const Covariance& covariance,
                                        const ValidationAids& aids, const Progress& progress) {
  std::vector<Validation> runs;
  Findings absent;
  for (const Estimator& estimator : estimators()) {
    if (const auto objection =
            estimator.why_unusable(given.rig.has_imu(), static_cast<bool>(given.open_images))) {
      absent.push_back({rules::kEstimatorLeftOut, Severity::kInfo,
                        fmt::format("The estimator {}.", *objection), "The others were run."});
    } else if (estimator.calibrating_run) {
      Validation& run = runs.emplace_back(begin_validation(given, covariance, estimator));
      navigate(with_noise_in_motion(given), estimator, aids, run, progress);
      run.findings = judge_navigation(run, given);
    } else {
      runs.push_back(validate(given, covariance, estimator, aids, progress));
    }
  }
  runs.front().findings = joint_findings(runs);
  append(runs.front().findings, absent);
  return runs;
}

}  // namespace boresight::vio
