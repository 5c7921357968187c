#include "calib/scene/odometry_restart.h"

#include "calib/markers/odometry_start.h"

namespace boresight::calib {

void restart_on_odometry(std::unique_ptr<SceneSolver>& solver, const Rig& rig,
                         std::span<const FeatureTracks> tracks, const PoseTrack& odometry,
                         SceneTermOptions options, const Progress& progress) {
  options.free = SceneTermOptions::Free::kPoses;
  std::vector<StampedPose> rough;
  for (const SceneView& view : solver->scene().views)
    rough.push_back({view.stamp, view.T_world_cam.value()});
  PoseTrack path = path_by_odometry(odometry, rough);
  std::erase_if(path.poses, [&](const StampedPose& own) {
    return own.stamp < rough.front().stamp || own.stamp > rough.back().stamp;
  });
  if (path.poses.empty()) return;
  auto anew = std::make_unique<SceneSolver>(rig, tracks, path);
  anew->find_motion(options, progress);
  // The odometry of another drive gives a path that the features do not fit.
  constexpr double kWorse = 2;
  if (anew->misfit() < kWorse * solver->misfit()) solver = std::move(anew);
}

std::vector<Stamp> view_moments(const Scene& scene) {
  std::vector<Stamp> moments;
  for (const SceneView& view : scene.views)
    moments.push_back(view.stamp + to_nanoseconds(scene.cameras[view.camera].timeshift));
  return moments;
}

}  // namespace boresight::calib
