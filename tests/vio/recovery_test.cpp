#include "vio/estimators/recovery.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "sim/example_rigs.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "sim/walks.h"
#include "tests/support/matchers.h"
#include "vio/estimators/graph/start.h"
#include "vio/shared/noise_in_motion.h"
#include "vio/validation/navigation.h"

namespace boresight::vio {
namespace {

/// A walk round a room with one camera, which a test may then spoil. It rests until 2 s.
struct SpoiltWalk {
  struct Options {
    double seconds = 12;
    double pace = 1;
    double reach = 1;  ///< Scales the path.
    double imu_noise = 1;
    sim::WalkRecordingOptions recording{1, 10, {40, 0.3}};
  };

  explicit SpoiltWalk(const Options& options) {
    ImuNoise& noise = rig.imus[0].noise.value();
    for (double* level :
         {&noise.gyro_density, &noise.accel_density, &noise.gyro_walk, &noise.accel_walk})
      *level *= options.imu_noise;
    PoseTrack path = sim::walk_round_a_room(rig.cameras[0], options.seconds * options.pace,
                                            sim::Random(options.recording.seed));
    const Stamp first = path.poses.front().stamp;
    for (auto& [stamp, pose] : path.poses) {
      stamp = to_nanoseconds(to_seconds(stamp - first) / options.pace);
      pose.t *= options.reach;
    }
    data = sim::simulate_walk(rig, sim::SplineMotion(path, ""), 0, options.recording);
  }

  OdometryInput input() const { return {rig, data.tracks, data.imu.samples}; }

  /// No track outlives the gap.
  void drop_frames(double from, double to) {
    std::erase_if(data.tracks[0], [&](const FeatureFrame& frame) {
      return frame.stamp > to_nanoseconds(from) && frame.stamp < to_nanoseconds(to);
    });
    for (FeatureFrame& frame : data.tracks[0]) {
      for (Feature& feature : frame.features)
        feature.id += frame.stamp > to_nanoseconds(from) ? 1'000'000 : 0;
    }
  }

  Validation navigate(std::string_view estimator) const {
    Validation result;
    result.given = {rig};
    result.as_given = run_with_restarts(find_estimator(estimator), input());
    result.integrity = integrity_of(result.as_given);
    result.tracks = {track_evidence(data.tracks[0])};
    result.findings = judge_navigation(result, input());
    return result;
  }

  /// Of the poses from that time on.
  TrajectoryErrors errors(const Validation& run, double from = 0,
                          Alignment alignment = Alignment::kRigid) const {
    PoseTrack track{run.as_given.trajectory.poses};
    std::erase_if(track.poses, [&](const StampedPose& at) { return to_seconds(at.stamp) < from; });
    return compare_trajectories(track, data.truth, alignment).value();
  }

  Rig rig = sim::example_rigs::mono();
  sim::WalkRecording data;
};

std::vector<std::string> codes_of(const Validation& run) {
  std::vector<std::string> codes;
  for (const Finding& finding : run.findings) codes.push_back(finding.code());
  return codes;
}

TEST(Start, FindsAnyGyroBiasAtItsFirstFrame) {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const Vec3 bias = (seed % 2 == 0 ? 0.2 : -0.2) * Vec3::Unit(static_cast<int>(seed % 3));
    SpoiltWalk walk({.seconds = 11, .reach = 0.3, .recording{seed, 10, {40, 0.3}, {{bias}}}});
    walk.drop_frames(-1, 6);
    const OdometryInput input = walk.input();
    const InitialState start =
        find_start(input, features::schedule_frames(input.rig, input.tracks), {}, {}).value();
    EXPECT_EQ(start.stamp, input.time_of({0, 0})) << seed;
    EXPECT_THAT(start.state.bias.gyro, MatrixNear(bias, 0.002)) << seed;
  }
}

class Recovery : public ::testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Each, Recovery, ::testing::Values("msckf", "window"),
                         [](const auto& test) { return test.param; });

