#include <tbb/task_arena.h>

#include "tests/calib/simulated.h"
#include "tests/support/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/noiseless.h"
#include "tests/support/numeric.h"

namespace boresight::calib {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;

/// Removes what was stamped between two times, in seconds from the recording's start.
template <class Stamped>
void cut(std::vector<Stamped>& items, double from, double to) {
  std::erase_if(items, [&](const Stamped& item) {
    const double time = to_seconds(item.stamp - sim::BoardRecordingOptions().start);
    return from < time && time < to;
  });
}

TEST(Inertial, NoiselessDataGiveTheTruth) {
  const Rig rig = sim::example_rigs::stereo();
  const sim::BoardRecording recording =
      sim::simulate_board_recording(rig, targets::AprilGrid{}, noiseless({}));
  const CalibrationResult result = calibrate(input_from(recording), kRadtan);
  expect_truth(result, rig, 1e-4, 1e-5, 1e-6);
  EXPECT_THAT(result.imus[0].gravity, MatrixNear(recording.gravity, 1e-4));
  EXPECT_THAT(result.imus[0].samples[100].bias.accel,
              MatrixNear(recording.imu.biases[100].accel, 1e-4));
}

TEST(Inertial, AGoodRecordingPassesAndShowsItsNoise) {
  for (const Rig& rig : {sim::example_rigs::stereo(), sim::example_rigs::fisheye()}) {
    const CalibrationResult result = calibrate(record(rig));
    expect_truth(result, rig);
    EXPECT_THAT(codes(result.findings), IsEmpty());
    EXPECT_NEAR(result.imus[0].noise_seen.gyro_density / rig.imus[0].noise->gyro_density, 1, 0.05);
    EXPECT_NEAR(result.imus[0].noise_seen.accel_density / rig.imus[0].noise->accel_density, 1,
                0.05);
  }
}

TEST(Inertial, AnyMountingAndTimeShiftIsFoundWithHonestSigmas) {
  RandomValues random;
  double chi2 = 0;
  int count = 0;
  for (const double timeshift : {0.0, -0.004, 0.15, -0.5, 2.3, -6.0, 0.031, 0.9}) {
    Rig rig = sim::example_rigs::mono();
    rig.cameras[0].T_cam_body = random.pose(2, 0.12);
    rig.cameras[0].timeshift = timeshift;
    const CalibrationResult result =
        calibrate(record(rig, {.seed = static_cast<std::uint64_t>(count)}), kRadtan);
    expect_truth(result, rig, 0.06, 2e-3);
    const Calibration& found = result.calibration;
    chi2 += found.rig.cameras[0]
                .T_cam_body.minus(rig.cameras[0].T_cam_body)
                .cwiseQuotient(*found.covariance.sigmas(parameter_names::pose(0)))
                .squaredNorm();
    chi2 += square((found.rig.cameras[0].timeshift - timeshift) /
                   found.covariance.sigmas(parameter_names::timeshift(0))->x());
    count += 7;
  }
  EXPECT_NEAR(chi2 / count, 1, 0.55);
}

TEST(Inertial, ALensWithNearlyRedundantParametersStaysPut) {
  Rig rig = sim::example_rigs::mono();
  rig.cameras[0].lens = make_lens("eucm-none", {300, 300, 322, 238, 0.6, 1.1});
  for (const char* model : {"omni-radtan", "ds-none"}) {
    const CalibrationResult result = calibrate(record(rig), {{model}});
    expect_truth(result, rig);
    EXPECT_LT(result.cameras[0].rms_px, 0.143) << model;
  }
}

TEST(Inertial, KnotsFollowTheImuRate) {
  for (const double rate : {50, 1000}) {
    Rig rig = sim::example_rigs::mono();
    rig.imus[0].noise->rate_hz = rate;
    const CalibrationResult result = calibrate(record(rig), kRadtan);
    expect_truth(result, rig);
    EXPECT_GT(result.imus[0].knot_spacing, 2 / rate);
  }
}

TEST(Inertial, GapsAreBridgedOrSplitAndReported) {
  const Rig rig = sim::example_rigs::mono();
  CalibrationInput input = record(rig, {.motion = {.duration = 30}});
  cut(input.cameras[0].views, 3, 3.7);
  cut(input.cameras[0].views, 8, 11);
  cut(input.imus[0].samples, 0, 1);
  cut(input.imus[0].samples, 15, 16);
  cut(input.imus[0].samples, 20, 20.2);
  cut(input.imus[0].samples, 28, 31);
  RandomValues random;
  std::erase_if(input.imus[0].samples,
                [&](const ImuSample&) { return random.uniform(0, 1) < 0.01; });
  const CalibrationResult result = calibrate(input, kRadtan);
  expect_truth(result, rig);
  EXPECT_THAT(codes(result.findings),
              ::testing::UnorderedElementsAre("imu-gaps", "trajectory-split"));
}

TEST(Inertial, CamerasWithNoCommonMomentAreLinkedByTheImu) {
  Rig rig = sim::example_rigs::stereo();
  rig.cameras[1].timeshift = -0.04;
  CalibrationInput input =
      record(rig, {.motion = {.duration = 30}, .frames = {{20, 0}, {15, 0.013}}});
  expect_truth(calibrate(input, kRadtan), rig);
  cut(input.cameras[0].views, 15, 31);
  cut(input.cameras[1].views, -1, 15);
  expect_truth(calibrate(input, kRadtan), rig, 0.07, 2e-3);
}

TEST(Inertial, KnownCamerasStayAsTheyAre) {
  const Rig rig = sim::example_rigs::stereo();
  const CalibrationResult result =
      calibrate(record(rig), {.known_cameras = sim::example_rigs::without_imu(rig)});
  expect_truth(result, rig);
  EXPECT_EQ(result.calibration.rig.cameras[1].lens.parameters(), rig.cameras[1].lens.parameters());
  EXPECT_THAT(result.calibration.rig.T_a_b(1, 0), PoseNear(rig.T_a_b(1, 0), 1e-9, 1e-12));
}

TEST(Inertial, SymmetricBoardsAndWrongStampsDoNoHarm) {
  const Rig rig = sim::example_rigs::stereo();
  const targets::Board board = targets::Checkerboard{7, 7, 0.1, 0.1};
  CalibrationInput input = record(rig, {}, board);
  const std::vector<targets::BoardSymmetry> symmetries = targets::board_symmetries(board);
  RandomValues random;
  for (CameraObservations& camera : input.cameras) {
    cut(camera.views, 8, 10);
    for (View& view : camera.views) {
      const targets::BoardSymmetry& turn = symmetries[static_cast<int>(random.uniform(0, 4))];
      for (Corner& corner : view.corners) corner.id = turn.new_id[corner.id];
    }
    camera.views.front().stamp = 0;
    camera.views[50].corners = camera.views[51].corners;
    camera.views[100].corners = camera.views[120].corners;
  }
  input.imus[0].samples.front().stamp = 0;
  input.imus[0].samples.back().stamp *= 2;
  const CalibrationResult result = calibrate(input, kRadtan);
  expect_truth(result, rig, 0.06);
  EXPECT_THAT(codes(result.findings), Contains("stray-stamps"));
}

TEST(Inertial, MotionThatLeavesTheLeverArmOpenFails) {
  const Rig rig = sim::example_rigs::mono();
  for (const Vec3& turn : {Vec3(0, 0.4, 0), Vec3(0.3, 0, 0), Vec3(0, 0, 0)}) {
    const sim::BoardRecordingOptions options{
        .motion = {.turn = turn, .shift = {0.25, 0.25, 0.2}, .face_target = false}};
    const CalibrationResult result = calibrate(record(rig, options), {.known_cameras = rig});
    EXPECT_EQ(verdict_of(result.findings), Verdict::kFail);
    EXPECT_THAT(codes(result.findings), Contains("weak-excitation"));
    EXPECT_THAT(result.calibration.rig.cameras[0].T_cam_body,
                PoseNear(rig.cameras[0].T_cam_body, 1, 2));
  }
}

TEST(Inertial, DataThatCannotBelongTogetherAreExplained) {
  const CalibrationInput good = record(sim::example_rigs::mono());
  const auto with_samples = [&](const std::function<void(ImuSample&)>& change) {
    CalibrationInput input = good;
    std::ranges::for_each(input.imus[0].samples, change);
    return [input] { calibrate(input, kRadtan); };
  };
  EXPECT_THAT(with_samples([](ImuSample& s) { s.gyro *= to_degrees(1); }),
              FailsWith("gyroscope", "rad/s"));
  EXPECT_THAT(with_samples([](ImuSample& s) { s.gyro.setZero(); }), FailsWith("gyroscope"));
  EXPECT_THAT(with_samples([](ImuSample& s) { s.accel *= 9.81; }), FailsWith("gravity of 9"));
}

TEST(Inertial, TheResultDoesNotDependOnThreadsOrStatedNoise) {
  CalibrationInput input = record(sim::example_rigs::stereo(), {.motion = {.duration = 8}});
  const Calibration first = calibrate(input).calibration;
  input.imus[0].imu.noise = ImuNoise{1e-6, 1e-7, 1, 1};
  const Calibration second =
      tbb::task_arena(1).execute([&] { return calibrate(input).calibration; });
  EXPECT_EQ(first.rig.cameras[1].T_cam_body.matrix(), second.rig.cameras[1].T_cam_body.matrix());
  EXPECT_EQ(first.covariance.matrix, second.covariance.matrix);
}

TEST(Inertial, StopsWhenAsked) {
  std::atomic<bool> fitting = false;
  const Progress progress{[&](std::string_view stage, double) { fitting = stage.ends_with("IMU"); },
                          [&] { return fitting.load(); }};
  EXPECT_THROW(calibrate(record(sim::example_rigs::mono()), kRadtan, progress), Cancelled);
}

}  // namespace
}  // namespace boresight::calib
