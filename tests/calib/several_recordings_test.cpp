#include "tests/calib/simulated.h"
#include "tests/support/matchers.h"

namespace boresight::calib {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

const targets::Checkerboard kLensBoard{9, 6, 0.06, 0.06};

/// Far from the board and square on to it, so that it says little of the lenses.
CalibrationInput brisk(const Rig& rig, std::uint64_t seed = 1) {
  CalibrationInput input = record(rig, {.seed = seed,
                                        .motion = {.duration = 12,
                                                   .distance = 2.5,
                                                   .turn = Vec3(0.2, 0.2, 0.5),
                                                   .shift = {0.08, 0.08, 0.08},
                                                   .face_target = false},
                                        .frames = {{10}}});
  input.name = "brisk";
  return input;
}

FurtherRecording stills(const Rig& rig, std::uint64_t seed = 50) {
  FurtherRecording further{
      record(rig, {.seed = seed, .motion = {.duration = 40}, .frames = {{1}}}, kLensBoard), {0, 1}};
  further.input.imus.clear();
  further.input.name = "stills";
  further.places.resize(rig.cameras.size());
  return further;
}

VecX lens_sigmas(const Calibration& calibration, std::size_t camera) {
  return calibration.covariance
      .sigmas(parameter_names::lens(camera, calibration.rig.cameras[camera].lens))
      .value();
}

TEST(SeveralRecordings, GiveWhatNeitherGivesAlone) {
  const Rig rig = sim::example_rigs::stereo();
  CalibrationInput input = brisk(rig);
  const CalibrationResult alone = calibrate(input, kRadtan);
  EXPECT_THAT(finding_text(alone, "poor-coverage"), testing::Ne("none"));
  input.further = {stills(rig)};
  const CalibrationResult both = calibrate(input);
  EXPECT_EQ(finding_text(both, "poor-coverage"), "none");
  EXPECT_THAT(finding_text(both, "recordings-joined"), HasSubstr("brisk, stills"));
  expect_truth(both, rig, 0.1, 4e-3, 2e-4);
  const Calibration of_stills = calibrate(input.further[0].input).calibration;
  for (const std::size_t camera : {0, 1}) {
    EXPECT_LE(
        lens_sigmas(both.calibration, camera)
            .cwiseQuotient(
                lens_sigmas(of_stills, camera).cwiseMin(lens_sigmas(alone.calibration, camera)))
            .maxCoeff(),
        1.001);
  }
}

TEST(SeveralRecordings, HaveSigmasThatCoverTheirErrors) {
  const Rig rig = sim::example_rigs::mono();
  constexpr int kSeeds = 8;
  Vec2 squares = Vec2::Zero();
  for (int seed = 1; seed <= kSeeds; ++seed) {
    CalibrationInput input = brisk(rig, seed);
    input.further = {stills(rig, 50 + seed)};
    const Calibration found = calibrate(input, kRadtan).calibration;
    const Camera& camera = found.rig.cameras[0];
    squares +=
        Vec2((camera.lens.parameters() - rig.cameras[0].lens.parameters())
                     .cwiseQuotient(lens_sigmas(found, 0))
                     .squaredNorm() /
                 8,
             camera.T_cam_body.minus(rig.cameras[0].T_cam_body)
                     .cwiseQuotient(found.covariance.sigmas(parameter_names::pose(0)).value())
                     .squaredNorm() /
                 6);
  }
  for (const double rms : Vec2((squares / kSeeds).cwiseSqrt()))
    EXPECT_THAT(rms, testing::AllOf(testing::Gt(0.5), testing::Lt(1.5)));
}

TEST(SeveralRecordings, OfARigThatChangedAreNotJoined) {
  const Rig rig = sim::example_rigs::stereo();
  Rig knocked = rig;
  knocked.cameras[1].T_cam_body =
      Pose{so3::exp(Vec3(0, 0, to_radians(0.6)))} * rig.cameras[1].T_cam_body;
  Rig refocused = rig;
  VecX lens = rig.cameras[0].lens.parameters();
  lens.head<2>() *= 1.015;
  refocused.cameras[0].lens = rig.cameras[0].lens.with_parameters(lens);
  for (const auto& [changed, subject] :
       {std::pair(knocked, "cam1's orientation"), {refocused, "cam0's focal length"}}) {
    CalibrationInput input = record(rig, {.motion = {.duration = 12}, .frames = {{10}}});
    input.further = {stills(changed)};
    const CalibrationResult result = calibrate(input, kRadtan);
    EXPECT_THAT(finding_text(result, "rig-changed-between-recordings"),
                testing::AllOf(StartsWith("fail"), HasSubstr(subject)));
    EXPECT_FALSE(result.recordings.at(1).is_used);
    expect_truth(result, rig, 0.1, 3e-3);
  }
}

TEST(SeveralRecordings, EachKeepATimeShiftOfTheirOwn) {
  const Rig rig = sim::example_rigs::mono();
  Rig restarted = rig;
  restarted.cameras[0].timeshift += 0.004;
  CalibrationInput input = record(rig, {.motion = {.duration = 12}, .frames = {{10}}});
  input.further = {
      {record(restarted, {.seed = 2, .motion = {.duration = 12}, .frames = {{10}}}), {0}}};
  const CalibrationResult result = calibrate(input, kRadtan);
  EXPECT_THAT(finding_text(result, "timeshift-changed"), StartsWith("warn"));
  expect_truth(result, rig, 0.1, 3e-3);
  const auto sigmas = [](const Calibration& own) {
    return own.covariance.sigmas(parameter_names::pose(0)).value();
  };
  EXPECT_LT(
      sigmas(result.calibration).cwiseQuotient(sigmas(result.recordings[0].calibration)).maxCoeff(),
      0.9);
}

TEST(SeveralRecordings, MayShowTheBoardToOneCameraAfterAnother) {
  const Rig rig = sim::example_rigs::stereo();
  CalibrationInput input = brisk(rig);
  input.further = {stills(rig)};
  for (View& view : input.further[0].input.cameras[1].views) view.stamp += to_nanoseconds(100);
  const CalibrationResult result = calibrate(input, kRadtan);
  EXPECT_THAT(finding_text(result, "recordings-joined"), HasSubstr("stills (cam0), stills (cam1)"));
  EXPECT_NEAR(result.calibration.rig.cameras[1].lens.focal_length(),
              rig.cameras[1].lens.focal_length(), 1);
}

TEST(SeveralRecordings, DoWithoutOneThatCannotBeSolved) {
  const Rig rig = sim::example_rigs::mono();
  CalibrationInput input = record(rig, {.motion = {.duration = 12}, .frames = {{10}}});
  input.further = {stills(rig)};
  input.further[0].input.cameras[0].views.resize(2);
  const CalibrationResult result = calibrate(input, kRadtan);
  EXPECT_THAT(finding_text(result, "recording-not-used"), StartsWith("warn: stills was left out"));
  expect_truth(result, rig, 0.1, 3e-3);
}

}  // namespace
}  // namespace boresight::calib
