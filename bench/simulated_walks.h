#pragma once

#include <fmt/format.h>

#include <map>

#include "models/calibration_change.h"
#include "sim/example_rigs.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "sim/walks.h"

// What the measurements of a scene's sigmas share.
namespace boresight {

inline Rig example_rig(std::uint64_t seed) {
  return seed % 3 == 0   ? sim::example_rigs::stereo()
         : seed % 3 == 1 ? sim::example_rigs::mono()
                         : sim::example_rigs::fisheye();
}

/// Half a minute round a room, with 5 % of false tracks and a noisy IMU.
inline sim::WalkRecording drifting_walk(const Rig& rig, std::uint64_t seed) {
  // A real track slides off its point, as a random walk of about this many pixels in a frame.
  constexpr double kDriftPx = 0.1;
  const sim::SplineMotion motion(sim::walk_round_a_room(rig.cameras[0], 30, sim::Random(seed)), "");
  sim::WalkRecording recording = sim::simulate_walk(
      rig, motion, motion.start(),
      {seed, 10, {.features = 60, .noise_px = 0.2, .outlier_fraction = 0.05}, {.noise_scale = 3}});
  for (std::size_t i = 0; i < recording.tracks.size(); ++i) {
    sim::Random random = sim::Random(seed).stream(10 + i);
    std::map<std::int64_t, Vec2> drifts;
    for (FeatureFrame& frame : recording.tracks[i]) {
      for (Feature& feature : frame.features) {
        Vec2& drift = drifts.try_emplace(feature.id, Vec2::Zero()).first->second;
        drift += random.normal_vector<2>(kDriftPx);
        feature.pixel += drift;
      }
    }
  }
  return recording;
}

/// How often the components of changes from the truth are within two sigmas.
class Coverage {
 public:
  void add(std::span<const ParameterChange> changes) {
    for (const ParameterChange& change : changes) {
      Vec2& count = counts_.try_emplace(name_of(change.quantity).key, Vec2::Zero()).first->second;
      for (Eigen::Index i = 0; i < change.change.size(); ++i)
        count += Vec2(square(change.change[i]) < 4 * change.second_covariance(i, i) ? 1 : 0, 1);
    }
  }

  void print() const {
    for (const auto& [key, count] : counts_)
      fmt::print("{:20} {:5.1f} % of {} within 2 sigmas\n", key, 100 * count[0] / count[1],
                 count[1]);
  }

 private:
  std::map<std::string_view, Vec2> counts_;  ///< Within two sigmas, and in all.
};

}  // namespace boresight
