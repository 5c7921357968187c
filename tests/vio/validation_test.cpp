#include "vio/validation/validation.h"

#include "sim/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/walks.h"
#include "tests/vio/filmed_walk.h"
#include "vio/validation/swapped_cameras.h"

namespace boresight::vio {
namespace {

using ::testing::IsEmpty;

Validation validate_on(const Rig& rig, const sim::WalkRecording& recording,
                       std::string_view estimator = "msckf") {
  return navigate_with({rig, recording.tracks, recording.imu.samples}, estimator,
                       {&recording.truth});
}

TEST(SwappedCameras, AreToldFromATurnedCamera) {
  Rig rig = sim::example_rigs::stereo();
  for (Camera& camera : rig.cameras) camera.timeshift = 0;
  std::vector<FeatureTracks> tracks = walk(rig, 10).tracks;
  EXPECT_FALSE(find_swapped_cameras(rig, tracks));
  for (const double degrees : {-8, -3, 3, 8}) {
    Rig turned = rig;
    turned.cameras[1].T_cam_body =
        Pose{so3::exp(Vec3(0, to_radians(degrees), 0))} * rig.cameras[1].T_cam_body;
    EXPECT_FALSE(find_swapped_cameras(turned, tracks)) << degrees;
  }
  std::swap(tracks[0], tracks[1]);
  EXPECT_EQ(find_swapped_cameras(rig, tracks).value().code(), "cameras-swapped");
}

/// What the filter and the optimiser must both do.
class Validations : public ::testing::TestWithParam<const char*> {
 protected:
  static Validation run(const Rig& rig, const sim::WalkRecording& recording) {
    return validate_on(rig, recording, GetParam());
  }
  static Odometry navigate(const Rig& rig, const sim::WalkRecording& recording) {
    return find_estimator(GetParam()).run({rig, recording.tracks, recording.imu.samples}, {}, {});
  }
};
INSTANTIATE_TEST_SUITE_P(Each, Validations, ::testing::Values("msckf", "window"),
                         [](const auto& test) { return test.param; });

TEST_P(Validations, ATrueCalibrationNavigatesAndPasses) {
  for (const Rig& rig :
       {sim::example_rigs::mono(), sim::example_rigs::stereo(), sim::example_rigs::fisheye()}) {
    const Validation validation =
        run(rig, walk(rig, 25,
                      {.frame_rate_hz = 10,
                       .tracks = {.features = 60, .noise_px = 0.3, .outlier_fraction = 0.05}}));
    EXPECT_TRUE(validation.as_given.initial->at_rest);
    EXPECT_LT(validation.errors->position_rmse, 0.03);
    EXPECT_LT(validation.errors->consistency->position_nees, 8);
    for (const Finding& finding : validation.findings) ADD_FAILURE() << finding.message;
  }
}

TEST_P(Validations, OneCameraStaysHonestThroughAGentleStart) {
  const Rig rig = sim::example_rigs::mono();
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    EXPECT_LT(run(rig, walk(rig, 15, {seed, 10, {60, 0.3}})).errors->consistency->position_nees, 8)
        << seed;
  }
}

TEST_P(Validations, StartsInMotionWithALargeGyroBias) {
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const Rig rig = seed % 3 == 0 ? sim::example_rigs::stereo() : sim::example_rigs::mono();
    sim::WalkRecording recording = walk(
        rig, 16, {seed, 20, {40, 0.5}, {.initial_bias = {{0.05, -0.08, 0.03}, {0.1, -0.1, 0.05}}}});
    for (FeatureTracks& frames : recording.tracks)
      frames.erase(frames.begin(), frames.begin() + 140);
    const Odometry odometry = navigate(rig, recording);
    ASSERT_TRUE(odometry.initial);
    EXPECT_LT(to_seconds(odometry.initial->stamp - recording.tracks[0][0].stamp), 2);
    EXPECT_THAT(odometry.initial->state.bias.gyro, MatrixNear(Vec3(0.05, -0.08, 0.03), 0.005));
    EXPECT_LT(compare_trajectories(odometry.trajectory, recording.truth)->position_rmse, 0.06)
        << seed;
  }
}

