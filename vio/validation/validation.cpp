#include "vio/validation/validation.h"

#include <oneapi/tbb/parallel_invoke.h>

#include <array>
#include <chrono>

#include "vio/estimators/recovery.h"
#include "vio/shared/noise_in_motion.h"

namespace boresight::vio {
namespace {

OdometryPass online_pass(OdometryInput input, const ValidationAids& aids) {
  if (aids.online_start) input.rig.cameras = aids.online_start->cameras;
  return {std::move(input), {CalibrationPrior{}}};
}

/// The pass with the calibration held, and all that follows from it alone. `beside`, unless null,
/// is the online pass, for an estimator that makes the two together.
void navigate(const OdometryInput& input, const Estimator& estimator, const ValidationAids& aids,
              const OdometryPass* beside, Validation& result, const Progress& progress) {
  const auto began = std::chrono::steady_clock::now();
  std::optional<Odometry> first_part;
  if (beside) {
    std::vector<Odometry> both =
        estimator.run_together(std::array{OdometryPass{input}, *beside}, progress);
    first_part = std::move(both[0]);
    result.online = std::move(both[1]);
  }
  result.as_given = run_with_restarts(estimator, input, progress, std::move(first_part));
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

std::vector<Validation> run_odometry(const OdometryInput& given, const Covariance& covariance,
                                     const Estimator* estimator, const ValidationAids& aids,
                                     const Progress& progress) {
  std::vector<const Estimator*> chosen;
  for (const Estimator& other : estimators()) {
    if (estimator ? &other == estimator
                  : !other.why_unusable(given.rig.has_imu(), static_cast<bool>(given.open_images)))
      chosen.push_back(&other);
  }
  std::vector<Validation> runs;
  for (const Estimator* own : chosen) runs.push_back(begin_validation(given, covariance, *own));
  const OdometryInput input = with_noise_in_motion(given);
  const Estimator& first = *chosen.front();
  const OdometryPass online = online_pass(input, aids);
  tbb::parallel_invoke(
      [&] {
        if (first.run_together) return;
        const Estimator::Run run = first.calibrating_run ? first.calibrating_run : first.run;
        runs.front().online = run(online.input, online.options, {{}, progress.should_stop});
      },
      [&] {
        for (std::size_t i = 0; i < runs.size(); ++i)
          navigate(input, *chosen[i], aids, i == 0 && first.run_together ? &online : nullptr,
                   runs[i], progress);
      });
  return runs;
}

}  // namespace boresight::vio
