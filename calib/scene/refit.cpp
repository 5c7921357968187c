#include "calib/scene/refit.h"

#include "calib/scene/scene_solver.h"
#include "core/error.h"

namespace boresight::calib {
namespace {

SceneFit refit_with(SceneSolver& solver, bool needs_motion, const SceneTermOptions& options,
                    const Progress& progress) {
  if (needs_motion) solver.find_motion({.free = SceneTermOptions::Free::kNothing}, progress);
  solver.fill();
  Estimate estimate = solver.solve(options, progress);
  const Uncertainty uncertainty = assess_uncertainty(estimate);
  estimate.fit.calibration.covariance = uncertainty.covariance;
  return {std::move(estimate.fit), std::move(solver.scene()), uncertainty.excitation};
}

}  // namespace

SceneRefit refit_on_scene(const RefitStart& start, std::span<const FeatureTracks> tracks,
                          const PoseTrack& path, const Progress& progress) {
  if (!start.failure.empty()) return {.failure = start.failure};
  try {
    if (start.imu) {
      SceneSolver solver(start.rig, tracks, *start.imu, start.rotations.gyro_bias);
      return {refit_with(solver, true, {}, progress)};
    }
    SceneSolver solver(start.rig, tracks, path);
    for (SceneCamera& camera : solver.scene().cameras) camera.shutter_is_free = false;
    return {refit_with(solver, path.poses.empty(), {.holds_baseline = true}, progress)};
  } catch (const Error& error) {
    return {.failure = error.cause()};
  }
}

}  // namespace boresight::calib
