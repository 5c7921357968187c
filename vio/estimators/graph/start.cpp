#include "vio/estimators/graph/start.h"

#include <algorithm>
#include <vector>

#include "math/statistics.h"
#include "vio/estimators/graph/equations.h"
#include "vio/estimators/graph/stretch.h"

namespace boresight::vio {
namespace {

constexpr struct StartOptions {
  double seconds = 4;        ///< Slow hand-held motion takes this long to show its scale.
  int attempts = 4;          ///< Bounds the time where nothing fits.
  double retry_seconds = 1;  ///< From one attempt to the next, for the motion to have changed.
  /// A velocity sigma that ends the search: in m/s, or above 1 m/s as a share of the speed.
  double good_velocity_sigma = 0.15;
  /// The velocity's true error over its formal sigma, since a track's errors are not independent.
  /// The median of 53 starts along EuRoC's MH_03 and V1_01 is twice that of a normal error.
  double sigma_ratio = 2;
} kStart;

/// The graph's first keyframe, with its marginal covariance.
InitialState first_state(const KeyframeGraph& graph) {
  SkylineMatrix factor = GraphEquations(graph, GraphScope(graph, 0)).hessian();
  factor.factorise();
  InitialState initial{graph.keyframes.front().stamp, graph.keyframes.front().state};
  for (int i = 0; i < kStateSize; ++i)
    initial.covariance.col(i) = factor.solve(VecX::Unit(factor.size(), i)).head<kStateSize>();
  initial.covariance *= square(kStart.sigma_ratio);
  std::vector<double> inverse_distances;
  for (const GraphPoint& point : graph.points) {
    if (point.observations.size() >= 3 && point.observations.front().keyframe == 0)
      inverse_distances.push_back(point.bearing.inverse_distance);
  }
  if (!inverse_distances.empty()) initial.inverse_distance = median(inverse_distances);
  return initial;
}

double relative_speed_sigma(const InitialState& initial) {
  return speed_sigma(initial.covariance) / std::max(1.0, initial.state.velocity.norm());
}

std::optional<InitialState> search(const OdometryInput& input, std::span<const FrameSet> schedule,
                                   const Progress& progress) {
  std::optional<InitialState> best;
  for (int attempt = 0; attempt < kStart.attempts; ++attempt) {
    std::optional<InitialState> initial = features::initialise(input, schedule, progress);
    if (!initial) break;
    if (initial->at_rest || !input.rig.has_imu()) return initial;
    if (const auto graph = adjust_stretch(input, schedule, *initial, kStart.seconds, progress))
      initial = first_state(*graph);
    if (relative_speed_sigma(*initial) < kStart.good_velocity_sigma) return initial;
    // Waiting loses data, so it must halve the variance.
    if (!best || square(relative_speed_sigma(*initial)) < 0.5 * square(relative_speed_sigma(*best)))
      best = initial;
    schedule = frames_from(input, schedule, initial->stamp + to_nanoseconds(kStart.retry_seconds));
  }
  return best;
}

}  // namespace

std::optional<InitialState> find_start(const OdometryInput& input,
                                       std::span<const FrameSet> schedule,
                                       const OdometryOptions& options, const Progress& progress) {
  if (options.initial) return options.initial;
  std::optional<InitialState> initial = search(input, schedule, progress);
  // The adjustment took the calibration as exact.
  if (initial && options.online_calibration && input.rig.has_imu() && !initial->at_rest)
    initial->covariance += features::InitialSigmas{}.covariance();
  return initial;
}

}  // namespace boresight::vio
