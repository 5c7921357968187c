#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "core/finding.h"
#include "math/lie/so3.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "sim/walks.h"

namespace boresight::inline test {

inline sim::WalkRecording walk(const Rig& rig, double seconds = 25,
                               const sim::WalkRecordingOptions& options = {.frame_rate_hz = 10,
                                                                           .tracks = {60, 0.3}}) {
  const sim::SplineMotion motion(
      sim::walk_round_a_room(rig.cameras[0], seconds, sim::Random(options.seed)), "");
  return sim::simulate_walk(rig, motion, motion.start(), options);
}

inline sim::WalkRecording moving_as(const Rig& rig,
                                    const std::function<Pose(double)>& T_world_cam) {
  PoseTrack path;
  for (int i = 0; i < 300; ++i)
    path.poses.push_back(
        {to_nanoseconds(0.05 * i), T_world_cam(0.05 * i) * rig.cameras[0].T_cam_body});
  return sim::simulate_walk(
      rig, sim::SplineMotion(path, ""), 0,
      {.frame_rate_hz = 10, .tracks = {40}, .imu = {.initial_bias = {{0.08, 0.02, -0.05}}}});
}

/// A camera that looks at the horizon.
inline const Mat3 kLevel = so3::exp(Vec3(-kPi / 2, 0, 0));

/// Moves each feature on along its track until its row is exposed.
inline void roll_shutter(FeatureTracks& frames, const ImageSize& size, double line_delay) {
  const FeatureTracks global = std::exchange(frames, {});
  for (std::size_t i = 1; i + 1 < global.size(); ++i) {
    frames.push_back({global[i].stamp});
    for (const Feature& feature : global[i].features) {
      const auto before = std::ranges::find(global[i - 1].features, feature.id, &Feature::id);
      const auto after = std::ranges::find(global[i + 1].features, feature.id, &Feature::id);
      if (before == global[i - 1].features.end() || after == global[i + 1].features.end()) continue;
      const Vec2 speed =
          (after->pixel - before->pixel) / to_seconds(global[i + 1].stamp - global[i - 1].stamp);
      const double lag = line_delay * (feature.pixel.y() - size.centre().y());
      frames.back().features.push_back({feature.id, feature.pixel + speed * lag});
    }
  }
}

/// The codes of the findings that fail.
inline std::vector<std::string> failures(const Findings& findings) {
  std::vector<std::string> codes;
  for (const Finding& finding : findings) {
    if (finding.severity == Severity::kFail) codes.push_back(finding.code());
  }
  return codes;
}

}  // namespace boresight::inline test