TEST_P(Recovery, StartsAlmostAtRestBeforeACloseScene) {
  SpoiltWalk walk({.reach = 0.1, .recording{1, 10, {40, 0.3, 0.2, 0.4}, {{{0.02, -0.01, 0.04}}}}});
  walk.drop_frames(-1, 2.6);
  const Validation run = walk.navigate(GetParam());
  EXPECT_FALSE(run.as_given.initial.value().at_rest);
  EXPECT_THAT(codes_of(run), ::testing::IsEmpty());
  EXPECT_LT(walk.errors(run).position_rmse, 0.01);
}

TEST_P(Recovery, KeepsTheScaleInSlowMotion) {
  SpoiltWalk walk({.seconds = 40, .pace = 0.25});
  walk.drop_frames(-1, 22);
  const Validation run = walk.navigate(GetParam());
  EXPECT_THAT(codes_of(run), ::testing::IsEmpty());
  EXPECT_NEAR(walk.errors(run, 0, Alignment::kSimilarity).scale, 1, 0.05);
}

TEST_P(Recovery, KeepsTheScaleWithANoisyImu) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const SpoiltWalk walk({.seconds = 18, .imu_noise = 30, .recording{seed, 10, {50, 0.3}}});
    EXPECT_NEAR(walk.errors(walk.navigate(GetParam()), 0, Alignment::kSimilarity).scale, 1, 0.04)
        << seed;
  }
}

TEST_P(Recovery, StartsAgainAfterALongGapAndOnlyWarns) {
  SpoiltWalk walk({.seconds = 44, .imu_noise = 20});
  walk.drop_frames(7, 37);
  const Validation run = walk.navigate(GetParam());
  EXPECT_THAT(codes_of(run), ::testing::Contains("tracking-lost"));
  EXPECT_EQ(verdict_of(run.findings), Verdict::kWarn);
  EXPECT_FALSE(run.as_given.divergence);
  ASSERT_EQ(run.as_given.losses.size(), 1);
  EXPECT_NEAR(to_seconds(run.as_given.losses[0].stamp), 7, 0.2);
  EXPECT_NEAR(to_seconds(run.as_given.losses[0].restarted.value()), 37, 0.3);
  EXPECT_LT(walk.errors(run, 37).position_rmse, 0.1);
}

TEST_P(Recovery, ADivergenceWithNoExcuseFailsAndTheRestStillCounts) {
  SpoiltWalk walk({.seconds = 14});
  walk.data.imu.samples[1400].accel.x() = 1e5;
  const Validation run = walk.navigate(GetParam());
  EXPECT_THAT(codes_of(run), ::testing::Contains("diverged"));
  EXPECT_TRUE(run.as_given.divergence);
  ASSERT_EQ(run.as_given.losses.size(), 1);
  EXPECT_NEAR(to_seconds(run.as_given.losses[0].restarted.value()), 8.2, 0.3);
  EXPECT_LT(walk.errors(run, 8).position_rmse, 0.03);
}

TEST(Start, IsAFindingIfItIsLate) {
  SpoiltWalk walk({.seconds = 10});
  for (int i = 0; i < 50; ++i) walk.data.tracks[0][i].features.clear();
  EXPECT_THAT(codes_of(walk.navigate("msckf")), ::testing::ElementsAre("late-start"));
}

TEST(NoiseInMotion, ComesFromTheDataWhateverIsStated) {
  const SpoiltWalk walk({.seconds = 25, .imu_noise = 5});
  const ImuNoise truth = walk.rig.imus[0].noise.value();
  for (const double factor : {0.2, 1.0, 5.0}) {
    OdometryInput input = walk.input();
    input.rig.imus[0].noise->gyro_density *= factor;
    input.rig.imus[0].noise->accel_density /= factor;
    const ImuNoise found = with_noise_in_motion(input).rig.imus[0].noise.value();
    EXPECT_NEAR(std::log2(found.gyro_density / truth.gyro_density), 0, 0.75) << factor;
    EXPECT_NEAR(std::log2(found.accel_density / truth.accel_density), 0, 0.75) << factor;
  }
}

}  // namespace
}  // namespace boresight::vio
