#pragma once

#include <optional>

#include "calib/terms/imu_signal.h"
#include "calib/terms/scene.h"
#include "calib/trajectory/trajectory.h"
#include "math/lie/pose_track.h"
#include "models/tracks.h"

// First guesses of the motion through a scene. Each leaves only the views that its trajectory
// covers, and puts them on it.
namespace boresight::calib {

/// The body turns as the gyroscope says, and does not move. The accelerometer's mean reading keeps
/// it upright.
Trajectory turning_on_the_spot(Scene& scene, const ImuSignal& signal, const Vec3& gyro_bias,
                               double spacing);

/// The body follows a path with z up, and turns as the gyroscope says between its poses. Nothing
/// unless the path reaches nearly all views.
std::optional<Trajectory> along_known_path(Scene& scene, const PoseTrack& path,
                                           const ImuSignal& signal, const Vec3& gyro_bias,
                                           double spacing);

/// A path on which the body does not move, and turns as the first camera does from view to view.
PoseTrack turns_of_first_camera(const Scene& scene, std::span<const FeatureTracks> tracks);

/// The body follows a path.
Trajectory following(Scene& scene, const PoseTrack& path, double spacing);

}  // namespace boresight::calib
