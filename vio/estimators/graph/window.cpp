#include <cstddef>
#include <optional>
#include <vector>

#include "vio/estimators/graph/marginalise.h"
#include "vio/estimators/graph/pacing.h"
#include "vio/estimators/graph/solve.h"
#include "vio/estimators/graph/start.h"
#include "vio/shared/estimators.h"
#include "vio/shared/health.h"

namespace boresight::vio {

constexpr struct WindowOptions {
  int keyframes = 11;        ///< Ten and the newest, as in VINS.
  double min_seconds = 1.3;  ///< Cameras that fire in turn need more keyframes to span it,
  int max_keyframes = 20;    ///< but a solve's time grows with their cube.
  int kept_keyframes = 4;    ///< Whose observations outlive a point's marginalisation.
  int iterations = 4;        ///< From the IMU's prediction; twice as many without one.
} kWindow;

Odometry run_window(const OdometryInput& input, const OdometryOptions& options,
                    const Progress& progress) {
  const std::vector<FrameSet> schedule = features::schedule_frames(input.rig, input.tracks);
  Odometry result{find_start(input, schedule, options, progress)};
  if (!result.initial) return result;

  KeyframeGraph graph(input, *result.initial, options.online_calibration);
  FrameSelector selector(input.tracks.size());
  GraphSolution solution;
  const auto calibration = [&] {
    return graph.parameters.calibration(graph.input.rig, solution.covariance);
  };
  bool newest_stays = true;
  for (std::size_t i = 0; i < schedule.size(); ++i) {
    progress.update("Navigating", static_cast<double>(i) / std::ssize(schedule));
    const Stamp now = graph.stamp_of(schedule[i]);
    if (now < result.initial->stamp) continue;
    if (!result.trajectory.poses.empty() && now <= result.trajectory.poses.back().stamp) continue;
    if (input.rig.has_imu() && now > input.samples.back().stamp) break;
    if (selector.accepts(graph, schedule[i])) {
      const std::optional<NavigationState> guess =
          newest_stays ? std::nullopt : std::optional(graph.predict(graph.keyframes.back(), now));
      if (!newest_stays) graph.drop_newest();
      while (graph.size() >= kWindow.max_keyframes ||
             (graph.size() >= kWindow.keyframes &&
              (!input.rig.has_imu() ||
               to_seconds(now - graph.keyframes[1].stamp) > kWindow.min_seconds)))
        marginalise_oldest(graph, kWindow.kept_keyframes);
      graph.add_keyframe(schedule[i]);
      if (guess) graph.keyframes.back().state = *guess;
      solution =
          solve_graph(graph, 0, input.rig.has_imu() ? kWindow.iterations : 2 * kWindow.iterations);
      result.steps.push_back(gate_newest(graph));
      result.steps.back().window = graph.size();
      newest_stays = graph.newest_is_keyframe();
      result.divergence = detect_divergence(graph.keyframes.back().state,
                                            speed_sigma(solution.covariance), result.steps);
      if (result.divergence) return result;
    }
    result.trajectory.poses.push_back(
        {now, graph.predict(graph.keyframes.back(), now).T_world_imu});
    result.trajectory.covariances.emplace_back(solution.covariance.topLeftCorner<6, 6>());
    if (options.online_calibration && result.wants_snapshot(now))
      result.calibrations.push_back({now, calibration()});
  }
  if (graph.keyframes.empty()) return {};
  if (options.online_calibration)
    result.calibrations.push_back({result.trajectory.poses.back().stamp, calibration()});
  return result;
}

}  // namespace boresight::vio
