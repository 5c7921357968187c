#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "vio/estimators/graph/graph.h"

namespace boresight::vio {

/// Chooses the frame sets that a graph is solved for: about ten a second from each camera, or with
/// no IMU to bridge the others, all of them.
class FrameSelector {
 public:
  /// `period` is the least time between a camera's frames, in seconds.
  explicit FrameSelector(std::size_t cameras, double period = 0.09)
      : period_(period), last_(cameras) {}

  /// Whether to take these frames, which must come in order of time.
  bool accepts(const KeyframeGraph& graph, const FrameSet& frames) {
    constexpr double kLongestWait = 0.25;
    if (graph.keyframes.empty()) return true;
    const Stamp now = graph.stamp_of(frames);
    const double waited = to_seconds(now - graph.keyframes.back().stamp);
    const std::optional<Stamp> last = last_[frames.front().camera];
    const bool sees = std::ranges::any_of(
        frames, [&](FrameIndex at) { return !graph.input.frame(at).features.empty(); });
    if (now - graph.keyframes.back().stamp < features::kSameExposure) return false;
    if (graph.input.rig.has_imu() &&
        ((last && to_seconds(now - *last) < period_) || (!sees && waited < kLongestWait)))
      return false;
    for (const FrameIndex at : frames) last_[at.camera] = now;
    return true;
  }

 private:
  double period_;
  std::vector<std::optional<Stamp>> last_;
};

}  // namespace boresight::vio
