#include "calib/terms/scene_term.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/cameras/residual_maps.h"
#include "calib/terms/feature_cost.h"
#include "math/linear/dense.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

constexpr double kGaugeWeight = 1e6;  // A micrometre, or a microradian.

Pose camera_pose(const Scene& scene, const SceneView& view, const Trajectory& trajectory,
                 double later = 0) {
  return trajectory.pieces[view.piece]
             .evaluate(scene.time_of(view, trajectory.epoch) + later)
             .T_world_body *
         scene.cameras[view.camera].T_cam_body.value().inverse();
}

ViewMotion motion_of(const Scene& scene, const SceneView& view, const Trajectory& trajectory) {
  constexpr double kStep = 0.01;  // Seconds: about half a readout.
  const Pose T_cam_world = camera_pose(scene, view, trajectory).inverse();
  const Vec6 before = (T_cam_world * camera_pose(scene, view, trajectory, -kStep)).minus({});
  const Vec6 after = (T_cam_world * camera_pose(scene, view, trajectory, kStep)).minus({});
  return {(after - before) / (2 * kStep), (after + before) / square(kStep)};
}

/// With no IMU nothing shapes the spline between views, so a camera's own neighbouring views give
/// its motion: a parabola through the three.
void take_motion_from_neighbours(Scene& scene) {
  for (std::size_t camera = 0; camera < scene.cameras.size(); ++camera) {
    std::vector<SceneView*> own;
    for (SceneView& view : scene.views) {
      if (view.camera == camera) own.push_back(&view);
    }
    for (std::size_t i = 0; i < own.size(); ++i) {
      SceneView& view = *own[i];
      const auto slope_to = [&](std::size_t other) -> std::optional<std::pair<Vec6, double>> {
        if (other >= own.size() || own[other]->piece != view.piece) return std::nullopt;
        const double seconds = to_seconds(own[other]->stamp - view.stamp);
        const Pose moved = view.T_world_cam.base.inverse() * own[other]->T_world_cam.base;
        return std::pair(moved.minus({}) / seconds, seconds);
      };
      const auto back = slope_to(i - 1);
      const auto ahead = slope_to(i + 1);
      view.motion = {back ? back->first : ahead ? ahead->first : Vec6::Zero()};
      if (!back || !ahead) continue;
      view.motion.acceleration = 2 * (ahead->first - back->first) / (ahead->second - back->second);
      view.motion.rate -= 0.5 * back->second * view.motion.acceleration;
    }
  }
}

/// Calls visit(observation, its error in sigmas) for all of them.
template <class Visit>
void for_feature_errors(Scene& scene, const Visit& visit) {
  for (Landmark& landmark : scene.landmarks) {
    for (const Observation& observation : landmark.observations) {
      const FeatureCost cost(scene, landmark, observation);
      Vec2 error;
      cost.Evaluate(cost.blocks().data(), error.data(), nullptr);
      visit(observation, error);
    }
  }
}

Vec6 pose_sigmas(double rotation, double translation) {
  return (Vec6() << Vec3::Constant(rotation), Vec3::Constant(translation)).finished();
}

void add_named(Problem& problem, std::span<double> block, const VecX& mean, const VecX& sigmas,
               std::vector<std::string> names) {
  problem.add_shared_block(block);
  problem.add_prior(block.data(), mean, sigmas);
  problem.name(block.data(), std::move(names));
}

}  // namespace

std::vector<std::string> correction_names(std::size_t camera) {
  std::vector<std::string> names;
  for (int i = 0; i < LensCorrection::kSize; ++i)
    names.push_back(fmt::format("cam{}.correction.{}", camera, i));
  return names;
}

void place_views(Scene& scene, const Trajectory& trajectory) {
  for (SceneView& view : scene.views) {
    view.T_world_cam = {camera_pose(scene, view, trajectory)};
    view.motion = motion_of(scene, view, trajectory);
  }
}

void guess_noise(Scene& scene) {
  constexpr double kMedianNorm = 1.177;  // Of two normal components, in sigmas.
  std::vector<std::vector<double>> errors(scene.cameras.size());
  for_feature_errors(scene, [&](const Observation& at, const Vec2& error) {
    errors[scene.views[at.view].camera].push_back(error.norm());
  });
  for (std::size_t i = 0; i < errors.size(); ++i) {
    double& noise = scene.cameras[i].noise_px;
    if (!errors[i].empty())
      noise = std::max(SceneTermOptions().least_noise_px, noise * median(errors[i]) / kMedianNorm);
  }
}

double parallax_px(const Scene& scene, const Landmark& landmark) {
  const SceneView& anchor = scene.views[landmark.anchor()];
  const Mat3 across = so3::hat(anchor.T_world_cam.base.R * landmark.basis.col(2));
  double baseline = 0;
  for (const Observation& at : landmark.observations) {
    const Vec3 apart = scene.views[at.view].T_world_cam.base.t - anchor.T_world_cam.base.t;
    baseline = std::max(baseline, (across * apart).norm());
  }
  return landmark.parameters.z() * baseline *
         scene.cameras[anchor.camera].start.lens.focal_length();
}

