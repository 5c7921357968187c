#include "vio/shared/noise_in_motion.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "math/linear/dense.h"
#include "math/parallel/loops.h"
#include "vio/estimators/graph/equations.h"
#include "vio/estimators/graph/solve.h"
#include "vio/estimators/graph/stretch.h"
#include "vio/shared/health.h"

namespace boresight::vio {
namespace {

/// The gyroscope's and the accelerometer's white noise, and then their bias walks, as variances.
using NoiseVariances = Vec<4>;

NoiseVariances variances_of(const ImuNoise& noise) {
  return NoiseVariances(noise.gyro_density, noise.accel_density, noise.gyro_walk, noise.accel_walk)
      .cwiseAbs2();
}

ImuNoise with_variances(const ImuNoise& noise, const NoiseVariances& variances) {
  const Vec<4> levels = variances.cwiseSqrt();
  return {levels[0], levels[2], levels[1], levels[3], noise.rate_hz};
}

constexpr struct NoiseInMotionOptions {
  int stretches = 3;   ///< Spread over the recording, since vibration and pace change along it.
  double seconds = 8;  ///< Of each. Together they hold some 60 IMU factors.
  int iterations = 6;
  /// Where the search begins: a MEMS part on a shaking rig. It converges faster from above.
  ImuNoise first{2e-3, 1e-4, 2e-2, 5e-3};
  /// More than this is no working sensor's noise, and must not hide a fault.
  ImuNoise most{1e-2, 1e-3, 0.2, 0.05};
  /// The gyroscope of the rendered room, whose tracks are good to 0.03 px, seems 2.6 times too
  /// good.
  double max_doubt = 3;
} kNoiseInMotion;

/// For each kind of noise, its share of the IMU factors' squared residuals, and of their
/// redundancy.
struct VarianceSums {
  Vec<4> squares = Vec<4>::Zero();
  Vec<4> redundancy = Vec<4>::Zero();
};

/// The covariance that each kind of noise gives the IMU factor into a keyframe.
std::vector<MatX> covariance_parts(const KeyframeGraph& graph, int keyframe) {
  const ImuNoise& noise = graph.input.rig.imus.front().noise.value();
  const Keyframe& before = graph.keyframes[keyframe - 1];
  const Keyframe& after = graph.keyframes[keyframe];
  std::vector<MatX> parts(4, MatX::Zero(kStateSize, kStateSize));
  for (int kind = 0; kind < 2; ++kind) {
    const ImuNoise alone =
        with_variances(noise, variances_of(noise).cwiseProduct(Vec<4>::Unit(kind)));
    parts[kind].topLeftCorner<9, 9>() =
        preintegrate(graph.input.samples, before.stamp, after.stamp, before.state.bias, &alone)
            .covariance;
    parts[2 + kind]
        .diagonal()
        .segment<3>(9 + 3 * kind)
        .setConstant(variances_of(noise)[2 + kind] * after.motion.seconds);
  }
  return parts;
}

VarianceSums variance_sums(const KeyframeGraph& graph) {
  SkylineMatrix inverse = GraphEquations(graph, GraphScope(graph, 0)).hessian();
  inverse.factorise();
  inverse.invert();
  VarianceSums sums;
  for (int i = 1; i < graph.size(); ++i) {
    MatX states(2 * kStateSize, 2 * kStateSize);
    const int first = kStateSize * (i - 1);
    for (int row = 0; row < states.rows(); ++row) {
      for (int column = 0; column <= row; ++column)
        states(row, column) = states(column, row) = inverse.at(first + row, first + column);
    }
    ImuJacobian all_rows;
    const VecX error = imu_error(graph, i, &all_rows).head<kStateSize>();
    const MatX jacobian = all_rows.topRows<kStateSize>();
    const MatX expected = MatX::Identity(kStateSize, kStateSize) -
                          product(product(jacobian, states), jacobian.transpose());
    const MatX whitener = graph.keyframes[i].sqrt_information;
    const std::vector<MatX> parts = covariance_parts(graph, i);
    for (int kind = 0; kind < 4; ++kind) {
      const MatX share = product(product(whitener, parts[kind]), whitener.transpose());
      sums.squares[kind] += error.dot(share.lazyProduct(error));
      sums.redundancy[kind] += share.cwiseProduct(expected).sum();
    }
  }
  return sums;
}

/// One step of the iteration: solves the graphs under `noise`, and weighs their residuals.
NoiseVariances next_variances(std::span<KeyframeGraph> graphs, const ImuNoise& noise,
                              const NoiseVariances& stated) {
  std::vector<VarianceSums> sums(graphs.size());
  parallel_for(graphs.size(), [&](std::size_t i) {
    graphs[i].set_imu_noise(noise);
    solve_graph(graphs[i], 0, 2);
    sums[i] = variance_sums(graphs[i]);
  });
  Vec<4> squares = stated;
  Vec<4> redundancy = Vec<4>::Ones();
  for (const VarianceSums& part : sums) {
    squares += part.squares.cwiseProduct(variances_of(noise));
    redundancy += part.redundancy;
  }
  return squares.cwiseQuotient(redundancy);
}

std::vector<KeyframeGraph> adjust_stretches(const OdometryInput& input) {
  const std::vector<FrameSet> schedule = features::schedule_frames(input.rig, input.tracks);
  if (schedule.empty()) return {};
  const Stamp first =
      std::max(input.time_of(schedule.front().front()), input.samples.front().stamp);
  const Stamp last = std::min(input.time_of(schedule.back().front()), input.samples.back().stamp);
  const double whole = to_seconds(last - first);
  const double seconds = kNoiseInMotion.seconds;
  const int count = std::clamp(static_cast<int>(whole / seconds), 1, kNoiseInMotion.stretches);
  std::vector<std::optional<KeyframeGraph>> found(count);
  parallel_for(count, [&](int i) {
    const double from = std::max(0.0, (i + 0.5) * whole / count - seconds / 2);
    const std::span frames = frames_from(input, schedule, first + to_nanoseconds(from));
    if (const std::optional<InitialState> guess = features::initialise(input, frames, {}))
      found[i] = adjust_stretch(input, frames, *guess, seconds, {});
  });
  std::vector<KeyframeGraph> graphs;
  for (std::optional<KeyframeGraph>& graph : found) {
    if (graph) graphs.push_back(std::move(*graph));
  }
  return graphs;
}

}  // namespace

OdometryInput with_noise_in_motion(OdometryInput input) {
  if (!input.rig.has_imu() || input.samples.empty()) return input;
  ImuNoise& noise = input.rig.imus.front().noise.value();
  const NoiseVariances stated = variances_of(noise);
  const NoiseVariances most = stated.cwiseMax(variances_of(kNoiseInMotion.most));
  noise = with_variances(noise, stated.cwiseMax(variances_of(kNoiseInMotion.first)));
  std::vector<KeyframeGraph> graphs = adjust_stretches(input);
  NoiseVariances found = stated;
  for (int iteration = 0; iteration < kNoiseInMotion.iterations; ++iteration) {
    found = next_variances(graphs, noise, stated).cwiseMin(most);
    if (!(found.array() > 0).all()) found = stated;
    noise = with_variances(noise, found);
  }
  // Tracks that are better than their sigma make the IMU seem better too. Within that doubt, a
  // higher stated level stands.
  double doubt = 1;
  for (const KeyframeGraph& graph : graphs)
    doubt = std::max(doubt, feature_sigma_px(graph.noise_px) / graph.noise_px);
  doubt = std::min(doubt, kNoiseInMotion.max_doubt);
  noise = with_variances(noise, stated.cwiseMin(square(doubt) * found).cwiseMax(found));
  return input;
}

}  // namespace boresight::vio
