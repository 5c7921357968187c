#include "calib/calibrate_scene.h"

#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "calib/calibrate.h"
#include "calib/cameras/view_motion.h"
#include "calib/estimate.h"
#include "calib/estimate_inertial.h"
#include "calib/markers/marker_terms.h"
#include "calib/scene/lens_change.h"
#include "calib/scene/lens_choice.h"
#include "calib/scene/odometry_restart.h"
#include "calib/scene/scene_solver.h"
#include "calib/scene/start.h"
#include "calib/several_recordings.h"
#include "calib/uncertainty/uncertainty.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/changes.h"
#include "core/error.h"
#include "core/setting.h"
#include "math/statistics.h"
#include "models/calibration_change.h"

namespace boresight::calib {
namespace {

using SceneFreedom = SceneTermOptions::Free;

/// Priors about a start from nothing. The rotation's is wide for a start that is an eighth of a
/// turn off, and the translation's for a rig as large as a car.
constexpr SceneTermOptions kFromNothing{.rotation_sigma = 1, .translation_sigma = 0.5};

void require_scene_choices(const ModelChoices& choices) {
  const auto refuse = [](const char* what, const char* name) {
    throw Error("", fmt::format("{} cannot be estimated from a scene", what),
                "Calibrate with a board, or leave out " + setting(name));
  };
  if (choices.clock_drift == Choice::kOn) refuse("a clock's drift", "clock-drift");
  if (choices.pupil_shift == Choice::kOn) refuse("an entrance pupil's shift", "pupil-shift");
  if (std::ranges::count(choices.imu_models, ImuModelChoice::kSizeEffect) > 0)
    refuse("an IMU's size effect", "imu-models");
}

/// Turning about one axis leaves the cameras' rotation about it to the accelerometer. So the motion
/// is then found from each of four quarter turns, and the best is kept.
std::unique_ptr<SceneSolver> solver_with_motion(const SceneObservations& seen,
                                                const PreparedImu* imu, SceneTermOptions options,
                                                const Progress& progress) {
  const RoughRig& rough = seen.rough;
  options.free = SceneFreedom::kPoses;
  std::unique_ptr<SceneSolver> best;
  for (int quarter = 0; quarter < (rough.only_axis ? 4 : 1); ++quarter) {
    Rig rig = rough.rig;
    for (Camera& camera : rig.cameras)
      camera.T_cam_body.R *= so3::exp(quarter * kPi / 2 * rough.only_axis.value_or(Vec3::Zero()));
    auto solver = imu ? std::make_unique<SceneSolver>(rig, seen.tracks, *imu, rough.gyro_bias,
                                                      rough.only_axis.has_value(), rough.path)
                      : std::make_unique<SceneSolver>(rig, seen.tracks, PoseTrack());
    solver->find_motion(options, progress);
    if (!best || solver->misfit() < best->misfit()) best = std::move(solver);
  }
  return best;
}

/// Whether it is one camera with odometry, and nothing else that has a size.
bool is_lone_on_wheels(const CalibrationInput& input) {
  return input.odometry && !input.has_imu() && input.cameras.size() == 1;
}

/// What the richer solution finds wrong with known cameras, as test_cameras() does for a board.
Findings test_known_on_scene(Rig known, Calibration rich) {
  known.imus.clear();
  rich.rig.imus.clear();
  ChangeLimits limits = kCheckLimits;
  limits.has_rough_sigmas = true;
  Findings findings = judge_changes(parameter_changes({known}, rich), limits, "A refit");
  std::erase_if(findings, [](const Finding& f) { return f.rule.code == rules::kUntested.code; });
  return findings;
}

/// Puts the cameras' starts back in their known relative poses, and gives their lenses as chosen.
std::vector<ChosenLens> take_known_cameras(const Rig& known, const Covariance& covariance,
                                           Scene& scene) {
  std::vector<ChosenLens> lenses;
  for (std::size_t i = 0; i < scene.cameras.size(); ++i) {
    SceneCamera& camera = scene.cameras[i];
    const CorrectionEffect effect = correction_effect(scene, i);
    lenses.push_back({camera.start.lens,
                      {},
                      {effect.misfit_px(camera.correction.values),
                       effect.misfit_sigma_px(covariance.block(correction_names(i)))}});
    camera.start.T_cam_body = known.T_a_b(i, 0) * scene.cameras.front().start.T_cam_body;
  }
  return lenses;
}

/// Holds each line delay that is not told apart from none, or as the user says.
void choose_shutters(Scene& scene, const Covariance& covariance, Choice choice) {
  for (std::size_t i = 0; i < scene.cameras.size(); ++i) {
    SceneCamera& camera = scene.cameras[i];
    const double rows = camera.start.size.height;
    const std::optional<VecX> sigma = covariance.sigmas(parameter_names::line_delay(i));
    camera.shutter_is_free = sigma && (choice == Choice::kOn ||
                                       is_rolling(rows * camera.line_delay, rows * (*sigma)[0]));
    if (!camera.shutter_is_free) camera.line_delay = camera.start.line_delay;
  }
}

SceneSummary summary_of(const Scene& scene, std::vector<Vec2> lens_misfits_px) {
  std::vector<double> parallaxes;
  for (const Landmark& landmark : scene.landmarks)
    parallaxes.push_back(parallax_px(scene, landmark) /
                         scene.cameras[scene.views[landmark.anchor()].camera].noise_px);
  return {median(parallaxes), 1 / scene.inverse_distance, std::move(lens_misfits_px)};
}

/// What a lens model lacks moves the rest by an amount that depends on where in the image the
/// features lie. So the step from the richer solution counts as an error that no residual shows.
void allow_for_model_choice(const Rig& rich, Estimate& estimate) {
  Posterior& posterior = estimate.posterior;
  VecX step = VecX::Zero(posterior.covariance.matrix.rows());
  const auto add = [&](const std::vector<std::string>& names, const VecX& change) {
    step +=
        posterior.covariance.selector(names).topRows(change.size()).transpose().lazyProduct(change);
  };
  for (std::size_t i = 0; i < rich.cameras.size(); ++i) {
    const Camera& own = estimate.fit.calibration.rig.cameras[i];
    const Camera& other = rich.cameras[i];
    const Vec2 centre = other.lens.parameters().segment<2>(2) - own.lens.parameters().segment<2>(2);
    add(parameter_names::pose(i), other.T_cam_body.minus(own.T_cam_body));
    add(parameter_names::lens(i, own.lens), Vec<4>(0, 0, centre.x(), centre.y()));
  }
  posterior.unseen_errors.conservativeResize(Eigen::NoChange, posterior.unseen_errors.cols() + 1);
  posterior.unseen_errors.rightCols<1>() = step;
}

/// Cameras overlap if they share landmarks.
void find_overlaps(const Scene& scene, Rig& rig) {
  constexpr int kLeastShared = 20;  // More than false matches between unlike views come to.
  MatX shared = MatX::Zero(std::ssize(rig.cameras), std::ssize(rig.cameras));
  for (const Landmark& landmark : scene.landmarks) {
    VecX sees = VecX::Zero(shared.rows());
    for (const Observation& at : landmark.observations)
      sees[static_cast<Eigen::Index>(scene.views[at.view].camera)] = 1;
    shared += sees.lazyProduct(sees.transpose());
  }
  for (int a = 0; a < shared.rows(); ++a) {
    rig.cameras[a].overlaps.clear();
    for (int b = 0; b < shared.rows(); ++b) {
      if (a != b && shared(a, b) >= kLeastShared) rig.cameras[a].overlaps.push_back(b);
    }
  }
}

/// The IMU's scales and its accelerometer's lag were free, so that the sigmas allow for them. They
/// are part of the result only if they are as surely there as calibrate() demands of a board.
void keep_sure_imu_errors(Estimate& estimate, const ImuObservations& seen,
                          const ModelChoices& choices, double rate_hz) {
  ImuFit& fit = estimate.fit.imus.front();
  Imu& imu = estimate.fit.calibration.rig.imus.front();
  fit.noise_seen.rate_hz = rate_hz;
  imu.noise = seen.imu.noise.value_or(fit.noise_seen);
  const ImuTermOptions limits;
  if (std::abs(fit.accel_lag) < limits.accel_lag.least) fit.accel_lag = 0;

  const std::vector<std::string> names = parameter_names::imu_scales(0);
  const Posterior& posterior = estimate.posterior;
  const VecX sigmas =
      posterior.named(resampled_covariance(posterior.by_time)).sigmas(names).value();
  const ImuModelChoice model =
      choices.imu_models.empty() ? ImuModelChoice::kAuto : choices.imu_models.front();
  const Mat3 gyro = fit.intrinsics_found.gyro_matrix - Mat3::Identity();
  const Mat3 accel = fit.intrinsics_found.accel_matrix - Mat3::Identity();
  VecX values(sigmas.size());
  values << gyro.reshaped(), accel.col(0), accel.col(1).tail<2>(), accel(2, 2);
  if (model == ImuModelChoice::kScaleMisalignment ||
      (model == ImuModelChoice::kAuto && significant_above(limits.scales.least)(values, sigmas)))
    return;
  fit.intrinsics_found = {};
  imu.intrinsics = seen.imu.intrinsics;
  estimate.posterior.forget(names);
}

/// A start for the full solve, with all features in it. `term` is left as that solve needs it.
void find_whole_motion(SceneSolver& solver, bool has_imu, SceneTermOptions& term,
                       const Progress& progress) {
  solver.find_motion(term, progress);
  // The priors move to the poses found, but a lever arm that nothing determines is to stay short.
  for (SceneCamera& camera : solver.scene().cameras) {
    camera.start.T_cam_body.R = camera.T_cam_body.base.R;
    if (!has_imu) camera.start.T_cam_body.t = camera.T_cam_body.base.t;
  }
  term.holds_baseline = !has_imu;
  solver.fill();
  if (has_imu) return;
  // Nothing but the features ties one stretch's scale to the next, so it takes all of them.
  solver.find_motion(term, progress);
  solver.fill();
}

struct SceneModels {
  std::vector<ChosenLens> lenses;
  std::optional<Rig> rich;  ///< The solution with corrected lenses, if they were chosen from it.
};

/// Solves with every lens corrected and every shutter free, and sees what of that is needed.
SceneModels choose_scene_models(SceneSolver& solver, std::span<const std::string> models,
                                const CalibrationOptions& options, SceneTermOptions& term,
                                Findings& findings, const Progress& progress) {
  Scene& scene = solver.scene();
  const Estimate rich = solver.solve(term, progress);
  const Rig& rig = rich.fit.calibration.rig;
  const Covariance covariance = assess_uncertainty(rich).covariance;
  choose_shutters(scene, covariance, options.choices.rolling_shutter);
  if (!options.known_cameras) return {choose_scene_lenses(scene, rich, models), rig};
  append(findings, test_known_on_scene(*options.known_cameras, {rig, covariance}));
  term.holds_lenses = term.holds_rig = true;
  return {take_known_cameras(*options.known_cameras, covariance, scene)};
}

SceneModels keep_models(Scene& scene) {
  SceneModels kept;
  for (SceneCamera& camera : scene.cameras) {
    kept.lenses.push_back({camera.start.lens, {}, Vec2::Zero()});
    camera.shutter_is_free = camera.start.line_delay != 0;
    camera.line_delay = camera.start.line_delay;
  }
  return kept;
}

Estimate estimate_on_scene(const CalibrationInput& input, const SceneObservations& seen,
                           const CalibrationOptions& options, const Progress& progress) {
  constexpr std::string_view kStage = "Fitting the scene";
  const Progress quiet{{}, progress.should_stop};
  const ModelChoices& choices = options.choices;
  const bool are_known = options.known_cameras.has_value();
  const std::vector<std::string> models = model_for_each(input, options);
  Findings findings = seen.rough.findings;
  std::optional<PreparedImu> imu;
  if (input.has_imu()) imu = prepare_scene_imu(input.imus.front(), choices.clock_refit, findings);

  progress.update(kStage, 0);
  SceneTermOptions term = kFromNothing;
  std::unique_ptr<SceneSolver> solver =
      solver_with_motion(seen, imu ? &*imu : nullptr, term, quiet);
  if (input.odometry && is_lone_on_wheels(input))
    restart_on_odometry(solver, seen.rough.rig, seen.tracks, *input.odometry, term, quiet);
  Scene& scene = solver->scene();
  for (SceneCamera& camera : scene.cameras)
    camera.shutter_is_free = choices.rolling_shutter != Choice::kOff;
  progress.update(kStage, 0.1);
  find_whole_motion(*solver, imu.has_value(), term, quiet);
  progress.update(kStage, 0.2);
  const auto [lenses, rich] =
      seen.has_settled_models
          ? keep_models(scene)
          : choose_scene_models(*solver, models, options, term, findings, quiet);
  progress.update(kStage, 0.7);
  std::vector<Vec2> misfits;
  for (std::size_t i = 0; i < lenses.size(); ++i) {
    scene.cameras[i].take_lens(lenses[i].lens);
    misfits.push_back(lenses[i].misfit_px);
  }
  const bool has_unit = imu || (are_known && scene.cameras.size() > 1);
  RigMarkers markers(input, solver->trajectory(), has_unit, findings,
                     imu ? std::vector<Stamp>() : view_moments(scene));
  solver->add_terms(markers.trajectory_terms());
  // The odometry's noise levels start far off, and with no IMU the path follows them.
  if (input.odometry && !imu) solver->solve(term, quiet);
  Estimate estimate = solver->solve(term, quiet);
  markers.report({}, estimate.fit);
  estimate.heights = input.heights;
  progress.update(kStage, 1);

  if (rich) allow_for_model_choice(*rich, estimate);
  estimate.scene = summary_of(scene, misfits);
  CalibrationResult& fit = estimate.fit;
  fit.findings = std::move(findings);
  find_overlaps(scene, fit.calibration.rig);
  for (std::size_t i = 0; i < fit.cameras.size(); ++i) {
    fit.cameras[i].frames = input.cameras[i].frames;
    fit.cameras[i].frames_detected = fit.cameras[i].views.size();
    fit.cameras[i].candidates = lenses[i].candidates;
  }
  if (imu) {
    keep_sure_imu_errors(estimate, input.imus.front(), choices, 1 / imu->signal.period());
    estimate.continuity = continuity_of(solver->trajectory(), imu->signal);
  } else if (!has_unit) {
    const Rig& rig = fit.calibration.rig;
    estimate.unit = rig.cameras.size() > 1 ? rig.T_a_b(1, 0).t.norm() : 1;
  }
  for (std::size_t i = 1; i < input.imus.size(); ++i)
    fit.findings.push_back(
        {rules::kImuNotUsed, Severity::kWarn,
         fmt::format("{} was left out: a scene places only the first IMU.", input.imus[i].imu.name),
         "Calibrate with a board to place the others."});
  return estimate;
}

/// A rough lens bends a lone camera's path by more than its odometry can mend. So the lens is first
/// found without the odometry, and all is then solved again from there.
Estimate estimate_lens_first(const CalibrationInput& input, SceneObservations seen,
                             const CalibrationOptions& options, const Progress& progress) {
  const Estimate first = estimate_on_scene({input.boards, input.cameras}, seen, options, progress);
  seen.rough.rig.cameras.front().lens = first.fit.calibration.rig.cameras.front().lens;
  return estimate_on_scene(input, seen, options, progress);
}

}  // namespace

CalibrationResult calibrate_on_scene(const CalibrationInput& input, const SceneObservations& seen,
                                     const CalibrationOptions& options, const Progress& progress) {
  require_scene_choices(options.choices);
  if (options.known_cameras && !input.has_imu() && !input.odometry)
    throw Error("", "with known cameras, no board and no IMU there is nothing to estimate",
                "Record the IMU too, or test the cameras with 'boresight check'");
  const auto estimate = [&](const CalibrationOptions& own) {
    return is_lone_on_wheels(input) && !own.known_cameras
               ? estimate_lens_first(input, seen, own, progress)
               : estimate_on_scene(input, seen, own, progress);
  };
  return input.further.empty() ? conclude(estimate(options))
                               : calibrate_together(input, options, estimate, progress);
}

}  // namespace boresight::calib
