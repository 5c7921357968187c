// Each estimator on 200 m walks with a stretch of constant velocity: one camera, 100 tracks.
//
//   long_walk [SEEDS [NOISE_PX [FIRST_SEED]]]

#include <fmt/format.h>
#include <tbb/parallel_for.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "jobs/steps/summary.h"
#include "sim/example_rigs.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "sim/walks.h"
#include "vio/estimators/registry.h"
#include "vio/shared/estimators.h"
#include "vio/shared/metrics.h"

namespace boresight {
namespace {

/// The ATE in metres, the error from start to end in per cent of the path, and seconds of work.
Vec3 score(const vio::Estimator& estimator, const vio::OdometryInput& input,
           const PoseTrack& truth) {
  const jobs::Stopwatch clock;
  const vio::Odometry odometry = estimator.run(input, {}, {});
  const double seconds = clock.total();
  const std::optional<vio::TrajectoryErrors> errors =
      vio::compare_trajectories(odometry.trajectory, truth);
  if (odometry.divergence || !errors) return Vec3::Constant(INFINITY);
  return {errors->position_rmse, 100 * errors->end_error / errors->distance, seconds};
}

void compare_on_walks(int seeds, double noise_px, int first_seed) {
  const std::array all{vio::find_estimator("msckf"), vio::find_estimator("window"),
                       vio::Estimator{"fixed", "", vio::run_fixed_window},
                       vio::find_estimator("aac"), vio::find_estimator("batch")};
  std::vector<MatX> scores(all.size(), MatX(3, seeds));  // A column for each seed.
  tbb::parallel_for(0, seeds, [&](int i) {
    const Rig rig = sim::example_rigs::mono();
    const auto seed = static_cast<std::uint64_t>(i) + first_seed;
    const sim::SplineMotion motion(sim::walk_round_a_track(rig.cameras[0], 200, sim::Random(seed)),
                                   "");
    const sim::WalkRecording walk =
        sim::simulate_walk(rig, motion, motion.start(), {seed, 20, {100, noise_px, 3, 12}});
    for (int j = 0; j < 5; ++j)
      scores[j].col(i) = score(all[j], {rig, walk.tracks, walk.imu.samples}, walk.truth);
  });
  fmt::print("estimator  mean ATE, m  mean end error, %  worst, %  seconds\n");
  for (int j = 0; j < 5; ++j) {
    const Vec3 mean = scores[j].rowwise().mean();
    const double worst = scores[j].row(1).maxCoeff();
    fmt::print("{:<9}{:>13.3f}{:>19.3f}{:>10.3f}{:>9.1f}\n", all[j].name, mean[0], mean[1], worst,
               mean[2]);
  }
}

}  // namespace
}  // namespace boresight

int main(int count, char** words) {
  boresight::compare_on_walks(count > 1 ? std::max(1, std::atoi(words[1])) : 10,
                              count > 2 ? std::atof(words[2]) : 0.5,
                              count > 3 ? std::atoi(words[3]) : 1);
}
