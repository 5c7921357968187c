#include "calib/scene/first_motion.h"

#include <algorithm>

#include "calib/init/initial_trajectory.h"
#include "calib/markers/pose_lookup.h"
#include "calib/terms/scene_term.h"
#include "features/frames.h"
#include "features/geometry/two_view.h"

namespace boresight::calib {
namespace {

/// Seconds to each side, with falling weight, over which acceleration averages out.
constexpr double kGravityWindow = 10;

std::vector<TimedPose> upright_poses(const Scene& scene, const ImuSignal& signal,
                                     const Vec3& bias) {
  const GyroIntegrator gyro(signal, bias);
  std::vector<TimedPose> poses;
  std::vector<Vec3> forces;
  for (const SceneView& view : scene.views) {
    const double time = scene.time_of(view, signal.stamp_of(0));
    if (!signal.covers({time, time})) continue;
    poses.push_back({time, {gyro.at(time)}});
    forces.emplace_back(poses.back().pose.R * signal.readings()[signal.index_before(time)].accel);
  }
  Mat3 R_world_gyro = Mat3::Identity();
  for (TimedPose& at : poses) {
    Vec3 up = Vec3::Zero();
    for (std::size_t i = 0; i < poses.size(); ++i)
      up += std::max(0.0, kGravityWindow - std::abs(poses[i].time - at.time)) * forces[i];
    R_world_gyro = so3::aligning(R_world_gyro * up, Vec3::UnitZ()) * R_world_gyro;
    at.pose.R = R_world_gyro * at.pose.R;
  }
  std::ranges::stable_sort(poses, {}, &TimedPose::time);
  return poses;
}

Trajectory with_views(Trajectory trajectory, Scene& scene) {
  trajectory.gravity = -kStandardGravity * Vec3::UnitZ();
  std::erase_if(scene.views, [&](SceneView& view) {
    const std::optional<std::size_t> piece =
        trajectory.piece_at(scene.time_of(view, trajectory.epoch));
    view.piece = piece.value_or(0);
    return !piece;
  });
  place_views(scene, trajectory);
  return trajectory;
}

}  // namespace

Trajectory turning_on_the_spot(Scene& scene, const ImuSignal& signal, const Vec3& gyro_bias,
                               double spacing) {
  return with_views(
      initial_trajectory(upright_poses(scene, signal, gyro_bias), signal, gyro_bias, spacing),
      scene);
}

std::optional<Trajectory> along_known_path(Scene& scene, const PoseTrack& path,
                                           const ImuSignal& signal, const Vec3& gyro_bias,
                                           double spacing) {
  constexpr double kLeastShare = 0.95;  // Losing the rest costs a fortieth of the precision.
  const PoseLookup lookup(path);
  const auto pose_of = [&](const SceneView& view) {
    return lookup.at(view.stamp + to_nanoseconds(scene.cameras[view.camera].timeshift));
  };
  std::vector<TimedPose> poses;
  for (const SceneView& view : scene.views) {
    const double time = scene.time_of(view, signal.stamp_of(0));
    const std::optional<Pose> pose = pose_of(view);
    if (pose && signal.covers({time, time})) poses.push_back({time, *pose});
  }
  if (poses.empty() ||
      static_cast<double>(poses.size()) < kLeastShare * static_cast<double>(scene.views.size()))
    return std::nullopt;
  std::ranges::stable_sort(poses, {}, &TimedPose::time);
  Trajectory trajectory = with_views(initial_trajectory(poses, signal, gyro_bias, spacing), scene);
  // The first spline cuts the path's corners, which the views need not.
  for (SceneView& view : scene.views) {
    if (const std::optional<Pose> pose = pose_of(view))
      view.T_world_cam = {*pose * scene.cameras[view.camera].T_cam_body.value().inverse()};
  }
  return trajectory;
}

PoseTrack turns_of_first_camera(const Scene& scene, std::span<const FeatureTracks> tracks) {
  constexpr std::size_t kLeastRays = 10;  // Twice the unknowns of two views.
  const Camera& camera = scene.cameras.front().start;
  PoseTrack path;
  Mat3 R_world_cam = Mat3::Identity();
  const FeatureFrame* before = nullptr;
  for (const SceneView& view : scene.views) {
    if (view.camera != 0) continue;
    const FeatureFrame& now = tracks.front()[view.frame];
    const std::vector<features::RayPair> rays =
        features::common_rays(camera.lens, before ? *before : FeatureFrame(), camera.lens, now);
    before = &now;
    if (rays.size() >= kLeastRays) {
      const Mat3 turn =
          features::refine_rotation(rays, features::pure_rotation(rays)).R_second_first;
      if (turn.allFinite()) R_world_cam = R_world_cam * turn.transpose();
    }
    path.poses.push_back(
        {features::imu_time(camera, view.stamp), Pose{R_world_cam} * camera.T_cam_body});
  }
  return path;
}

Trajectory following(Scene& scene, const PoseTrack& path, double spacing) {
  const Stamp epoch = path.poses.empty() ? 0 : path.poses.front().stamp;
  std::vector<TimedPose> poses;
  for (const auto& [stamp, pose] : path.poses) poses.push_back({to_seconds(stamp - epoch), pose});
  return with_views(initial_trajectory(poses, epoch, spacing), scene);
}

}  // namespace boresight::calib
