#include "vio/estimators/recovery.h"

#include <vector>

#include "math/lie/so3.h"

namespace boresight::vio {
namespace {

void resume_after_losses(Odometry& odometry, const OdometryInput& input, const Estimator& estimator,
                         const Progress& progress) {
  while (odometry.divergence && !odometry.trajectory.poses.empty()) {
    const Stamp end = odometry.steps.back().stamp;
    if (odometry.steps.back().tracked >= 3) return;
    std::vector<FeatureTracks> rest(input.tracks.begin(), input.tracks.end());
    for (std::size_t i = 0; i < rest.size(); ++i)
      std::erase_if(rest[i], [&](const FeatureFrame& frame) {
        return features::imu_time(input.rig.cameras[i], frame.stamp) <= end;
      });
    const Odometry next =
        estimator.run({input.rig, rest, input.samples, input.open_images}, {}, progress);
    if (next.trajectory.poses.empty()) return;
    const Pose& last = odometry.trajectory.poses.back().pose;
    const Pose& first = next.trajectory.poses.front().pose;
    const Mat3 angle = last.R * first.R.transpose();
    const Mat3 R = input.rig.has_imu() ? so3::nearest_yaw(angle) : angle;
    const Pose T_old_new{R, last.t - R * first.t};
    for (const auto& [stamp, pose] : next.trajectory.poses)
      odometry.trajectory.poses.push_back({stamp, T_old_new * pose});
    odometry.trajectory.covariances.clear();
    odometry.steps.insert(odometry.steps.end(), next.steps.begin(), next.steps.end());
    odometry.divergence = next.divergence;
  }
}

}  // namespace

Odometry run_with_restarts(const Estimator& estimator, const OdometryInput& input,
                           const Progress& progress) {
  Odometry odometry = estimator.run(input, {}, progress);
  resume_after_losses(odometry, input, estimator, progress);
  return odometry;
}

}  // namespace boresight::vio
