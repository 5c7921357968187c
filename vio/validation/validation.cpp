#include "vio/validation/validation.h"

#include <tbb/task_arena.h>

#include <array>
#include <chrono>

#include "math/parallel/loops.h"
#include "vio/estimators/graph/start.h"
#include "vio/estimators/recovery.h"
#include "vio/shared/estimators.h"
#include "vio/shared/noise_in_motion.h"

namespace boresight::vio {
namespace {

OdometryPass online_pass(OdometryInput input, const ValidationAids& aids) {
  if (aids.online_start) input.rig.cameras = aids.online_start->cameras;
  return {std::move(input), {CalibrationPrior{}}};
}

double seconds_since(std::chrono::steady_clock::time_point began) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

/// The pass with the calibration held, from `start`. `beside`, unless null, is the online pass, for
/// an estimator that makes the two together.
void navigate(const OdometryInput& input, const Estimator& estimator,
              const std::optional<InitialState>& start, const OdometryPass* beside,
              Validation& result, const Progress& progress) {
  const auto began = std::chrono::steady_clock::now();
  const OdometryPass held{input, {.initial = start}};
  Odometry first_part;
  if (beside) {
    std::vector<Odometry> both = estimator.run_together(std::array{held, *beside}, progress);
    first_part = std::move(both[0]);
    result.online = std::move(both[1]);
  } else if (start) {
    first_part = estimator.run(input, held.options, progress);
  }
  result.as_given = run_with_restarts(estimator, input, progress, std::move(first_part));
  result.seconds += seconds_since(began);
  result.integrity = integrity_of(result.as_given);
}

void close_all_loops(const OdometryInput& input, std::span<const features::Place> places,
                     std::span<Validation> runs, const Progress& progress) {
  std::optional<Odometry> batch;
  for (const Validation& run : runs) {
    if (find_estimator(run.estimator).run == run_batch && run.as_given.losses.empty())
      batch = run.as_given;
  }
  LoopCloser closer(input, places, std::move(batch));
  for (Validation& run : runs) run.closure = closer.close(run.as_given, progress);
}

void compare_with_truth(const PoseTrack& truth, Validation& result) {
  result.errors = compare_trajectories(result.as_given.trajectory, truth);
  if (result.errors) result.open_ate = result.errors->position_rmse;
  if (result.closure) result.errors = compare_trajectories(result.trajectory(), truth);
}

/// What is the same for every estimator.
Validation begin_validation(const OdometryInput& input, const Covariance& covariance) {
  Stamp origin =
      input.samples.empty() ? std::numeric_limits<Stamp>::max() : input.samples.front().stamp;
  for (std::size_t i = 0; i < input.tracks.size(); ++i) {
    if (!input.tracks[i].empty())
      origin =
          std::min(origin, features::imu_time(input.rig.cameras[i], input.tracks[i].front().stamp));
  }
  Validation common{{}, {input.rig, covariance}, origin};
  for (std::size_t i = 0; i < input.tracks.size(); ++i) {
    common.tracks.push_back(track_evidence(input.tracks[i]));
    common.epipolar_px.push_back(i > 0 ? stereo_epipolar_px(input.rig, input.tracks, i)
                                       : std::nullopt);
  }
  return common;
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
  std::vector<Validation> runs(chosen.size(), begin_validation(given, covariance));
  const OdometryInput input = with_noise_in_motion(given);
  const Estimator& first = *chosen.front();
  const OdometryPass online = online_pass(input, aids);
  parallel_invoke(
      [&] {
        if (first.run_together) return;
        const Estimator::Run run = first.calibrating_run ? first.calibrating_run : first.run;
        runs.front().online = run(online.input, online.options, {{}, progress.should_stop});
      },
      [&] {
        const auto began = std::chrono::steady_clock::now();
        const std::optional<InitialState> start =
            find_start(input, features::schedule_frames(input.rig, input.tracks), {}, progress);
        const double start_seconds = seconds_since(began);
        parallel_for(runs.size(), [&](std::size_t i) {
          runs[i].estimator = chosen[i]->name;
          runs[i].seconds = start_seconds;
          // Isolated, so that no other estimator's work counts in this one's time.
          tbb::this_task_arena::isolate([&] {
            navigate(input, *chosen[i], start, i == 0 && first.run_together ? &online : nullptr,
                     runs[i], i == 0 ? progress : Progress{{}, progress.should_stop});
          });
        });
        if (aids.places) close_all_loops(input, *aids.places, runs, progress);
      });
  for (Validation& run : runs) {
    if (aids.truth) compare_with_truth(*aids.truth, run);
  }
  return runs;
}

}  // namespace boresight::vio
