#include "calib/scene/scene_solver.h"

#include <algorithm>

#include "calib/scene/first_motion.h"
#include "core/error.h"

namespace boresight::calib {
namespace {

constexpr struct SceneSolverOptions {
  /// Seconds between knots. The IMU is low-passed to what they can follow, since a spline takes
  /// vibration for noise at every frequency. Faster motion is left to the views' own poses.
  double knot_spacing = 0.05;
  double cutoff = 0.3;  ///< In cycles for each knot. The filter's slope then ends below a half.
  double samples_per_knot = 2.5;  ///< For an IMU too slow to filter; see choose_knot_spacing().
  /// Until it is estimated: that of a consumer part on a drone, which few rigs exceed.
  ImuNoise first_imu_noise{.gyro_density = 2e-3, .accel_density = 0.03};
  /// The priors' sigmas on the IMU's scales and misalignments, and on its accelerometer's lag in
  /// seconds.
  double imu_scale_sigma = 0.02, accel_lag_sigma = 0.005;
  /// A rig that never tilts cannot tell its accelerometer's scale from the scene's size. The solver
  /// would use that freedom to shrink the scene, and its errors with it. So the scales are held
  /// closely, and assess_uncertainty() allows for them.
  double held_imu_scale_sigma = 0.004;

  /// While the motion is being found, a few short tracks will do, kept near the typical distance.
  SelectionOptions rough_selection{.features = 20, .landmark_views = 8};
  double rough_inverse_distance_sigma = 2;
  /// With no translation yet, features are off by their parallax. This is its size, in radians.
  double first_noise = 0.02;
  double view_noise = 1e-4;  ///< Once the motion is found: a twentieth of an ordinary pixel.

  /// Under a robust loss the cost goes on creeping down as single landmarks settle, which does not
  /// move the calibration. What step is left is added to its covariance.
  SolveOptions rough_round{
      .max_iterations = 4, .cost_tolerance = 1e-2, .near_solution = true, .max_halvings = 6};
  int most_rough_rounds = 8;
  double settled = 0.15;  ///< The change in the logarithm of the features' noise that ends them.
  JointSolverOptions joint{.max_rounds = 4,
                           .max_iterations = 4,
                           .first_tolerance = 5e-3,
                           .tolerance = 5e-3,
                           .settled = 0.5,
                           .noise_iterations = 2,
                           .max_halvings = 6};
} kSceneSolver;

Scene begin_scene(const Rig& rig, std::span<const FeatureTracks> tracks, const ImuSignal* signal) {
  Scene scene{.views = select_views(rig, tracks, signal)};
  for (const Camera& camera : rig.cameras)
    scene.cameras.push_back({.start = camera,
                             .correction = LensCorrection(camera),
                             .noise_px = kSceneSolver.first_noise * camera.lens.focal_length()});
  return scene;
}

}  // namespace

SceneSolver::SceneSolver(const Rig& rig, std::span<const FeatureTracks> tracks,
                         const PreparedImu& imu, const Vec3& gyro_bias, bool turns_about_one_axis,
                         const PoseTrack& known_path)
    : tracks_(tracks),
      imu_(imu),
      given_imu_(rig.imus.front()),
      imu_guess_{.gyro_bias = gyro_bias, .noise = kSceneSolver.first_imu_noise} {
  double spacing = kSceneSolver.knot_spacing;
  if (std::optional<ImuSignal> smooth =
          imu.signal.low_passed(kSceneSolver.cutoff / spacing, spacing / 2)) {
    imu_->signal = std::move(*smooth);
    imu_->options.is_band_limited = true;
  } else {
    spacing = std::max(spacing, kSceneSolver.samples_per_knot * imu.signal.period());
  }
  imu_->options.scales.sigma =
      turns_about_one_axis ? kSceneSolver.held_imu_scale_sigma : kSceneSolver.imu_scale_sigma;
  imu_->options.accel_lag.sigma = kSceneSolver.accel_lag_sigma;
  imu_->options.accel_lag_choice = Choice::kOn;
  imu_->options.scales_alone = true;
  imu_guess_.noise.rate_hz = 1 / imu_->signal.period();
  scene_ = begin_scene(rig, tracks, &imu_->signal);
  std::optional<Trajectory> known =
      along_known_path(scene_, known_path, imu_->signal, gyro_bias, spacing);
  knows_path_ = known.has_value();
  trajectory_ =
      known ? std::move(*known) : turning_on_the_spot(scene_, imu_->signal, gyro_bias, spacing);
  terms_.resize(2);
}

SceneSolver::SceneSolver(const Rig& rig, std::span<const FeatureTracks> tracks,
                         const PoseTrack& path)
    : tracks_(tracks), scene_(begin_scene(rig, tracks, nullptr)), terms_(1) {
  trajectory_ = following(scene_, path.poses.empty() ? turns_of_first_camera(scene_, tracks) : path,
                          kSceneSolver.knot_spacing);
}

void SceneSolver::choose_landmarks(const SelectionOptions& options) {
  scene_.landmarks = select_landmarks(scene_, tracks_, options);
  if (scene_.landmarks.empty())
    throw Error(
        "", "too few features were tracked",
        "Record a still, well-lit place with texture all over the image, and move smoothly");
}

void SceneSolver::use_scene_term(SceneTermOptions options) {
  options.has_imu = imu_.has_value();
  terms_.front() = std::make_unique<SceneTerm>(scene_, options);
}

void SceneSolver::use_imu_term(ImuModelChoice model, const ImuTermOptions& options) {
  if (imu_)
    terms_[1] = std::make_unique<ImuTerm>(given_imu_, 0, imu_->signal, model, imu_guess_,
                                          trajectory_, options);
}

/// Takes the trajectory's scale error into the lengths themselves.
void SceneSolver::rescale(bool with_lever_arms) {
  constexpr double kMostShrinking = 0.1;  // A scale of zero or less says only that it is too large.
  const double scale = std::max(kMostShrinking, 1 + std::exchange(trajectory_.scale_error, 0));
  for (TrajectoryPiece& piece : trajectory_.pieces) {
    for (PoseBlock& knot : piece.knots) knot.base.t *= scale;
  }
  for (SceneView& view : scene_.views) view.T_world_cam.base.t *= scale;
  for (Landmark& landmark : scene_.landmarks) landmark.parameters.z() /= scale;
  for (SceneCamera& camera : scene_.cameras)
    camera.T_cam_body.base.t *= with_lever_arms ? scale : 1;
  scene_.inverse_distance /= scale;
}

/// Rounds in which only the features' noise is estimated, so that the robust loss narrows as the
/// fit improves. Were the IMU's noise free too, it would grow to excuse a path that is still wrong.
void SceneSolver::approach(bool frees_poses, const Progress& progress) {
  for (int round = 0; round < kSceneSolver.most_rough_rounds; ++round) {
    Problem problem;
    solve_round(problem, trajectory_, terms_, kSceneSolver.rough_round, progress);
    const std::vector<SceneCamera> before = scene_.cameras;
    guess_noise(scene_);
    if (trajectory_.scale_use == Use::kOn)
      rescale(frees_poses);
    else
      terms_.front()->reject_outliers();
    if (std::ranges::equal(before, scene_.cameras, [](const SceneCamera& a, const SceneCamera& b) {
          return std::abs(std::log(a.noise_px / b.noise_px)) < kSceneSolver.settled;
        }))
      return;
  }
}

void SceneSolver::find_motion(SceneTermOptions options, const Progress& progress) {
  if (knows_path_) return;
  if (scene_.landmarks.empty()) {
    choose_landmarks(kSceneSolver.rough_selection);
    use_imu_term(ImuModelChoice::kCalibrated, {.accel_lag_choice = Choice::kOff});
  }
  options.inverse_distance_sigma = kSceneSolver.rough_inverse_distance_sigma;
  use_scene_term(options);
  // The scene's size is a parameter of its own at first. Otherwise every position and distance
  // would have to move together along a curve, which takes a solver many steps.
  trajectory_.scale_use = imu_ ? Use::kOn : Use::kOff;
  approach(options.free != SceneTermOptions::Free::kNothing && !options.holds_rig, progress);
  trajectory_.scale_use = Use::kOff;
}

double SceneSolver::misfit() const {
  CalibrationResult fit;
  terms_.back()->report(trajectory_, fit);
  return scene_.cameras.front().noise_px * (imu_ ? fit.imus.front().accel_rms : 1);
}

void SceneSolver::fill() {
  choose_landmarks({});
  triangulate_landmarks(scene_);
  guess_noise(scene_);
  for (SceneCamera& camera : scene_.cameras) camera.view_noise = kSceneSolver.view_noise;
}

void SceneSolver::add_terms(std::vector<std::unique_ptr<Term>> terms) {
  std::ranges::move(terms, std::back_inserter(terms_));
}

Estimate SceneSolver::solve(SceneTermOptions options, const Progress& progress) {
  use_scene_term(options);
  if (!std::exchange(has_solved_, true)) {
    if (imu_) use_imu_term(ImuModelChoice::kScaleMisalignment, imu_->options);
    approach(true, progress);
  }
  Estimate estimate{.posterior = solve_jointly(trajectory_, terms_, progress, kSceneSolver.joint)};
  for (const auto& term : terms_) term->report(trajectory_, estimate.fit);
  return estimate;
}

}  // namespace boresight::calib
