#include <functional>

#include "calib/scene/judgement.h"
#include "sim/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/walks.h"

namespace boresight::calib {
namespace {

using ::testing::Contains;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

constexpr ChangeLimits kSceneLimits{.warn = {0.5, 15, 2, 0.8, 0.75, 0.5, 3, 4},
                                    .fail = {1, 30, 5, 1.5, 1.5, 1, 6, 10},
                                    .has_rough_sigmas = true};

RefitEvidence refit_of(const Rig& rig, const sim::WalkRecording& recording) {
  const RefitStart start = find_refit_start({rig, recording.tracks, recording.imu.samples});
  return judge_refit({rig}, start, refit_on_scene(start, recording.tracks), kSceneLimits);
}

std::vector<std::string> codes_in(const RefitEvidence& evidence) {
  std::vector<std::string> codes;
  for (const Finding& finding : evidence.findings) codes.push_back(finding.code());
  return codes;
}

void change_lens(Camera& camera, const std::function<void(VecX&)>& change) {
  VecX parameters = camera.lens.parameters();
  change(parameters);
  camera.lens = camera.lens.with_parameters(parameters);
}

TEST(SceneRefit, PassesATrueCalibrationWithinItsSigmasAtAnyGyroBias) {
  std::uint64_t seed = 0;
  for (const Rig& rig :
       {sim::example_rigs::mono(), sim::example_rigs::stereo(), sim::example_rigs::fisheye()}) {
    ++seed;
    const RefitEvidence evidence =
        refit_of(rig, walk(rig, 25,
                           {seed,
                            10,
                            {.features = 60, .noise_px = 0.3, .outlier_fraction = 0.05},
                            {.initial_bias = {{0.12, -0.15, 0.05}, {0.2, -0.1, 0.15}}}}));
    EXPECT_THAT(codes_in(evidence), IsEmpty()) << seed;
    ASSERT_FALSE(evidence.changes.empty());
    for (const ParameterChange& change : evidence.changes)
      EXPECT_LT(change.size(), 4.5 * change.joint_sigma()) << change.subject() << seed;
  }
}

TEST(SceneRefit, NamesEachWrongParameterAloneAndCorrectsIt) {
  const Rig truth = sim::example_rigs::mono();
  const sim::WalkRecording recording = walk(truth, 20);
  const auto turn = [](const Vec3& angle) {
    return [angle](Camera& c) { c.T_cam_body.R = so3::exp(angle) * c.T_cam_body.R; };
  };
  const std::vector<std::pair<std::string, std::function<void(Camera&)>>> faults{
      {"wrong-rotation", turn({0.02, 0.02, 0.02})},
      {"wrong-rotation", turn({0, kPi / 2, 0})},
      {"wrong-translation", [](Camera& c) { c.T_cam_body.t.x() += 0.05; }},
      {"wrong-timeshift", [](Camera& c) { c.timeshift += 0.015; }},
      {"wrong-timeshift", [](Camera& c) { c.timeshift -= 2.3; }},
      {"wrong-focal-length",
       [](Camera& c) { change_lens(c, [](VecX& p) { p.head<2>() *= 1.03; }); }},
      {"wrong-principal-point", [](Camera& c) { change_lens(c, [](VecX& p) { p[2] += 16; }); }},
      {"inverted-transform", [](Camera& c) { c.T_cam_body = c.T_cam_body.inverse(); }}};
  for (const auto& [code, spoil] : faults) {
    SCOPED_TRACE(code);
    Rig rig = truth;
    spoil(rig.cameras[0]);
    const RefitEvidence evidence = refit_of(rig, recording);
    EXPECT_THAT(codes_in(evidence), ElementsAre(code));
    EXPECT_THAT(failures(evidence.findings), ElementsAre(code));
    const Camera found = evidence.refined.value().rig.cameras[0];
    EXPECT_THAT(found.T_cam_body, PoseNear(truth.cameras[0].T_cam_body, 0.25, 0.015));
    EXPECT_NEAR(found.timeshift, truth.cameras[0].timeshift, 1e-3);
  }
}

TEST(SceneRefit, BlamesOnlyTheCameraThatTurned) {
  Rig rig = sim::example_rigs::stereo();
  const sim::WalkRecording recording = walk(rig, 15);
  rig.cameras[1].T_cam_body = Pose{so3::exp(Vec3(0.03, 0.04, 0))} * rig.cameras[1].T_cam_body;
  const Findings findings = refit_of(rig, recording).findings;
  EXPECT_THAT(failures(findings), Contains("wrong-rotation"));
  for (const Finding& finding : findings) {
    if (finding.severity != Severity::kFail) continue;
    EXPECT_THAT(finding.message, StartsWith("cam1"));
  }
}

TEST(SceneRefit, ComparesPosesAfterTheTurnThatAPrincipalPointImplies) {
  Rig rig = sim::example_rigs::mono();
  const sim::WalkRecording recording = walk(rig, 20);
  Camera& camera = rig.cameras[0];
  const double angle = to_radians(0.65);
  change_lens(camera, [&](VecX& p) { p[2] += angle * p[0]; });
  camera.T_cam_body = Pose{so3::exp(Vec3(0, -angle, 0))} * camera.T_cam_body;
  const RefitEvidence evidence = refit_of(rig, recording);
  EXPECT_THAT(codes_in(evidence), IsEmpty());
  EXPECT_LT(evidence.changes.front().size(), 0.2);
}

TEST(SceneRefit, NamesTheLensWhenItIsTheLens) {
  Rig rig = sim::example_rigs::mono();
  const sim::WalkRecording recording = walk(rig, 20);
  change_lens(rig.cameras[0], [](VecX& p) { p[4] += 0.04; });
  EXPECT_THAT(codes_in(refit_of(rig, recording)), ElementsAre("lens-misfit"));
}

TEST(SceneRefit, NamesARollingShutterAndJudgesOneThatIsStated) {
  constexpr double kLineDelay = 6e-5;
  Rig rig = sim::example_rigs::mono();
  sim::WalkRecording recording = walk(rig, 20, {.frame_rate_hz = 20, .tracks = {60, 0.1}});
  roll_shutter(recording.tracks[0], rig.cameras[0].size, kLineDelay);
  const RefitEvidence evidence = refit_of(rig, recording);
  EXPECT_THAT(codes_in(evidence), ElementsAre("rolling-shutter"));
  EXPECT_NEAR(evidence.refined.value().rig.cameras[0].line_delay, kLineDelay, 0.05 * kLineDelay);
  rig.cameras[0].line_delay = kLineDelay;
  EXPECT_THAT(codes_in(refit_of(rig, recording)), IsEmpty());
  rig.cameras[0].line_delay = kLineDelay / 2;
  EXPECT_THAT(codes_in(refit_of(rig, recording)), ElementsAre("wrong-line-delay"));
}

TEST(SceneRefit, WhatTheMotionDoesNotDetermineIsUntestedAndNeverWrong) {
  for (const Rig& rig : {sim::example_rigs::mono(), sim::example_rigs::stereo()}) {
    for (const double reach : {0.0, 0.5}) {
      const RefitEvidence evidence = refit_of(
          rig, moving_as(rig, [&](double t) {
            return Pose{kLevel,
                        reach * Vec3(std::sin(1.2 * t), std::sin(1.6 * t), std::sin(2 * t))};
          }));
      EXPECT_THAT(codes_in(evidence), Contains("untested-translation"));
      EXPECT_THAT(codes_in(evidence), Each(StartsWith("untested-")));
    }
  }
}

TEST(SceneRefit, AVehiclesHeightIsUntestedAndHidesNoOtherError) {
  Rig rig = sim::example_rigs::mono();
  const sim::WalkRecording recording = moving_as(rig, [](double t) {
    return Pose{so3::exp(Vec3(0, 0, 0.6 * std::sin(1.7 * t) + 0.3 * std::sin(2.9 * t))) * kLevel,
                {std::sin(0.9 * t), 0.7 * std::sin(1.3 * t), 0}};
  });
  rig.cameras[0].T_cam_body.t.y() += 0.1;
  const RefitEvidence evidence = refit_of(rig, recording);
  EXPECT_THAT(codes_in(evidence), Each(StartsWith("untested-")));
  EXPECT_THAT(evidence.findings,
              Contains(::testing::Field(&Finding::message, HasSubstr("height"))));
  rig.cameras[0].T_cam_body.t.x() += 0.06;
  EXPECT_THAT(failures(refit_of(rig, recording).findings), ElementsAre("wrong-translation"));
}

TEST(SceneRefit, RotationAloneNamesTheTimeOffsetIfTheRefitFails) {
  Rig rig = sim::example_rigs::mono();
  const sim::WalkRecording recording = walk(rig, 20);
  rig.cameras[0].timeshift += 0.05;
  const RefitStart start = find_refit_start({rig, recording.tracks, recording.imu.samples});
  const RefitEvidence evidence = judge_refit({rig}, start, {.failure = "it broke"}, kSceneLimits);
  ASSERT_THAT(codes_in(evidence), ElementsAre("wrong-timeshift", "untested-calibration"));
  EXPECT_NEAR(evidence.changes.at(0).change[0], -50, 2);
}

TEST(SceneRefit, VibrationAndAnImusScaleErrorsAreNotBlamedOnTheCamera) {
  const Rig rig = sim::example_rigs::mono();
  sim::WalkRecording recording = walk(rig, 25);
  for (ImuSample& sample : recording.imu.samples) {
    const double shake = std::sin(2 * kPi * 43 * to_seconds(sample.stamp));
    sample.gyro = sample.gyro.cwiseProduct(Vec3(1.02, 0.985, 1.01)) + shake * Vec3(0.1, 0.05, 0.02);
    sample.accel = sample.accel.cwiseProduct(Vec3(0.98, 1.02, 1.01)) + shake * Vec3(1, 2, 3);
  }
  EXPECT_THAT(codes_in(refit_of(rig, recording)), IsEmpty());
}

TEST(SceneRefit, FindsTheSizeOfATableTopAndOfAStreet) {
  const Rig rig = sim::example_rigs::mono();
  for (const double size : {0.1, 5.0}) {
    PoseTrack path = sim::walk_round_a_room(rig.cameras[0], 20, sim::Random(4));
    for (StampedPose& at : path.poses) at.pose.t *= size;
    const sim::SplineMotion motion(path, "");
    const RefitEvidence evidence = refit_of(
        rig, sim::simulate_walk(rig, motion, motion.start(),
                                {.frame_rate_hz = 10, .tracks = {60, 0.3, 2 * size, 7 * size}}));
    EXPECT_THAT(failures(evidence.findings), IsEmpty()) << size;
    EXPECT_LT(evidence.cameras.at(0).rms_px, 0.5) << size;
  }
}

TEST(ImuSignal, LowPassKeepsSlowMotionInPlaceAndDropsVibration) {
  for (const int rate : {100, 200, 1000}) {
    std::vector<ImuSample> samples;
    const auto slow = [](double t) { return std::sin(2 * kPi * 2 * t); };
    for (int i = 0; i < 5 * rate; ++i) {
      const double t = 1.0 * i / rate;
      samples.push_back({to_nanoseconds(t), Vec3::Constant(slow(t) + std::sin(2 * kPi * 11 * t))});
    }
    const ImuSignal smooth = ImuSignal(samples).low_passed(6, 0.025).value();
    EXPECT_GT(smooth.duration(), 4);
    for (const ImuReading& reading : smooth.readings())
      ASSERT_NEAR(reading.gyro.x(), slow(to_seconds(smooth.stamp_of(reading.time))), 0.003) << rate;
  }
}

}  // namespace
}  // namespace boresight::calib
