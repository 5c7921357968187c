#include "jobs/steps/validation.h"

#include "calib/scene/judgement.h"
#include "math/parallel/loops.h"
#include "vio/validation/swapped_cameras.h"
#include "vio/validation/verdict.h"

namespace boresight::jobs {

std::vector<vio::Validation> validate(const vio::OdometryInput& input, const Covariance& covariance,
                                      const vio::Estimator* estimator, vio::ValidationAids aids,
                                      const Progress& progress) {
  const calib::RefitStart start = calib::find_refit_start(input);
  aids.online_start = &start.rig;
  std::vector<vio::Validation> runs;
  calib::SceneRefit refit;
  const auto navigate = [&] {
    runs = vio::run_odometry(input, covariance, estimator, aids, progress);
    progress.update("Refitting the calibration", 0.5);
  };
  const auto solve = [&](const PoseTrack& path) {
    refit = calib::refit_on_scene(start, input.tracks, path, {{}, progress.should_stop});
  };
  if (input.rig.has_imu()) {
    parallel_invoke([&] { solve({}); }, navigate);
  } else {
    navigate();
    solve(runs.front().as_given.trajectory);
  }
  vio::judge_validations(
      runs, calib::judge_refit({input.rig, covariance}, start, refit, vio::kOdometryLimits), input);
  if (!estimator) append(runs.front().findings, vio::estimators_left_out(input));
  // All else that is found is then a symptom.
  if (const std::optional<Finding> swapped = vio::find_swapped_cameras(input.rig, input.tracks)) {
    for (vio::Validation& run : runs) run.findings = {*swapped};
  }
  return runs;
}

}  // namespace boresight::jobs
