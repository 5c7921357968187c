// The simulation of Geneva et al., "OpenVINS" (2020), table I: one camera at 10 Hz, an ADIS16448 at
// 400 Hz, 100 tracks with 1 px of noise. Runs start at the true state and are not aligned.
//
//   odometry_consistency TRAJECTORY [RUNS [CASE [FIRST_SEED]]]

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <array>
#include <string>

#include "core/error.h"
#include "io/trajectory_file.h"
#include "math/lie/so3.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "vio/estimators/registry.h"
#include "vio/shared/metrics.h"

namespace boresight {
namespace {

/// EuRoC's first camera and IMU (Burri et al., 2016).
Rig euroc_rig() {
  VecX lens(8);
  lens << 458.654, 457.296, 367.215, 248.375, -0.2834, 0.07396, 1.9e-4, 1.8e-5;
  const Pose T_cam_imu{so3::exp(Vec3(0.0171, -0.0233, -1.5558)), {0.0652, -0.0207, -0.0081}};
  return {{{"cam0", "/cam0/image_raw", {752, 480}, Lens("pinhole-radtan", lens), T_cam_imu}},
          {{.noise = ImuNoise{1.6968e-4, 1.9393e-5, 2e-3, 3e-3, 400}}}};
}

// OpenVINS's own: 5 mrad, 15 mm, 10 ms, and about a pixel for each lens parameter.
constexpr vio::CalibrationPrior kPrior{0.005, 0.015, 0.01, 0, 0.0022, 0.0022, 0.002};

Rig drawn_from_prior(Rig rig, sim::Random random) {
  Camera& camera = rig.cameras.front();
  Vec6 step;
  step << random.normal_vector<3>(kPrior.rotation), random.normal_vector<3>(kPrior.translation);
  camera.T_cam_body = camera.T_cam_body.plus(step);
  camera.timeshift += random.normal(kPrior.timeshift);
  camera.lens = camera.lens.with_parameters(
      camera.lens.parameters() + kPrior.lens_root(camera).lazyProduct(random.normal_vector<9>()));
  return rig;
}

struct Case {
  const char* name;
  bool bad;
  bool online;
};
constexpr std::array<Case, 4> kCases{{{"true-online", false, true},
                                      {"true-held", false, false},
                                      {"bad-online", true, true},
                                      {"bad-held", true, false}}};

/// Degrees, metres, the two NEES, and whether it diverged.
using Scores = Vec<5>;

Scores run_once(const sim::SplineMotion& motion, const Case& which, std::uint64_t seed) {
  constexpr double kStart = 3;  // Seconds: under way.
  const Rig truth = euroc_rig();
  const sim::WalkRecording walk = sim::simulate_walk(
      truth, motion, motion.start(), {seed, 10, {100, 1, 5, 7}, {.initial_bias = {}}});
  const Kinematics first = motion.at(kStart);
  const Stamp stamp = motion.start() + to_nanoseconds(kStart);
  const vio::InitialState start{stamp,
                                {first.T_world_body, first.velocity},
                                false,
                                features::InitialSigmas{1e-3, 1e-3, 1e-3, 1e-3}.covariance()};
  const Rig rig = which.bad ? drawn_from_prior(truth, sim::Random(seed).stream(9)) : truth;
  const vio::Odometry odometry = vio::find_estimator("msckf").run(
      {rig, walk.tracks, walk.imu.samples},
      {which.online ? std::optional(kPrior) : std::nullopt, start}, {});
  const vio::TrajectoryErrors errors =
      vio::compare_trajectories(odometry.trajectory, walk.truth, vio::Alignment::kNone).value();
  const vio::Consistency& consistency = errors.consistency.value();
  return {to_degrees(errors.rotation_rmse), errors.position_rmse, consistency.rotation_nees,
          consistency.position_nees, odometry.divergence ? 1.0 : 0.0};
}

void run_all(const char* path, int runs, std::string_view only, int first_seed) {
  Findings ignored;
  const sim::SplineMotion motion(io::read_trajectory(path, ignored), path);
  fmt::print("Means of {} runs\n{:<14}{:>9}{:>9}{:>15}{:>15}{:>10}\n", runs, "calibration",
             "degrees", "m", "rotation NEES", "position NEES", "diverged");
  for (const Case& which : kCases) {
    if (!std::string_view(which.name).starts_with(only)) continue;
    std::vector<Scores> all(runs);
    tbb::parallel_for(0, runs, [&](int i) { all[i] = run_once(motion, which, first_seed + i); });
    Scores mean = Scores::Zero();
    for (const Scores& scores : all) mean += scores / runs;
    fmt::print("{:<14}{:>9.3f}{:>9.3f}{:>15.2f}{:>15.2f}{:>10.0f}\n", which.name, mean[0], mean[1],
               mean[2], mean[3], mean[4] * runs);
  }
}

}  // namespace
}  // namespace boresight

int main(int argc, char** argv) try {
  if (argc < 2)
    throw boresight::Error("", "no trajectory was given",
                           "Usage: odometry_consistency TRAJECTORY [RUNS [CASE [FIRST_SEED]]]");
  boresight::run_all(argv[1], argc > 2 ? std::stoi(argv[2]) : 20, argc > 3 ? argv[3] : "",
                     argc > 4 ? std::stoi(argv[4]) : 1);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
