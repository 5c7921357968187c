#include "calib/inertial/solver.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "calib/cameras/bundle_adjustment.h"
#include "calib/inertial/problem.h"
#include "calib/inertial/residuals.h"

namespace boresight {
namespace {

/// A noise level that is estimated, and the range that it may take.
struct NoiseLevel {
  double* value;
  double lowest;
  double highest;
};

/// In the order of NoiseGroup, after the priors. The ranges reach from below the best MEMS parts
/// to above the worst.
std::vector<NoiseLevel> noise_levels(InertialState& state) {
  std::vector<NoiseLevel> levels{{&state.noise.gyro_density, 2e-6, 1},
                                 {&state.noise.accel_density, 2e-5, 10},
                                 {&state.noise.gyro_walk, 2e-6, 2e-2},
                                 {&state.noise.accel_walk, 5e-5, 0.5}};
  for (InertialCamera& camera : state.cameras)
    levels.push_back({&camera.view_noise_scale, 1, 1000});
  return levels;
}

ImuFit summarise_imu(const InertialState& state, const ImuSignal& signal) {
  ImuFit fit{.noise_seen = state.noise,
             .gravity = state.gravity,
             .knot_spacing = state.trajectory.pieces.front().grid.spacing};
  for (const TrajectoryPiece& piece : state.trajectory.pieces) {
    for (const ImuReading& reading : signal.readings({piece.grid.start, piece.grid.end()})) {
      if (reading.filled) continue;
      const int index = piece.grid.locate(reading.time).segment / piece.bias_stride;
      const Vec6 bias = piece.biases[index] + piece.bias_fraction(index, reading.time) *
                                                  (piece.biases[index + 1] - piece.biases[index]);
      const Kinematics motion = piece.evaluate(reading.time);
      const Vec6 predicted = ideal_reading(motion, state.gravity) + bias;
      const Stamp stamp = signal.stamp_of(reading.time);
      fit.samples.push_back({{stamp, reading.gyro, reading.accel},
                             {stamp, predicted.head<3>(), predicted.tail<3>()},
                             {bias.head<3>(), bias.tail<3>()},
                             motion.T_world_body.R.transpose() * state.gravity});
      fit.gyro_rms += (predicted.head<3>() - reading.gyro).squaredNorm();
      fit.accel_rms += (predicted.tail<3>() - reading.accel).squaredNorm();
    }
  }
  const double rows = 3 * static_cast<double>(fit.samples.size());
  fit.gyro_rms = std::sqrt(fit.gyro_rms / rows);
  fit.accel_rms = std::sqrt(fit.accel_rms / rows);
  return fit;
}

}  // namespace

InertialSummary solve_inertial(std::span<CameraState> cameras, InertialState& state,
                               const ImuSignal& signal, const Progress& progress) {
  constexpr std::string_view kStage = "Fitting camera and IMU";
  constexpr int kMaxRounds = 8;
  constexpr double kSettled = 0.3;  // Change in the log of a noise level.
  const std::vector<NoiseLevel> levels = noise_levels(state);
  for (const NoiseLevel& level : levels)
    *level.value = std::clamp(*level.value, level.lowest, level.highest);

  // The rounds below cannot move a curved lens far, so it is first brought to its minimum.
  const auto is_curved = [](const CameraState& c) {
    return c.model.lens_is_free && !is_linear_in_shape(c.model.lens);
  };
  if (std::ranges::any_of(cameras, is_curved)) {
    Bundle bundle = unlinked_bundle(cameras);
    adjust(bundle, {.max_iterations = 20}, progress);
  }

  InertialSummary summary;
  for (int round = 0;; ++round) {
    progress.update(kStage, 1 - std::pow(0.5, round));
    InertialProblem problem(cameras, state, signal);
    summary.converged = problem.solve(round == 0 ? 1e-2 : 1e-6, progress).converged;

    const NormalEquations equations = problem.normal_equations();
    std::vector<ScaleLimits> limits(1);
    for (const NoiseLevel& level : levels)
      limits.push_back({level.lowest / *level.value, level.highest / *level.value});
    const std::vector<double> scales = equations.noise_scales(limits);
    const bool settled = std::ranges::all_of(
        scales, [](double scale) { return std::abs(std::log(scale)) < kSettled; });
    for (std::size_t i = 0; i < levels.size(); ++i) *levels[i].value *= scales[1 + i];
    if ((round > 0 && settled && summary.converged) || round + 1 == kMaxRounds) {
      summary.covariance = problem.covariance(equations, scales);
      summary.halves = problem.halves(scales);
      break;
    }
    for (CameraState& camera : cameras) screen_corners(camera);
  }
  summary.fit = summarise_imu(state, signal);
  progress.update(kStage, 1);
  return summary;
}

}  // namespace boresight
