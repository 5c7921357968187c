#include "vio/validation.h"

#include <oneapi/tbb/parallel_invoke.h>

#include <algorithm>

#include "vio/verdict.h"

namespace boresight {
namespace {

/// An IMU in motion, with its scale errors and misalignment, is noisier than a data sheet or an
/// Allan plot at rest says.
Rig with_noise_in_motion(Rig rig) {
  ImuNoise& noise = rig.imus.front().noise.value();
  for (double* level :
       {&noise.gyro_density, &noise.accel_density, &noise.gyro_walk, &noise.accel_walk})
    *level *= 2;
  return rig;
}

bool is_sound(const Odometry& odometry) {
  return odometry.start && !odometry.divergence;
}

std::optional<Calibration> refined_by(const Odometry& online) {
  // The filter takes track errors as independent, which they are not quite.
  constexpr double kCaution = 1.5;
  if (!is_sound(online)) return std::nullopt;
  Calibration calibration = online.calibrations.back().calibration;
  calibration.covariance.matrix *= square(kCaution);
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
  constexpr int kMaxPasses = 3;
  const OdometryOptions options{CalibrationPrior{}};
  Odometry online = estimator.run(input, options, progress);
  for (int pass = 1; pass < kMaxPasses && is_sound(online) &&
                     moved_far(input.rig, online.calibrations.back().calibration);
       ++pass) {
    input.rig = online.calibrations.back().calibration.rig;
    Odometry again = estimator.run(input, options, progress);
    if (!is_sound(again)) break;
    online = std::move(again);
  }
  return online;
}

/// Whether the inverse navigates, better than the calibration does and about as well as anything.
bool fits_better(const Odometry& inverse, const Validation& validation) {
  if (!is_sound(inverse)) return false;
  const auto noise = [](const Odometry& odometry) {
    return innovation_evidence(odometry).noise_px;
  };
  return (!is_sound(validation.as_given) || noise(inverse) < 0.8 * noise(validation.as_given)) &&
         (!is_sound(validation.online) || noise(inverse) < 1.5 * noise(validation.online));
}

}  // namespace

Validation validate(const OdometryInput& given, const Covariance& covariance,
                    const Estimator& estimator, const PoseTrack* truth, const Progress& progress) {
  const OdometryInput input{with_noise_in_motion(given.rig), given.tracks, given.samples};
  const auto with_rig = [&](const Rig& rig) {
    return OdometryInput{rig, input.tracks, input.samples};
  };
  const Progress silent{{}, progress.should_stop};
  Validation result{{given.rig, covariance}};
  tbb::parallel_invoke(
      [&] {
        result.online = calibrate_online(with_rig(mend_gross_errors(input)), estimator, progress);
      },
      [&] {
        result.as_given = estimator.run(input, {}, silent);
        for (std::size_t i = 0; i < input.tracks.size(); ++i) {
          result.tracks.push_back(track_evidence(input.tracks[i]));
          result.epipolar_px.push_back(i > 0 ? stereo_epipolar_px(input.rig, input.tracks, i)
                                             : std::nullopt);
        }
      });
  result.refined = refined_by(result.online);

  Calibration reference = result.given;
  if (!is_sound(result.as_given) || !result.refined || moved_far(input.rig, *result.refined)) {
    const OdometryInput inverse = with_rig(with_inverted_transforms(input.rig));
    result.inverted = fits_better(estimator.run(inverse, {}, progress), result);
    if (result.inverted) {
      reference = {inverse.rig};
      result.online = calibrate_online(inverse, estimator, progress);
      result.refined = refined_by(result.online);
    }
  }
  if (result.refined) result.changes = parameter_changes(reference, *result.refined);
  if (truth) result.errors = compare_trajectories(result.as_given.trajectory, *truth);
  result.findings = judge_validation(result, input);
  return result;
}

}  // namespace boresight