// Nothing measures where the world is, so the middle view of each piece stays where it stands. Its
// tilt is left to gravity, which keeps pointing down.
void SceneTerm::add_gauge(Problem& problem, Trajectory& trajectory) {
  constexpr double kHeld = 1e-3;  // Radians, metres, and m/s^2.
  constexpr double kWide = 30;    // Even when added up over thousands of knots.
  problem.add_prior(trajectory.gravity.data(), trajectory.gravity, Vec3(kHeld, kHeld, kWide));
  Vec6 sigmas = Vec6::Constant(kHeld);
  if (options_.has_imu) sigmas.head<2>().setConstant(kWide);
  for (auto first = scene_.views.begin(); first != scene_.views.end();) {
    const auto end = std::find_if(first, scene_.views.end(), [&](const SceneView& view) {
      return view.piece != first->piece;
    });
    problem.add_prior(first[(end - first) / 2].T_world_cam.step.data(), Vec6::Zero(), sigmas);
    first = end;
  }
  if (options_.has_imu) return;
  for (TrajectoryPiece& piece : trajectory.pieces) {
    for (PoseBlock& knot : piece.knots)
      problem.add_prior(knot.step.data(), Vec6::Zero(), Vec6::Constant(kWide));
  }
}

/// Holds a camera's pose relative to the first at that of their starts, along some directions of a
/// step in Pose::plus().
void SceneTerm::tie_to_first_camera(std::size_t index, const MatX& directions, Problem& problem) {
  SceneCamera& first = scene_.cameras.front();
  SceneCamera& own = scene_.cameras[index];
  const Pose T_body_first = first.T_cam_body.base.inverse();
  Mat<6, 12> moves;
  moves << product_jacobian_second(own.T_cam_body.base) * inverse_jacobian(first.T_cam_body.base),
      product_jacobian_first(own.T_cam_body.base, T_body_first);
  const Vec6 apart = (own.T_cam_body.base * T_body_first)
                         .minus(own.start.T_cam_body * first.start.T_cam_body.inverse());
  problem.add_linear_residual(kGaugeWeight * product(directions, moves),
                              kGaugeWeight * product(directions, apart),
                              {block_of(first.T_cam_body.step), block_of(own.T_cam_body.step)});
}

void SceneTerm::add_lens(std::size_t index, Problem& problem) {
  SceneCamera& camera = scene_.cameras[index];
  const Lens& start = camera.start.lens;
  std::vector<std::string> names = parameter_names::lens(index, start);
  if (camera.is_corrected()) {
    LensCorrection::Values sigmas;
    sigmas << options_.scale_sigma, Vec2::Constant(options_.centre_sigma), options_.aspect_sigma,
        Vec<LensCorrection::kRadialTerms>::Constant(options_.radial_sigma),
        Vec2::Constant(options_.tangential_sigma);
    add_named(problem, block_of(camera.correction.values), LensCorrection::Values::Zero(), sigmas,
              correction_names(index));
    names.resize(4);
    return problem.name(camera.correction.values.data(), names,
                        camera.correction.pinhole_jacobian(start));
  }
  const std::span<double> block = block_of(camera.lens_parameters);
  problem.add_shared_block(block, start.lower_bounds(), start.upper_bounds());
  problem.name(block.data(), names);
  // The same priors, on the model's own parameters. A shape's terms are of the order of one.
  const double fx = start.parameters()[0];
  VecX sigmas = VecX::Constant(start.size(), options_.radial_sigma);
  sigmas.head<4>() << Vec2::Constant(options_.scale_sigma * fx),
      Vec2::Constant(options_.centre_sigma * camera.correction.radius);
  problem.add_prior(block.data(), start.parameters(), sigmas);
  problem.add_prior(block.data(), start.prior().mean, start.prior().sigmas);
  const VecX aspect = VecX::Unit(start.size(), 0) - VecX::Unit(start.size(), 1);
  problem.add_linear_residual(aspect.transpose() / (2 * options_.aspect_sigma * fx), Vec<1>::Zero(),
                              {block});
}

void SceneTerm::add_camera(std::size_t index, Problem& problem) {
  SceneCamera& camera = scene_.cameras[index];
  const bool frees_all = options_.free == SceneTermOptions::Free::kEverything;
  if (frees_all && !options_.holds_lenses) add_lens(index, problem);
  add_named(problem, block_of(camera.T_cam_body.step),
            camera.start.T_cam_body.minus(camera.T_cam_body.base),
            options_.has_imu || index > 0
                ? pose_sigmas(options_.rotation_sigma, options_.translation_sigma)
                : Vec6::Constant(1 / kGaugeWeight),
            parameter_names::pose(index));
  if (index > 0 && options_.holds_rig) {
    tie_to_first_camera(index, Mat6::Identity(), problem);
  } else if (index == 1 && options_.holds_baseline) {
    const Pose T_own_first = camera.start.T_cam_body * scene_.cameras[0].start.T_cam_body.inverse();
    tie_to_first_camera(index,
                        (Vec6() << Vec3::Zero(), T_own_first.t.normalized()).finished().transpose(),
                        problem);
  }
  if (options_.has_imu)
    add_named(problem, block_of(camera.timeshift), Vec<1>(camera.start.timeshift),
              Vec<1>(options_.timeshift_sigma), parameter_names::timeshift(index));
  if (frees_all && camera.shutter_is_free)
    add_named(problem, block_of(camera.line_delay), Vec<1>(camera.start.line_delay),
              Vec<1>(options_.readout_sigma / camera.start.size.height),
              parameter_names::line_delay(index));
}