TEST_P(Validations, NonsenseFailsWithACauseAndFiniteNumbers) {
  const Rig rig = sim::example_rigs::mono();
  const std::vector<std::function<void(sim::WalkRecording&)>> faults{
      [](sim::WalkRecording& r) {
        for (ImuSample& s : r.imu.samples) s.accel /= 9.81;
      },
      [](sim::WalkRecording& r) {
        for (ImuSample& s : r.imu.samples) s.gyro *= to_degrees(1);
      },
      [](sim::WalkRecording& r) {
        for (ImuSample& s : r.imu.samples) s = {s.stamp};
      },
      [](sim::WalkRecording& r) { r.imu.samples[1500].accel.x() = 1e200; },
      [](sim::WalkRecording& r) {
        for (FeatureFrame& frame : r.tracks[0]) frame.features.clear();
      }};
  for (std::size_t i = 0; i < faults.size(); ++i) {
    sim::WalkRecording recording = walk(rig, 15);
    faults[i](recording);
    const Validation validation = run(rig, recording);
    EXPECT_EQ(verdict_of(validation.findings), Verdict::kFail) << i;
    for (const StampedPose& at : validation.as_given.trajectory.poses)
      ASSERT_TRUE(at.pose.matrix().allFinite()) << i;
  }
}

TEST_P(Validations, RidesOutGapsAndCamerasThatFireInTurn) {
  const Rig rig = sim::example_rigs::stereo();
  sim::WalkRecording recording = walk(rig, 20, {.frame_rate_hz = 20, .tracks = {50, 0.3}});
  for (std::size_t camera = 0; camera < 2; ++camera) {
    std::size_t index = 0;
    std::erase_if(recording.tracks[camera], [&](const FeatureFrame&) {
      ++index;
      return index % 2 == camera || (index > 200 && index < 220);
    });
  }
  recording.imu.samples.erase(recording.imu.samples.begin() + 3000,
                              recording.imu.samples.begin() + 3040);
  const Validation validation = run(rig, recording);
  EXPECT_THAT(failures(validation.findings), IsEmpty());
  EXPECT_LT(validation.errors->position_rmse, 0.05);
}

TEST_P(Validations, UsesTheLineDelay) {
  Rig truth = sim::example_rigs::mono();
  sim::WalkRecording recording = walk(truth, 20, {.frame_rate_hz = 20, .tracks = {60, 0.1}});
  truth.cameras[0].line_delay = 8e-5;
  roll_shutter(recording.tracks[0], truth.cameras[0].size, truth.cameras[0].line_delay);
  const auto error = [&](const Rig& rig) {
    const Odometry odometry = navigate(rig, recording);
    return compare_trajectories(odometry.trajectory, recording.truth).value().position_rmse;
  };
  const double informed = error(truth);
  EXPECT_LT(informed, 0.03);
  Rig ideal = truth;
  ideal.cameras[0].line_delay = 0;
  EXPECT_GT(error(ideal), 1.5 * informed);
}

TEST_P(Validations, BlindSpansAreNamed) {
  const Rig rig = sim::example_rigs::stereo();
  sim::WalkRecording recording = walk(rig, 20);
  for (int i = 80; i < 120; ++i) recording.tracks[0][i].features.clear();
  recording.tracks[1].erase(recording.tracks[1].begin() + 100, recording.tracks[1].begin() + 150);
  const Validation validation = run(rig, recording);
  const auto expect_span = [&](const std::vector<TimeSpan>& spans, double from, double to) {
    ASSERT_EQ(spans.size(), 1);
    EXPECT_NEAR(validation.time_of(spans[0].from), from, 0.4);
    EXPECT_NEAR(validation.time_of(spans[0].to), to, 0.4);
  };
  expect_span(validation.integrity.blind[0], 8, 12);
  expect_span(validation.integrity.blind[1], 10, 15);
  expect_span(validation.integrity.unaided, 10, 12);
  EXPECT_EQ(verdict_of(validation.findings), Verdict::kWarn);
}

}  // namespace
}  // namespace boresight::vio
