#include "calib/calibrate.h"

#include <fmt/core.h>

#include <algorithm>

#include "calib/cameras/lenses.h"
#include "calib/cameras/rig_links.h"
#include "calib/cameras/rig_solver.h"
#include "calib/diagnosis/cameras.h"
#include "calib/diagnosis/inertial.h"
#include "calib/halves.h"
#include "calib/inertial/solver.h"
#include "calib/inertial/start.h"
#include "core/error.h"

namespace boresight {
namespace {

std::vector<std::string> model_for_each(const CalibrationInput& input,
                                        const CalibrationOptions& options) {
  const std::size_t count = input.cameras.size();
  if (options.models.size() == 1) return {count, options.models.front()};
  if (options.models.empty() || options.models.size() == count) return options.models;
  throw Error("",
              fmt::format("{} lens models were given for {} cameras", options.models.size(), count),
              "Give one model for all, or one for each camera");
}

std::vector<CameraState> camera_states(const CalibrationInput& input,
                                       const CalibrationOptions& options,
                                       std::span<const Vec3> points) {
  std::vector<CameraState> cameras;
  for (const CameraObservations& seen : input.cameras) {
    CameraState camera{seen.name, seen.size, {points}};
    if (options.known_cameras) {
      camera.model.lens = options.known_cameras->cameras.at(cameras.size()).lens;
      camera.model.lens_is_free = false;
    }
    for (const View& view : seen.views) {
      ViewFit& fit = camera.views.emplace_back(ViewFit{view.stamp});
      fit.corners.reserve(view.corners.size());
      for (const Corner& corner : view.corners) fit.corners.push_back({corner});
    }
    cameras.push_back(std::move(camera));
  }
  return cameras;
}

RigLinks link(std::span<CameraState> cameras, std::span<const BoardSymmetry> symmetries,
              const CalibrationOptions& options) {
  constexpr double kSameMoment = 0.02;  // Seconds.
  RigLinks links = link_cameras(cameras, symmetries, kSameMoment);
  if (!options.known_cameras) return links;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    links.root[i] = 0;
    links.T_cam_root[i] = i == 0 ? Pose() : options.known_cameras->T_a_b(i, 0);
  }
  return links;
}

std::optional<BoardFit> board_fit(const CornerModel& model) {
  if (!model.modes) return std::nullopt;
  MatX moves(3, model.points.size());
  for (int id = 0; id < moves.cols(); ++id) moves.col(id) = model.point(id) - model.points[id];
  const Vec3 range = moves.rowwise().maxCoeff() - moves.rowwise().minCoeff();
  return BoardFit{range.z(), range.head<2>().maxCoeff()};
}

void judge(CalibrationResult& result, const HalfEstimates& halves, bool converged) {
  Findings findings = diagnose_cameras(result);
  if (result.imu) append(findings, diagnose_excitation(result.calibration, *result.imu));
  // What is undetermined also wanders and differs between the halves, which adds nothing.
  if (verdict_of(findings) != Verdict::kFail) {
    append(findings, widen_to_halves(result.calibration, halves));
    if (!converged) {
      findings.push_back(
          {"not-converged", Severity::kWarn, "The solver stopped before it had settled.",
           "Record more varied views and motion, or choose a lens model with fewer parameters."});
    }
  }
  floor_lens_sigmas(result.calibration);
  result.findings.insert(result.findings.begin(), findings.begin(), findings.end());
}

}  // namespace

CalibrationResult calibrate(const CalibrationInput& input, const CalibrationOptions& options,
                            const Progress& progress) {
  if (input.cameras.empty())
    throw Error("", "there is no camera to calibrate", "Give a recording with images or corners");
  const std::vector<Vec3> points = board_points(input.board);
  const std::vector<BoardSymmetry> symmetries = board_symmetries(input.board);
  std::vector<CameraState> cameras = camera_states(input, options, points);
  calibrate_lenses(cameras, input.board, {model_for_each(input, options), options.board_shape},
                   progress);
  const RigLinks links = link(cameras, symmetries, options);
  const bool links_are_fixed = options.known_cameras.has_value();

  CalibrationResult result;
  Rig& rig = result.calibration.rig;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    rig.cameras.push_back({.name = cameras[i].name,
                           .topic = input.cameras[i].topic,
                           .size = cameras[i].size,
                           .overlaps = links.overlaps[i]});
  }
  bool converged = false;
  HalfEstimates halves;
  if (input.imu_samples.empty()) {
    RigSolution solution = solve_rig(cameras, links, links_are_fixed, progress);
    for (std::size_t i = 0; i < cameras.size(); ++i)
      rig.cameras[i].T_cam_body = solution.T_cam_rig[i];
    result.calibration.covariance = std::move(solution.covariance);
    halves = std::move(solution.halves);
    converged = solution.converged;
    append(result.findings,
           diagnose_pairing(links.largest_lag, solution.split_moments, solution.shared_moments));
  } else {
    const std::span<const ImuSample> samples = main_stretch(input.imu_samples);
    append(result.findings, diagnose_stray_samples(samples.size(), input.imu_samples.size()));
    const ImuSignal signal(samples);
    InertialState state =
        start_inertial(cameras, links, links_are_fixed, symmetries, signal, result.findings);
    InertialSummary summary = solve_inertial(cameras, state, signal, progress);
    for (std::size_t i = 0; i < cameras.size(); ++i) {
      rig.cameras[i].T_cam_body = state.T_cam_imu(i);
      rig.cameras[i].timeshift = state.cameras[i].timeshift;
    }
    rig.imus.push_back(input.imu);
    rig.imus.front().noise = input.imu.noise.value_or(state.noise);
    result.calibration.covariance = std::move(summary.covariance);
    result.imu = std::move(summary.fit);
    halves = std::move(summary.halves);
    converged = summary.converged;
    append(result.findings, diagnose_signal(signal, state.trajectory));
    append(result.findings, diagnose_imu(*result.imu, input.imu.noise));
  }

  result.board_points = points;
  result.board = board_fit(cameras.front().model);
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    rig.cameras[i].lens = cameras[i].model.lens;
    if (options.known_cameras)
      rig.cameras[i].photometry = options.known_cameras->cameras[i].photometry;
    result.cameras.push_back(summarise(std::move(cameras[i])));
    result.cameras.back().covered = covered_region(result.cameras.back().views);
    result.cameras.back().frames = std::max(input.cameras[i].frames, input.cameras[i].views.size());
    result.cameras.back().frames_detected = input.cameras[i].views.size();
  }
  judge(result, halves, converged);
  return result;
}

}  // namespace boresight