void SceneTerm::add_to(Problem& problem, Trajectory& trajectory) {
  add_gauge(problem, trajectory);
  std::vector<int> feature_groups;
  std::vector<int> view_groups;
  for (std::size_t i = 0; i < scene_.cameras.size(); ++i) {
    if (options_.free != SceneTermOptions::Free::kNothing) add_camera(i, problem);
    feature_groups.push_back(problem.add_noise_level(
        scene_.cameras[i].noise_px, options_.least_noise_px, options_.most_noise_px));
    view_groups.push_back(problem.add_noise_level(
        scene_.cameras[i].view_noise, options_.least_view_noise, options_.most_view_noise));
  }
  const Vec3 prior_sigmas(1, 1, options_.inverse_distance_sigma * scene_.inverse_distance);
  for (Landmark& landmark : scene_.landmarks) {
    const double time = scene_.time_of(scene_.views[landmark.anchor()], trajectory.epoch);
    problem.add_local_block(block_of(landmark.parameters), time);
    problem.set_time_block(
        trajectory.time_block(scene_.time_of(scene_.views[landmark.counted_at], trajectory.epoch)));
    problem.add_prior(landmark.parameters.data(),
                      Vec3(0, 0, std::max(0.0, landmark.parameters.z())), prior_sigmas);
    for (const Observation& observation : landmark.observations)
      problem.add(std::make_unique<FeatureCost>(scene_, landmark, observation),
                  {{feature_groups[scene_.views[observation.view].camera], 2}},
                  Loss::cauchy(options_.loss_sigmas));
  }
  for (SceneView& view : scene_.views) {
    const double time = scene_.time_of(view, trajectory.epoch);
    problem.add_local_block(block_of(view.T_world_cam.step), time);
    problem.set_time_block(trajectory.time_block(time));
    problem.add(std::make_unique<ViewPoseCost>(scene_, view, trajectory),
                {{view_groups[view.camera], 6}});
  }
}

void SceneTerm::take_solution(const Trajectory& trajectory) {
  constexpr double kFarthest = 1e-3;  // 1/m. At a kilometre, parallax is lost in the noise.
  for (SceneCamera& camera : scene_.cameras) camera.T_cam_body.rebase();
  for (SceneView& view : scene_.views) {
    view.T_world_cam.rebase();
    if (options_.has_imu) view.motion = motion_of(scene_, view, trajectory);
  }
  if (!options_.has_imu) take_motion_from_neighbours(scene_);
  std::vector<double> inverse_distances;
  for (const Landmark& landmark : scene_.landmarks)
    inverse_distances.push_back(std::abs(landmark.parameters.z()));
  scene_.inverse_distance = std::max(kFarthest, median(inverse_distances));
}

void SceneTerm::reject_outliers() {
  std::erase_if(scene_.landmarks, [&](const Landmark& landmark) {
    const SceneCamera& camera = scene_.cameras[scene_.views[landmark.anchor()].camera];
    return parallax_px(scene_, landmark) < -options_.outlier_sigmas * camera.noise_px;
  });
}

void SceneTerm::report(const Trajectory& /*trajectory*/, CalibrationResult& result) const {
  std::vector<ViewFit> views;
  for (const SceneView& view : scene_.views)
    views.push_back({view.stamp, view.T_world_cam.value().inverse()});
  for_feature_errors(scene_, [&](const Observation& at, const Vec2& error) {
    const double noise_px = scene_.cameras[scene_.views[at.view].camera].noise_px;
    views[at.view].corners.push_back({{at.pixel}, error.norm() < options_.outlier_sigmas});
    views[at.view].errors.emplace_back(-noise_px * error);
  });
  result.source = Source::kScene;
  result.cameras.resize(scene_.cameras.size());
  for (std::size_t i = 0; i < views.size(); ++i) {
    if (!views[i].corners.empty())
      result.cameras[scene_.views[i].camera].views.push_back(std::move(views[i]));
  }
  for (CameraFit& fit : result.cameras) count_errors(fit);
  for (const SceneCamera& own : scene_.cameras) {
    Camera& camera = result.calibration.rig.cameras.emplace_back(own.start);
    camera.lens = own.lens();
    camera.T_cam_body = own.T_cam_body.value();
    camera.timeshift = own.timeshift;
    camera.line_delay = own.line_delay;
  }
}

}  // namespace boresight::calib
