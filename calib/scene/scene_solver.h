#pragma once

#include <memory>
#include <optional>

#include "calib/causes/prepared_imu.h"
#include "calib/scene/selection.h"
#include "calib/terms/scene_term.h"
#include "math/lie/pose_track.h"

namespace boresight::calib {

/// The joint problem of a scene, solved in stages: find_motion(), fill() and solve(). The tracks
/// must outlive it.
class SceneSolver {
 public:
  /// The rig starts out on the known path if that will do, and else turning on the spot, as the
  /// gyroscope says. Throws Error if too little was tracked, as each stage may.
  SceneSolver(const Rig& rig, std::span<const FeatureTracks> tracks, const PreparedImu& imu,
              const Vec3& gyro_bias, bool turns_about_one_axis = false,
              const PoseTrack& known_path = {});
  /// With no IMU, it starts out on a path. If that is empty, it turns as the first camera does.
  SceneSolver(const Rig& rig, std::span<const FeatureTracks> tracks, const PoseTrack& path);
  SceneSolver(const SceneSolver&) = delete;
  SceneSolver& operator=(const SceneSolver&) = delete;

  /// Finds the path, the scene and its size from a few short tracks, unless the path is known.
  void find_motion(SceneTermOptions options, const Progress& progress);
  /// How well the last stage fitted: the product of the features' and the accelerometer's errors.
  double misfit() const;
  /// Replaces the landmarks by all that are wanted, placed by the motion found so far.
  void fill();
  /// Everything together. The IMU's scales, misalignments and accelerometer lag are free, since
  /// held they would pass their errors on to the cameras. It may be called again, to go on under
  /// other options or lenses.
  Estimate solve(SceneTermOptions options, const Progress& progress);

  /// Further terms, for the solves from now on.
  void add_terms(std::vector<std::unique_ptr<Term>> terms);

  Scene& scene() { return scene_; }
  const Trajectory& trajectory() const { return trajectory_; }

 private:
  void choose_landmarks(const SelectionOptions& options);
  void use_scene_term(SceneTermOptions options);
  void use_imu_term(ImuModelChoice model, const ImuTermOptions& options);
  void rescale(bool with_lever_arms);
  void approach(bool frees_poses, const Progress& progress);

  std::span<const FeatureTracks> tracks_;
  /// The IMU as the solver takes it: low-passed if it is fast enough, with the options to match.
  std::optional<PreparedImu> imu_;
  Imu given_imu_;
  ImuGuess imu_guess_;
  Scene scene_;
  Trajectory trajectory_;
  std::vector<std::unique_ptr<Term>> terms_;  ///< The scene's, then any IMU's, then further ones.
  bool knows_path_ = false;
  bool has_solved_ = false;
};

}  // namespace boresight::calib
