#include <functional>

#include "calib/calibrate_scene.h"
#include "calib/compare/check.h"
#include "models/calibration_change.h"
#include "sim/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/walks.h"

namespace boresight::calib {
namespace {

using ::testing::Contains;
using ::testing::Field;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

CalibrationInput input_of(const Rig& truth, const sim::WalkRecording& recording, bool has_imu) {
  CalibrationInput input;
  if (has_imu) input.imus = {{{}, recording.imu.samples}};
  for (const Camera& camera : truth.cameras)
    input.cameras.push_back({camera.name, camera.topic, camera.size});
  return input;
}

/// Of the rig, only the images' sizes are passed on.
CalibrationResult calibrated(const Rig& truth, const sim::WalkRecording& recording,
                             bool has_imu = true) {
  const CalibrationInput input = input_of(truth, recording, has_imu);
  return calibrate_on_scene(input, {find_rough_rig(input, {}, recording.tracks), recording.tracks});
}

/// The message of the error, or those of the failures.
std::string refusal(const Rig& truth, const sim::WalkRecording& recording) {
  std::string said;
  try {
    for (const Finding& finding : calibrated(truth, recording).findings)
      said += finding.severity == Severity::kFail ? finding.message : "";
  } catch (const Error& error) {
    said = error.what();
  }
  return said;
}

TEST(NoBoard, FindsAnyRigFromNoGuessWithinItsSigmas) {
  std::uint64_t seed = 0;
  for (Rig rig :
       {sim::example_rigs::mono(), sim::example_rigs::stereo(), sim::example_rigs::fisheye()}) {
    SCOPED_TRACE(++seed);
    sim::Random random(seed);
    const Pose T_old_new{so3::exp(random.normal_vector<3>(1.5)), random.normal_vector<3>(0.04)};
    for (Camera& camera : rig.cameras) {
      camera.T_cam_body = camera.T_cam_body * T_old_new;
      camera.timeshift = 0.04 * static_cast<double>(seed) - 0.09;
    }
    const CalibrationResult result = calibrated(
        rig, walk(rig, 25, {seed, 10, {.features = 60, .noise_px = 0.3, .outlier_fraction = 0.1}}));
    EXPECT_THAT(failures(result.findings), IsEmpty());
    EXPECT_EQ(result.source, Source::kScene);
    EXPECT_THAT(result.calibration.rig.cameras[0].T_cam_body,
                PoseNear(rig.cameras[0].T_cam_body, 0.2, 0.015));
    for (const ParameterChange& change : parameter_changes({rig}, result.calibration))
      EXPECT_LT(change.size(), 4.5 * change.joint_sigma()) << change.subject();
  }
}

TEST(NoBoard, PlacesCamerasThatShareNoView) {
  Rig rig = sim::example_rigs::stereo();
  rig.cameras[1].T_cam_body = Pose{so3::exp(Vec3(0, kPi, 0))} * rig.cameras[1].T_cam_body;
  const Rig found = calibrated(rig, walk(rig)).calibration.rig;
  EXPECT_THAT(found.T_a_b(1, 0), PoseNear(rig.T_a_b(1, 0), 0.25, 0.015));
  EXPECT_THAT(found.cameras[0].overlaps, IsEmpty());
}

TEST(NoBoard, WithNoImuGivesTheRigUpToScaleAndChecksIt) {
  const Rig rig = sim::example_rigs::stereo();
  const sim::WalkRecording recording = walk(rig);
  const CalibrationResult result = calibrated(rig, recording, false);
  const Rig& found = result.calibration.rig;
  EXPECT_TRUE(found.lacks_unit());
  EXPECT_THAT(result.findings, Contains(::testing::Property(&Finding::code, "no-unit")));
  EXPECT_THAT(failures(result.findings), IsEmpty());
  const Pose truth = rig.T_a_b(1, 0);
  EXPECT_THAT(found.T_a_b(1, 0), PoseNear(Pose{truth.R, truth.t.normalized()}, 0.15, 0.03));
  EXPECT_NEAR(found.cameras[0].lens.focal_length(), rig.cameras[0].lens.focal_length(), 2);
  EXPECT_THAT(failures(check_on_scene(result.calibration, input_of(rig, recording, false),
                                      recording.tracks, {}, {})
                           .findings),
              IsEmpty());
}

TEST(NoBoard, NamesWhatTheMotionLeavesUndetermined) {
  const Rig rig = sim::example_rigs::mono();
  const auto on_the_spot = [](double t) {
    return Pose{so3::exp(0.4 * Vec3(std::sin(1.7 * t), std::sin(2.3 * t), std::sin(2.9 * t))) *
                kLevel};
  };
  const auto driving = [](double t) {
    return Pose{so3::exp(Vec3(0, 0, 0.6 * std::sin(1.7 * t) + 0.3 * std::sin(2.9 * t))) * kLevel,
                {std::sin(0.9 * t), 0.7 * std::sin(1.3 * t), 0}};
  };
  EXPECT_THAT(refusal(rig, moving_as(rig, [](double) { return Pose{kLevel}; })),
              HasSubstr("hardly"));
  EXPECT_THAT(refusal(rig, moving_as(rig, on_the_spot)), HasSubstr("on the spot"));
  EXPECT_THAT(refusal(rig, moving_as(rig, driving)), HasSubstr("height"));
}

TEST(NoBoard, TheGateStaysShutForARecordingAtRest) {
  const Rig rig = sim::example_rigs::mono();
  const sim::WalkRecording rest = moving_as(rig, [](double) { return Pose{kLevel}; });
  EXPECT_THAT([&] { check_on_scene({rig}, input_of(rig, rest, true), rest.tracks); },
              FailsWith("hardly moved"));
}

TEST(NoBoard, NamesABlankWallAndADistantScene) {
  const Rig rig = sim::example_rigs::mono();
  EXPECT_THAT(refusal(rig, walk(rig, 15, {.frame_rate_hz = 10, .tracks = {2}})),
              HasSubstr("texture"));
  const CalibrationResult distant =
      calibrated(rig, walk(rig, 20, {.frame_rate_hz = 10, .tracks = {60, 0.3, 300, 900}}));
  EXPECT_THAT(distant.findings, Contains(Field(&Finding::message, HasSubstr("away"))));
  EXPECT_NE(verdict_of(distant.findings), Verdict::kPass);
}

TEST(NoBoard, NeverPassesAnImuWithAWrongSignOrUnit) {
  const Rig rig = sim::example_rigs::mono();
  const std::vector<std::function<void(ImuSample&)>> faults{
      [](ImuSample& s) { s.accel = -s.accel; }, [](ImuSample& s) { s.gyro.x() = -s.gyro.x(); },
      [](ImuSample& s) { s.gyro *= 2; }};
  for (std::size_t i = 0; i < faults.size(); ++i) {
    sim::WalkRecording recording = walk(rig, 20);
    std::ranges::for_each(recording.imu.samples, faults[i]);
    EXPECT_NE(refusal(rig, recording), "") << i;
  }
}

}  // namespace
}  // namespace boresight::calib
