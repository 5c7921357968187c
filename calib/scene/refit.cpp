#include "calib/scene/refit.h"

#include <algorithm>
#include <array>

#include "calib/scene/first_motion.h"
#include "calib/scene/selection.h"
#include "calib/terms/scene_term.h"
#include "core/error.h"

namespace boresight::calib {
namespace {

constexpr struct RefitOptions {
  /// Seconds between knots. The IMU is low-passed to what they can follow, since a spline takes
  /// vibration for noise at every frequency. Faster motion is left to the views' own poses.
  double knot_spacing = 0.05;
  double cutoff = 0.3;  ///< In cycles for each knot. The filter's slope then ends below a half.
  double samples_per_knot = 2.5;  ///< For an IMU too slow to filter; see choose_knot_spacing().
  /// Until it is estimated: that of a consumer part on a drone, which few rigs exceed.
  ImuNoise first_imu_noise{.gyro_density = 2e-3, .accel_density = 0.03};
  /// The priors' sigmas on the IMU's scales and misalignments, and on its accelerometer's lag in
  /// seconds. Each is free, since held it would pass its error on to the cameras.
  double imu_scale_sigma = 0.02, accel_lag_sigma = 0.005;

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
} kRefit;

using Terms = std::span<const std::unique_ptr<Term>>;

Scene begin_scene(const Rig& rig, std::span<const FeatureTracks> tracks, const ImuSignal* signal) {
  Scene scene{.views = select_views(rig, tracks, signal)};
  for (const Camera& camera : rig.cameras)
    scene.cameras.push_back({.start = camera,
                             .correction = LensCorrection(camera),
                             .noise_px = kRefit.first_noise * camera.lens.focal_length()});
  return scene;
}

void choose_landmarks(Scene& scene, std::span<const FeatureTracks> tracks,
                      const SelectionOptions& options) {
  scene.landmarks = select_landmarks(scene, tracks, options);
  if (scene.landmarks.empty()) throw Error("", "too few features were tracked", "");
}

/// Replaces the landmarks by all that are wanted, placed by the motion found so far.
void fill_scene(Scene& scene, std::span<const FeatureTracks> tracks) {
  choose_landmarks(scene, tracks, {});
  triangulate_landmarks(scene);
  guess_noise(scene);
  for (SceneCamera& camera : scene.cameras) camera.view_noise = kRefit.view_noise;
}

/// Takes the trajectory's scale error into the lengths themselves.
void rescale(Scene& scene, Trajectory& trajectory) {
  constexpr double kMostShrinking = 0.1;  // A scale of zero or less says only that it is too large.
  const double scale = std::max(kMostShrinking, 1 + std::exchange(trajectory.scale_error, 0));
  for (TrajectoryPiece& piece : trajectory.pieces) {
    for (PoseBlock& knot : piece.knots) knot.base.t *= scale;
  }
  for (SceneView& view : scene.views) view.T_world_cam.base.t *= scale;
  for (Landmark& landmark : scene.landmarks) landmark.parameters.z() /= scale;
  scene.inverse_distance /= scale;
}

/// Rounds in which only the features' noise is estimated, so that the robust loss narrows as the
/// fit improves. Were the IMU's noise free too, it would grow to excuse a path that is still wrong.
void approach(Scene& scene, Trajectory& trajectory, Terms terms, const Progress& progress) {
  for (int round = 0; round < kRefit.most_rough_rounds; ++round) {
    Problem problem;
    solve_round(problem, trajectory, terms, kRefit.rough_round, progress);
    const std::vector<SceneCamera> before = scene.cameras;
    guess_noise(scene);
    if (trajectory.scale_use == Use::kOn)
      rescale(scene, trajectory);
    else
      terms.front()->reject_outliers();
    if (std::ranges::equal(before, scene.cameras, [](const SceneCamera& a, const SceneCamera& b) {
          return std::abs(std::log(a.noise_px / b.noise_px)) < kRefit.settled;
        }))
      return;
  }
}

SceneFit solve_scene(Scene& scene, Trajectory& trajectory, Terms terms, const Progress& progress) {
  approach(scene, trajectory, terms, progress);
  Estimate estimate{.posterior = solve_jointly(trajectory, terms, progress, kRefit.joint)};
  for (const auto& term : terms) term->report(trajectory, estimate.fit);
  const Uncertainty uncertainty = assess_uncertainty(estimate);
  estimate.fit.calibration.covariance = uncertainty.covariance;
  return {std::move(estimate.fit), std::move(scene), uncertainty.excitation};
}

SceneFit refit_with_imu(const RefitStart& start, std::span<const FeatureTracks> tracks,
                        const Progress& progress) {
  const ImuSignal& raw = start.imu.value().signal;
  const std::optional<ImuSignal> smooth =
      raw.low_passed(kRefit.cutoff / kRefit.knot_spacing, kRefit.knot_spacing / 2);
  const ImuSignal& signal = smooth ? *smooth : raw;
  const double spacing =
      smooth ? kRefit.knot_spacing
             : std::max(kRefit.knot_spacing, kRefit.samples_per_knot * raw.period());
  ImuGuess guess{.gyro_bias = start.rotations.gyro_bias, .noise = kRefit.first_imu_noise};
  guess.noise.rate_hz = 1 / signal.period();
  Scene scene = begin_scene(start.rig, tracks, &signal);
  Trajectory trajectory = turning_on_the_spot(scene, signal, guess.gyro_bias, spacing);
  const auto terms_for = [&](const SceneTermOptions& own, ImuModelChoice model,
                             const ImuTermOptions& options) {
    return std::array<std::unique_ptr<Term>, 2>{
        std::make_unique<SceneTerm>(scene, own),
        std::make_unique<ImuTerm>(start.rig.imus.front(), 0, signal, model, guess, trajectory,
                                  options)};
  };

  // The scene's size is a parameter of its own at first. Otherwise every position and distance
  // would have to move together along a curve, which takes a solver many steps.
  choose_landmarks(scene, tracks, kRefit.rough_selection);
  trajectory.scale_use = Use::kOn;
  approach(scene, trajectory,
           terms_for({.free = SceneTermOptions::Free::kNothing,
                      .inverse_distance_sigma = kRefit.rough_inverse_distance_sigma},
                     ImuModelChoice::kCalibrated, {.accel_lag_choice = Choice::kOff}),
           progress);
  trajectory.scale_use = Use::kOff;

  fill_scene(scene, tracks);
  ImuTermOptions options = start.imu->options;
  options.scales.sigma = kRefit.imu_scale_sigma;
  options.accel_lag.sigma = kRefit.accel_lag_sigma;
  options.accel_lag_choice = Choice::kOn;
  options.scales_alone = true;
  options.is_band_limited = smooth.has_value();
  return solve_scene(scene, trajectory, terms_for({}, ImuModelChoice::kScaleMisalignment, options),
                     progress);
}

SceneFit refit_cameras(const Rig& rig, std::span<const FeatureTracks> tracks, const PoseTrack& path,
                       const Progress& progress) {
  Scene scene = begin_scene(rig, tracks, nullptr);
  Trajectory trajectory = following(scene, path, kRefit.knot_spacing);
  fill_scene(scene, tracks);
  const std::array<std::unique_ptr<Term>, 1> terms{std::make_unique<SceneTerm>(
      scene, SceneTermOptions{.free = SceneTermOptions::Free::kCameras})};
  return solve_scene(scene, trajectory, terms, progress);
}

}  // namespace

SceneRefit refit_on_scene(const RefitStart& start, std::span<const FeatureTracks> tracks,
                          const PoseTrack& path, const Progress& progress) {
  if (!start.failure.empty()) return {.failure = start.failure};
  try {
    return {start.imu ? refit_with_imu(start, tracks, progress)
                      : refit_cameras(start.rig, tracks, path, progress)};
  } catch (const Error& error) {
    return {.failure = error.cause()};
  }
}

}  // namespace boresight::calib
