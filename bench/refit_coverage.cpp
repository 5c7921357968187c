// Usage: refit_coverage [RUNS] [FIRST_SEED]
// Refits simulated walks whose tracks drift, from the true calibration. It counts how often the
// truth is within two sigmas, and prints every finding.

#include <fmt/format.h>

#include <map>
#include <string>

#include "calib/scene/judgement.h"
#include "sim/example_rigs.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "sim/walks.h"
#include "vio/validation/validation.h"

namespace boresight {
namespace {

/// A real track slides off its point, as a random walk of about this many pixels in a frame.
constexpr double kDriftPx = 0.1;

void add_drift(FeatureTracks& frames, sim::Random random) {
  std::map<std::int64_t, Vec2> drifts;
  for (FeatureFrame& frame : frames) {
    for (Feature& feature : frame.features) {
      Vec2& drift = drifts.try_emplace(feature.id, Vec2::Zero()).first->second;
      drift += random.normal_vector<2>(kDriftPx);
      feature.pixel += drift;
    }
  }
}

RefitEvidence refit_walk(std::uint64_t seed) {
  const Rig rig = seed % 3 == 0   ? sim::example_rigs::stereo()
                  : seed % 3 == 1 ? sim::example_rigs::mono()
                                  : sim::example_rigs::fisheye();
  const sim::SplineMotion motion(sim::walk_round_a_room(rig.cameras[0], 30, sim::Random(seed)), "");
  sim::WalkRecording recording = sim::simulate_walk(
      rig, motion, motion.start(),
      {seed, 10, {.features = 60, .noise_px = 0.2, .outlier_fraction = 0.05}, {.noise_scale = 3}});
  for (std::size_t i = 0; i < recording.tracks.size(); ++i)
    add_drift(recording.tracks[i], sim::Random(seed).stream(10 + i));
  const calib::RefitStart start =
      calib::find_refit_start({rig, recording.tracks, recording.imu.samples});
  return calib::judge_refit({rig}, start, calib::refit_on_scene(start, recording.tracks),
                            vio::kOdometryLimits);
}

void measure(std::uint64_t runs, std::uint64_t first_seed) {
  std::map<std::string_view, Vec2> counts;  // Within two sigmas, and in all.
  std::uint64_t blamed = 0;
  for (std::uint64_t seed = first_seed; seed < first_seed + runs; ++seed) {
    const RefitEvidence evidence = refit_walk(seed);
    blamed += evidence.findings.empty() ? 0 : 1;
    for (const Finding& finding : evidence.findings)
      fmt::print("seed {}: {}\n", seed, finding.message);
    for (const ParameterChange& change : evidence.changes) {
      Vec2& count = counts.try_emplace(name_of(change.quantity).key, Vec2::Zero()).first->second;
      for (Eigen::Index i = 0; i < change.change.size(); ++i)
        count += Vec2(square(change.change[i]) < 4 * change.second_covariance(i, i) ? 1 : 0, 1);
    }
  }
  fmt::print("{} of {} runs have a finding\n", blamed, runs);
  for (const auto& [key, count] : counts)
    fmt::print("{:20} {:5.1f} % of {} within 2 sigmas\n", key, 100 * count[0] / count[1], count[1]);
}

}  // namespace
}  // namespace boresight

int main(int argc, char** argv) {
  boresight::measure(argc > 1 ? std::stoull(argv[1]) : 30, argc > 2 ? std::stoull(argv[2]) : 101);
}
