#include "calib/terms/scene_term.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/terms/feature_cost.h"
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

/// For each camera, the lengths of its observations' errors, in sigmas.
std::vector<std::vector<double>> feature_errors(Scene& scene) {
  std::vector<std::vector<double>> errors(scene.cameras.size());
  for (Landmark& landmark : scene.landmarks) {
    for (const Observation& observation : landmark.observations) {
      const FeatureCost cost(scene, landmark, observation);
      Vec2 error;
      cost.Evaluate(cost.blocks().data(), error.data(), nullptr);
      errors[scene.views[observation.view].camera].push_back(error.norm());
    }
  }
  return errors;
}

Vec6 pose_sigmas(double rotation, double translation) {
  return (Vec6() << Vec3::Constant(rotation), Vec3::Constant(translation)).finished();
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
  const std::vector<std::vector<double>> errors = feature_errors(scene);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    double& noise = scene.cameras[i].noise_px;
    if (!errors[i].empty())
      noise = std::max(SceneTermOptions().least_noise_px, noise * median(errors[i]) / kMedianNorm);
  }
}

// Nothing measures where the world is, so the middle view of each piece stays where it stands. Its
// tilt is left to gravity, which keeps pointing down.
void SceneTerm::add_gauge(Problem& problem, Trajectory& trajectory) {
  constexpr double kHeld = 1e-3;  // Radians, metres, and m/s^2.
  constexpr double kWide = 30;    // Even when added up over thousands of knots.
  const bool has_imu = options_.free != SceneTermOptions::Free::kCameras;
  problem.add_prior(trajectory.gravity.data(), trajectory.gravity, Vec3(kHeld, kHeld, kWide));
  Vec6 sigmas = Vec6::Constant(kHeld);
  if (has_imu) sigmas.head<2>().setConstant(kWide);
  for (auto first = scene_.views.begin(); first != scene_.views.end();) {
    const auto end = std::find_if(first, scene_.views.end(), [&](const SceneView& view) {
      return view.piece != first->piece;
    });
    problem.add_prior(first[(end - first) / 2].T_world_cam.step.data(), Vec6::Zero(), sigmas);
    first = end;
  }
  if (has_imu) return;
  for (TrajectoryPiece& piece : trajectory.pieces) {
    for (PoseBlock& knot : piece.knots)
      problem.add_prior(knot.step.data(), Vec6::Zero(), Vec6::Constant(kWide));
  }
  // Nor, without an IMU, how large it is: the first baseline keeps its length.
  const Pose T_first_body = scene_.cameras[0].start.T_cam_body;
  PoseBlock& second = scene_.cameras[1].T_cam_body;
  const Vec3 baseline = (second.base * T_first_body.inverse()).t;
  const Mat<3, 6> moves =
      product_jacobian_first(second.base, T_first_body.inverse()).bottomRows<3>();
  const double length = (scene_.cameras[1].start.T_cam_body * T_first_body.inverse()).t.norm();
  problem.add_linear_residual(kGaugeWeight * baseline.normalized().transpose() * moves,
                              Vec<1>(kGaugeWeight * (baseline.norm() - length)),
                              {block_of(second.step)});
}

void SceneTerm::add_camera(std::size_t index, Problem& problem) {
  SceneCamera& camera = scene_.cameras[index];
  const auto add = [&](auto& values, const VecX& mean, const VecX& sigmas,
                       const std::vector<std::string>& names) {
    problem.add_shared_block(block_of(values));
    problem.add_prior(block_of(values).data(), mean, sigmas);
    problem.name(block_of(values).data(), names);
  };
  LensCorrection::Values sigmas;
  sigmas << options_.scale_sigma, Vec2::Constant(options_.centre_sigma), options_.aspect_sigma,
      Vec<LensCorrection::kRadialTerms>::Constant(options_.radial_sigma),
      Vec2::Constant(options_.tangential_sigma);
  add(camera.correction.values, LensCorrection::Values::Zero(), sigmas, correction_names(index));
  std::vector<std::string> names = parameter_names::lens(index, camera.start.lens);
  names.resize(4);
  problem.name(camera.correction.values.data(), names,
               camera.correction.pinhole_jacobian(camera.start.lens));

  const bool has_imu = options_.free == SceneTermOptions::Free::kEverything;
  // With no IMU the first camera stands for the body.
  add(camera.T_cam_body.step, camera.start.T_cam_body.minus(camera.T_cam_body.base),
      has_imu || index > 0 ? pose_sigmas(options_.rotation_sigma, options_.translation_sigma)
                           : Vec6::Constant(1 / kGaugeWeight),
      parameter_names::pose(index));
  if (!has_imu) return;
  add(camera.timeshift, Vec<1>(camera.start.timeshift), Vec<1>(options_.timeshift_sigma),
      parameter_names::timeshift(index));
  add(camera.line_delay, Vec<1>(camera.start.line_delay),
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
    view.motion = motion_of(scene_, view, trajectory);
  }
  std::vector<double> inverse_distances;
  for (const Landmark& landmark : scene_.landmarks)
    inverse_distances.push_back(std::abs(landmark.parameters.z()));
  scene_.inverse_distance = std::max(kFarthest, median(inverse_distances));
}

void SceneTerm::reject_outliers() {
  std::erase_if(scene_.landmarks, [&](const Landmark& landmark) {
    const SceneView& anchor = scene_.views[landmark.anchor()];
    const SceneCamera& camera = scene_.cameras[anchor.camera];
    const Vec3 ray = anchor.T_world_cam.base.R * landmark.basis.col(2);
    double baseline = 0;
    for (const Observation& at : landmark.observations)
      baseline = std::max(baseline, (so3::hat(ray) * (scene_.views[at.view].T_world_cam.base.t -
                                                      anchor.T_world_cam.base.t))
                                        .norm());
    const double parallax_px =
        landmark.parameters.z() * baseline * camera.start.lens.focal_length();
    return parallax_px < -options_.outlier_sigmas * camera.noise_px;
  });
}

void SceneTerm::report(const Trajectory& /*trajectory*/, CalibrationResult& result) const {
  const std::vector<std::vector<double>> errors = feature_errors(scene_);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const SceneCamera& own = scene_.cameras[i];
    CameraFit& fit = result.cameras.emplace_back();
    double squares = 0;
    for (const double error : errors[i]) {
      const bool is_inlier = error < options_.outlier_sigmas;
      ++(is_inlier ? fit.corners : fit.outliers);
      squares += is_inlier ? square(error) : 0;
    }
    if (fit.corners > 0)
      fit.rms_px = own.noise_px * std::sqrt(squares / static_cast<double>(fit.corners));
    Camera& camera = result.calibration.rig.cameras.emplace_back(own.start);
    camera.lens = own.correction.applied_to(own.start.lens);
    camera.T_cam_body = own.T_cam_body.value();
    camera.timeshift = own.timeshift;
    camera.line_delay = own.line_delay;
  }
}

}  // namespace boresight::calib
