#include "vio/estimators/graph/stretch.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/catalogue/odometry.h"
#include "math/statistics.h"
#include "vio/estimators/graph/factors.h"
#include "vio/estimators/graph/pacing.h"
#include "vio/estimators/graph/solve.h"
#include "vio/shared/health.h"

namespace boresight::vio {

namespace {

constexpr struct StretchOptions {
  int keyframes = 22;            ///< For each camera, at most. More add more time than information.
  double guessed_seconds = 1.5;  ///< That the guess fits, so that they need no solve on the way.
  int keyframes_per_solve = 3;   ///< The IMU predicts that far to a few pixels.
  int iterations = 10;           ///< At most. Two are usual once the scale has settled.
  double gate_probability = 0.999;  ///< With which a sound track is kept.
} kStretch;

/// Takes out the tracks that do not fit. gate_newest() sees only those of one keyframe in three.
void drop_false_tracks(KeyframeGraph& graph) {
  const GraphViews views(graph, 0);
  const double variance = square(feature_sigma_px(graph.noise_px));
  for (GraphPoint& point : graph.points) {
    if (point.observations.size() < 2) continue;
    double squares = 0;
    for (const Observation& obs : point.observations) {
      const std::optional<Vec2> error = reprojection_error(graph, views, point, obs);
      squares += error ? error->squaredNorm() : INFINITY;
    }
    const double freedoms = 2 * static_cast<double>(point.observations.size()) - 3;
    if (squares > variance * chi_square_quantile(freedoms, kStretch.gate_probability))
      point.observations.clear();
  }
}

}  // namespace

std::span<const FrameSet> frames_from(const OdometryInput& input,
                                      std::span<const FrameSet> schedule, Stamp stamp) {
  return {std::ranges::lower_bound(schedule, stamp, {},
                                   [&](const FrameSet& set) { return input.time_of(set.front()); }),
          schedule.end()};
}

std::optional<KeyframeGraph> adjust_stretch(const OdometryInput& input,
                                            std::span<const FrameSet> schedule,
                                            const InitialState& guess, double seconds,
                                            const Progress& progress) {
  KeyframeGraph graph(input, guess, std::nullopt);
  FrameSelector selector(input.tracks.size(), seconds / kStretch.keyframes);
  std::vector<OdometryStep> steps;
  const auto holds = [&] {
    const GraphSolution solution = solve_graph(graph, 0, kStretch.iterations, progress);
    steps.push_back(gate_newest(graph));
    drop_false_tracks(graph);
    return !detect_divergence(graph.keyframes.back().state, speed_sigma(solution.covariance),
                              steps);
  };
  const Stamp end = std::min(guess.stamp + to_nanoseconds(seconds), input.samples.back().stamp);
  Stamp last_seen = guess.stamp;
  for (const FrameSet& frames : frames_from(input, schedule, guess.stamp)) {
    const Stamp now = graph.stamp_of(frames);
    if (now > end || rules::kNoVision.if_above(to_seconds(now - last_seen))) break;
    if (input.frame(frames.front()).features.empty()) continue;
    last_seen = now;
    if (!selector.accepts(graph, frames)) continue;
    graph.add_keyframe(frames);
    if (to_seconds(now - guess.stamp) > kStretch.guessed_seconds &&
        graph.size() % kStretch.keyframes_per_solve == 0 && !holds())
      return std::nullopt;
  }
  if (graph.size() < 2 || !holds()) return std::nullopt;
  return graph;
}

}  // namespace boresight::vio
