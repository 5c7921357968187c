#include "vio/validation/validation.h"

#include "sim/example_rigs.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "sim/walks.h"
#include "tests/support/matchers.h"
#include "vio/validation/swapped_cameras.h"

namespace boresight::vio {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;
using ::testing::Property;

sim::WalkRecording walk(const Rig& rig, double seconds = 25,
                        const sim::WalkRecordingOptions& options = {.frame_rate_hz = 10,
                                                                    .tracks = {60, 0.3}}) {
  const sim::SplineMotion motion(
      sim::walk_round_a_room(rig.cameras[0], seconds, sim::Random(options.seed)), "");
  return sim::simulate_walk(rig, motion, motion.start(), options);
}

Validation validate_on(const Rig& rig, const sim::WalkRecording& recording,
                       std::string_view estimator = "msckf") {
  return validate({rig, recording.tracks, recording.imu.samples}, {}, find_estimator(estimator),
                  {&recording.truth});
}

std::vector<std::string> failures(const Validation& validation) {
  std::vector<std::string> codes;
  for (const Finding& finding : validation.findings) {
    if (finding.severity == Severity::kFail) codes.push_back(finding.code());
  }
  return codes;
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

TEST_P(Validations, EachWrongParameterIsNamedAndCorrected) {
  const Rig truth = sim::example_rigs::mono();
  const sim::WalkRecording recording = walk(truth);
  const std::vector<std::pair<std::string, std::function<void(Camera&)>>> faults{
      {"wrong-rotation",
       [](Camera& c) { c.T_cam_body.R = so3::exp(Vec3(0.02, 0.02, 0.02)) * c.T_cam_body.R; }},
      {"wrong-rotation",
       [](Camera& c) { c.T_cam_body.R = c.T_cam_body.R * so3::exp(Vec3(0, kPi / 2, 0)); }},
      {"wrong-translation", [](Camera& c) { c.T_cam_body.t.x() += 0.06; }},
      {"wrong-timeshift", [](Camera& c) { c.timeshift += 0.015; }},
      {"wrong-timeshift", [](Camera& c) { c.timeshift -= 0.3; }},
      {"wrong-focal-length",
       [](Camera& c) {
         VecX parameters = c.lens.parameters();
         parameters.head<2>() *= 1.03;
         c.lens = c.lens.with_parameters(parameters);
       }},
      {"inverted-transform", [](Camera& c) { c.T_cam_body = c.T_cam_body.inverse(); }}};
  for (const auto& [code, spoil] : faults) {
    SCOPED_TRACE(code);
    Rig rig = truth;
    spoil(rig.cameras[0]);
    const Validation validation = run(rig, recording);
    EXPECT_THAT(failures(validation), Contains(code));
    EXPECT_THAT(
        failures(validation),
        Contains(::testing::StartsWith("wrong-")).Times(code.starts_with("wrong-") ? 1 : 0));
    ASSERT_TRUE(validation.refined);
    EXPECT_THAT(validation.refined->rig.cameras[0].T_cam_body,
                PoseNear(truth.cameras[0].T_cam_body, 0.25, 0.015));
    EXPECT_NEAR(validation.refined->rig.cameras[0].timeshift, truth.cameras[0].timeshift, 1e-3);
  }
}

TEST_P(Validations, MotionThatCannotTestAParameterDoesNotPassIt) {
  const Rig rig = sim::example_rigs::stereo();
  for (const double reach : {0.0, 0.5}) {
    PoseTrack slide;
    for (int i = 0; i < 300; ++i) {
      slide.poses.push_back({to_nanoseconds(0.05 * i),
                             {Mat3::Identity(), reach * Vec3(std::sin(0.06 * i), std::sin(0.08 * i),
                                                             std::sin(0.1 * i))}});
    }
    const Validation validation =
        run(rig, sim::simulate_walk(rig, sim::SplineMotion(slide, ""), 0,
                                    {.frame_rate_hz = 10, .tracks = {40}}));
    EXPECT_THAT(validation.findings, Contains(Property(&Finding::code, "untested-translation")));
    EXPECT_THAT(failures(validation), IsEmpty());
    EXPECT_LT(validation.errors->position_rmse, 0.03);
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
  EXPECT_THAT(failures(validation), IsEmpty());
  EXPECT_LT(validation.errors->position_rmse, 0.05);
}

TEST_P(Validations, UsesTheLineDelay) {
  Rig truth = sim::example_rigs::mono();
  sim::WalkRecording recording = walk(truth, 20, {.frame_rate_hz = 20, .tracks = {60, 0.1}});
  // Each feature moves on along its track until its row is exposed.
  truth.cameras[0].line_delay = 8e-5;
  const FeatureTracks global = recording.tracks[0];
  for (std::size_t i = 1; i + 1 < global.size(); ++i) {
    std::vector<Feature>& features = recording.tracks[0][i].features;
    features.clear();
    for (const Feature& feature : global[i].features) {
      const auto before = std::ranges::find(global[i - 1].features, feature.id, &Feature::id);
      const auto after = std::ranges::find(global[i + 1].features, feature.id, &Feature::id);
      if (before == global[i - 1].features.end() || after == global[i + 1].features.end()) continue;
      const Vec2 speed = (after->pixel - before->pixel) * 10;
      features.push_back({feature.id, feature.pixel + speed * 8e-5 * (feature.pixel.y() - 239.5)});
    }
  }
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

TEST(Validation, AllEstimatorsAgreeOnATrueCalibrationAndSurviveNonsense) {
  const Rig rig = sim::example_rigs::mono();
  sim::WalkRecording recording = walk(rig, 20);
  const auto run_all = [&] {
    return validate_by_all({rig, recording.tracks, recording.imu.samples}, {}, {&recording.truth});
  };
  const std::vector<Validation> runs = run_all();
  ASSERT_EQ(runs.size(), 4);
  for (const Validation& run : runs)
    EXPECT_LT(run.errors.value().position_rmse, 0.03) << run.estimator;
  EXPECT_THAT(runs[0].findings,
              ::testing::ElementsAre(Property(&Finding::code, "estimator-left-out")));

  recording.imu.samples[1500].accel.x() = 1e200;
  for (const Validation& run : run_all()) {
    EXPECT_THAT(failures(run), Contains("diverged")) << run.estimator;
    for (const StampedPose& at : run.trajectory().poses) ASSERT_TRUE(at.pose.matrix().allFinite());
  }
}

TEST(Validation, StereoAloneNavigatesAndTestsWhatItCan) {
  Rig rig = sim::example_rigs::stereo();
  sim::WalkRecording recording = walk(rig, 15);
  rig.imus.clear();
  recording.imu.samples.clear();
  const Validation sound = validate_on(rig, recording, "window");
  EXPECT_LT(sound.errors.value().position_rmse, 0.03);
  EXPECT_THAT(sound.findings, ::testing::ElementsAre(Property(&Finding::code, "stereo-alone")));
  rig.cameras[1].T_cam_body =
      Pose{so3::exp(Vec3(0, to_radians(1.5), 0))} * rig.cameras[1].T_cam_body;
  EXPECT_THAT(failures(validate_on(rig, recording, "window")), Contains("wrong-stereo-rotation"));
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
