#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "math/parallel/loops.h"
#include "vio/estimators/graph/adaptive_window.h"
#include "vio/estimators/graph/pacing.h"
#include "vio/estimators/graph/solve.h"
#include "vio/estimators/graph/start.h"
#include "vio/shared/estimators.h"
#include "vio/shared/health.h"

namespace boresight::vio {

namespace {

class MapBuilder {
 public:
  MapBuilder(const OdometryInput& input, std::span<const FrameSet> schedule, Odometry& result)
      : map(input, *result.initial, std::nullopt),
        schedule_(schedule),
        selector_(input.tracks.size()),
        result_(result) {}

  bool is_done() const { return next_ == schedule_.size() || result_.divergence; }

  GraphSolution solve_short_window() {
    return solve_graph(map, std::max(0, map.size() - kShortWindow), 4);
  }

  /// Adds up to `count` keyframes, solving the short window for each.
  void extend(int count, const Progress& progress) {
    for (const int goal = map.size() + count; map.size() < goal && !is_done(); ++next_) {
      progress.update("Navigating", static_cast<double>(next_) / std::ssize(schedule_));
      const Stamp now = map.stamp_of(schedule_[next_]);
      if (now < result_.initial->stamp || now > map.input.samples.back().stamp ||
          !selector_.accepts(map, schedule_[next_]))
        continue;
      map.add_keyframe(schedule_[next_]);
      if (!map.newest_is_keyframe()) {
        map.drop_newest();
        continue;
      }
      const GraphSolution solution = solve_short_window();
      result_.steps.push_back(gate_newest(map));
      result_.steps.back().window = std::min(map.size(), kShortWindow);
      result_.divergence = detect_divergence(map.keyframes.back().state,
                                             speed_sigma(solution.covariance), result_.steps);
    }
  }

  /// Each frame's pose, by the IMU from the keyframe before it.
  PoseTrack trajectory() const {
    PoseTrack track;
    for (const FrameSet& frames : schedule_.first(next_)) {
      const Stamp now = map.stamp_of(frames);
      const auto after = std::ranges::upper_bound(map.keyframes, now, {}, &Keyframe::stamp);
      if (after == map.keyframes.begin() || now > map.input.samples.back().stamp ||
          (!track.poses.empty() && now <= track.poses.back().stamp))
        continue;
      const Pose pose = map.predict(*(after - 1), now).T_world_imu;
      if (!pose.matrix().allFinite()) break;
      track.poses.push_back({now, pose});
    }
    return track;
  }

  KeyframeGraph map;

 private:
  std::span<const FrameSet> schedule_;
  FrameSelector selector_;
  Odometry& result_;
  std::size_t next_ = 0;
};

enum class WindowKind { kShort, kAdaptive, kWhole };

Odometry run_conditioned(const OdometryInput& input, const OdometryOptions& options,
                         WindowKind kind, const Progress& progress) {
  // The threads meet after this many keyframes, and not when one is ready, so that results repeat.
  // It is less than the short window, which therefore solves all the newer keyframes again.
  constexpr int kBetweenMerges = 10;
  const std::vector<FrameSet> schedule = features::schedule_frames(input.rig, input.tracks);
  Odometry result{find_start(input, schedule, options, progress)};
  if (!result.initial) return result;

  MapBuilder builder(input, schedule, result);
  builder.extend(kind == WindowKind::kShort ? static_cast<int>(schedule.size()) : kShortWindow,
                 progress);
  if (builder.map.keyframes.empty()) return {};
  for (bool last = false; kind != WindowKind::kShort && !last && !result.divergence;) {
    last = builder.is_done();
    KeyframeGraph copy = builder.map;
    int window = 0;
    parallel_invoke([&] { builder.extend(kBetweenMerges, progress); },
                    [&] { window = solve_adaptive_window(copy, progress); });
    merge_window(copy, window, builder.map);
    if (!last) builder.solve_short_window();
    for (int i = copy.size() - 1; i < builder.map.size(); ++i) result.steps[i].window = window;
  }
  if (kind == WindowKind::kWhole && !result.divergence) {
    for (int round = 0; round < 10; ++round) {
      if (!(solve_graph(builder.map, 0, 5, progress).predicted_decrease > 0.01)) break;
    }
    for (OdometryStep& step : result.steps) step.window = builder.map.size();
  }
  result.trajectory = builder.trajectory();
  return result;
}

}  // namespace

Odometry run_fixed_window(const OdometryInput& input, const OdometryOptions& options,
                          const Progress& progress) {
  return run_conditioned(input, options, WindowKind::kShort, progress);
}

Odometry run_aac(const OdometryInput& input, const OdometryOptions& options,
                 const Progress& progress) {
  return run_conditioned(input, options, WindowKind::kAdaptive, progress);
}

Odometry run_batch(const OdometryInput& input, const OdometryOptions& options,
                   const Progress& progress) {
  return run_conditioned(input, options, WindowKind::kWhole, progress);
}

}  // namespace boresight::vio
