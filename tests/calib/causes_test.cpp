#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "calib/compare/check.h"
#include "calib/compare/known_cameras.h"
#include "tests/calib/simulated.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"

namespace boresight::calib {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A good recording to spoil.
struct Spoilt {
  Rig rig;
  sim::BoardRecording recording = sim::simulate_board_recording(rig, targets::Board(), {.seed = 3});
  CalibrationInput input = input_from(recording);

  explicit Spoilt(Rig truth = sim::example_rigs::mono()) : rig(std::move(truth)) {}

  std::vector<ImuSample>& samples() { return input.imus[0].samples; }
  double seconds(Stamp stamp) const { return to_seconds(stamp - recording.start); }

  /// Takes a camera's views again, from T_cam_board as a function of the stamp.
  void retake(const std::function<Pose(Stamp)>& pose_at, std::size_t camera = 0) {
    const std::vector<Vec3> points = targets::board_points(recording.board);
    for (View& view : input.cameras[camera].views)
      view.corners = sim::simulate_corners(rig.cameras[camera], pose_at(view.stamp), points, {},
                                           sim::Random(view.stamp));
    std::erase_if(input.cameras[camera].views,
                  [](const View& view) { return view.corners.size() < 16; });
  }
  void turn_camera(const std::function<Vec3(Stamp)>& turn) {
    retake(
        [&](Stamp stamp) { return Pose{so3::exp(turn(stamp))} * recording.T_cam_board(0, stamp); });
  }
  void move_board(const std::function<Pose(double)>& move) {
    retake([&](Stamp stamp) { return recording.T_cam_board(0, stamp) * move(seconds(stamp)); });
  }
  void delay_exposure(const std::function<double(double)>& delay, std::size_t camera = 0) {
    retake(
        [&](Stamp stamp) {
          return recording.T_cam_board(camera, stamp + to_nanoseconds(delay(seconds(stamp))));
        },
        camera);
  }

  /// Calibrates, and expects this to be the one finding that is not information.
  CalibrationResult expect_cause(const char* code, Verdict verdict,
                                 const char* in_message = "") const {
    CalibrationResult result = calibrate(input, kRadtan);
    Findings grave = result.findings;
    std::erase_if(grave, [](const Finding& f) { return f.severity == Severity::kInfo; });
    EXPECT_THAT(codes(grave), ElementsAre(code));
    EXPECT_THAT(finding_text(result, code), HasSubstr(in_message));
    EXPECT_EQ(verdict_of(grave), verdict);
    for (const Imu& imu : result.calibration.rig.imus) EXPECT_TRUE(imu.intrinsics.is_ideal());
    return result;
  }
  /// The same for a warning, with a result that is right all the same.
  void expect_mended(const char* code, const char* in_message = "") const {
    expect_truth(expect_cause(code, Verdict::kWarn, in_message), rig, 0.08, 2.5e-3, 3e-4);
  }
};

TEST(Causes, AKnockIsNamedWithItsSizeAndTime) {
  Spoilt run;
  run.turn_camera(
      [&](Stamp stamp) { return Vec3(0, run.seconds(stamp) > 14.42 ? to_radians(1.25) : 0, 0); });
  const std::string text =
      finding_text(run.expect_cause("rig-changed", Verdict::kFail, "by 1.2"), "rig-changed");
  EXPECT_THAT(text, HasSubstr("at 14.4 s"));
}

TEST(Causes, TheLongerSideOfAClockStepIsUsed) {
  for (const double step : {0.008, -0.05}) {
    Spoilt run;
    run.delay_exposure([&](double time) { return time < 4 ? step : 0; });
    run.expect_mended("clock-step", "after it");
  }
}

TEST(Causes, AWanderingTimeShiftIsFollowed) {
  Spoilt run;
  run.delay_exposure([](double time) { return 3e-3 * std::sin(2 * kPi * time / 5); });
  run.expect_mended("varying-timeshift");
}

TEST(Causes, RecordedExposuresExplainATimeShiftThatJumpsAbout) {
  const auto exposure = [](double time) { return std::fmod(time, 0.8) < 0.4 ? 0.002 : 0.014; };
  for (const int side : {-1, 1}) {
    Spoilt run;
    run.delay_exposure([&](double time) { return side * (exposure(time) - 0.008) / 2; });
    for (const View& view : run.input.cameras[0].views)
      run.input.cameras[0].exposures[view.stamp] = 1e6 * exposure(run.seconds(view.stamp));
    run.expect_mended("varying-timeshift", side < 0 ? "the end of" : "the start of");
  }
}

TEST(Causes, ABoardThatSlipsOrSwaysOrIsOneOfTwoIsNamed) {
  Spoilt slips;
  slips.move_board([](double time) {
    return time > 15 ? Pose{so3::exp(Vec3(0, 0.02, 0.04)), {0.03, 0, 0}} : Pose();
  });
  slips.expect_mended("board-moved", "slipped");

  Spoilt sways;
  sways.move_board([](double t) {
    return Pose{
        so3::exp(0.012 * Vec3(std::sin(2.3 * t), std::sin(3.7 * t + 1), std::sin(4.4 * t)))};
  });
  sways.expect_cause("board-moved", Verdict::kFail, "stand still");

  // The second board stands where the rig would see the first from another place.
  Spoilt two;
  two.move_board([](double time) {
    return Pose{Mat3::Identity(), {std::fmod(time, 6) > 3 ? 0.35 : 0, 0, 0}};
  });
  two.expect_cause("board-moved", Verdict::kFail, "two boards");
}

TEST(Causes, AStabiliserIsToldFromASoftMount) {
  Spoilt stabilised;
  stabilised.turn_camera([&](Stamp stamp) {
    const auto R_at = [&](double later) {
      return stabilised.recording.T_cam_board(0, stamp + to_nanoseconds(later)).R;
    };
    return Vec3(
        (so3::log(R_at(-0.2) * R_at(0).transpose()) + so3::log(R_at(0.2) * R_at(0).transpose())) /
        3);
  });
  stabilised.expect_cause("stabilised", Verdict::kFail);

  Spoilt soft;
  soft.turn_camera([&](Stamp stamp) {
    const Vec3 force =
        std::ranges::lower_bound(soft.samples(), stamp, {}, &ImuSample::stamp)->accel;
    return Vec3(to_radians(3) / kStandardGravity * so3::hat(Vec3::UnitZ()) *
                (soft.rig.cameras[0].T_cam_body.R * force));
  });
  soft.expect_cause("flexing-mount", Verdict::kFail, "degrees per g");
}

TEST(Causes, FramesStampedOnArrivalGetAnEvenClockButUnevenFramesDoNot) {
  RandomValues random;
  Spoilt run;
  for (View& view : run.input.cameras[0].views)
    view.stamp += to_nanoseconds(random.uniform(-4e-3, 4e-3));
  run.expect_mended("clock-refitted");
  run.delay_exposure([](double) { return 0; });
  const CalibrationResult uneven = calibrate(run.input, kRadtan);
  EXPECT_THAT(codes(uneven.findings), ElementsAre());
  EXPECT_EQ(uneven.cameras[0].views[7].stamp, run.input.cameras[0].views[7].stamp);
}

TEST(Causes, ACameraThatLagsIsFoundWithoutAnImu) {
  Rig rig = sim::example_rigs::stereo();
  rig.cameras[1].timeshift = rig.cameras[0].timeshift;
  Spoilt run(rig);
  run.delay_exposure([](double) { return -0.0212; }, 1);
  run.input.imus.clear();
  const CalibrationResult result = run.expect_cause("camera-lag", Verdict::kWarn, "exposed 21.");
  EXPECT_THAT(result.calibration.rig.T_a_b(1, 0), PoseNear(rig.T_a_b(1, 0), 0.05, 5e-4));
}

TEST(Causes, AnAccelerometerThatLagsOrIsHeldIsModelled) {
  Spoilt late;
  for (std::size_t i = late.samples().size(); i-- > 2;)
    late.samples()[i].accel = late.samples()[i - 2].accel;
  late.expect_mended("accel-lag", "behind");

  Spoilt held;
  for (std::size_t i = 0; i < held.samples().size(); ++i)
    held.samples()[i].accel = held.samples()[i - i % 3].accel;
  held.expect_mended("duplicate-samples", "67 %");
}

TEST(Causes, AnImuThatStartsLateIsReported) {
  Spoilt run;
  std::erase_if(run.samples(), [&](const ImuSample& s) { return run.seconds(s.stamp) < 12; });
  expect_truth(run.expect_cause("imu-partial", Verdict::kWarn, "only 8.0 s"), run.rig, 0.1, 4e-3,
               3e-4);
}

TEST(Causes, SpikesAndADeadBandAreLeftOut) {
  Spoilt spiky;
  for (std::size_t i = 1; i <= 10; ++i)
    (i % 2 == 0 ? spiky.samples()[333 * i].gyro : spiky.samples()[333 * i].accel)[i % 3] += 5;
  spiky.expect_mended("imu-spikes", "10 single");

  Spoilt dead;
  for (ImuSample& sample : dead.samples())
    sample.gyro = (sample.gyro.array().abs() < 0.05).select(0, sample.gyro);
  const auto calm =
      std::search_n(dead.samples().begin(), dead.samples().end(), 20, 0.0,
                    [](const ImuSample& s, double rate) { return s.gyro.x() == rate; });
  ASSERT_NE(calm, dead.samples().end());
  calm[10].gyro.x() = 0.051;
  dead.expect_mended("gyro-deadband");
}

TEST(Causes, ALowPassFilterAndVibrationAreNamed) {
  Spoilt filtered;
  filtered.input.imus[0].imu = filtered.rig.imus[0];
  std::vector<ImuSample>& samples = filtered.samples();
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t i = 1; i < samples.size(); ++i) {
      samples[i].gyro = 0.85 * samples[i - 1].gyro + 0.15 * samples[i].gyro;
      samples[i].accel = 0.85 * samples[i - 1].accel + 0.15 * samples[i].accel;
    }
  }
  EXPECT_THAT(codes(calibrate(filtered.input, kRadtan).findings),
              testing::Contains("imu-filtered"));

  Spoilt shaken;
  for (ImuSample& sample : shaken.samples())
    sample.accel += Vec3::Constant(2.5 * std::sin(2 * kPi * 83 * shaken.seconds(sample.stamp)));
  EXPECT_THAT(finding_text(calibrate(shaken.input, kRadtan), "vibration"), HasSubstr("1.8 m/s^2"));
}

TEST(Causes, TheImuMeasuresAMisprintedBoard) {
  Spoilt run;
  run.input.boards = targets::with_element_size(
      run.input.boards.front(), targets::element_size(run.input.boards.front()) / 0.96);
  const CalibrationResult result =
      run.expect_cause("length-scale", Verdict::kWarn, "tagSize would be 0.08");
  expect_truth(result, run.rig);
  EXPECT_NEAR(result.board_scale.value().value, 0.96,
              std::min(3e-3, 4 * result.board_scale->sigma));
}

TEST(Causes, EveryOrderOfTheAccelerometersColumnsIsNamed) {
  for (std::array order{0, 1, 2}; std::ranges::next_permutation(order).found;) {
    Spoilt run;
    for (ImuSample& s : run.samples())
      s.accel = Vec3(s.accel[order[0]], s.accel[order[1]], s.accel[order[2]]);
    const std::string words = std::string("order ") + "xyz"[order[0]] + ", " + "xyz"[order[1]];
    run.expect_cause("imu-axes", Verdict::kFail, words.c_str());
  }
}

TEST(KnownCameras, AreTestedAgainstTheRecording) {
  const Spoilt run;
  const auto found_with = [&](int parameter, double change) {
    Rig known = run.rig;
    Lens& lens = known.cameras[0].lens;
    VecX parameters = lens.parameters();
    parameters.segment<2>(parameter).array() += change;
    lens = lens.with_parameters(parameters);
    return codes(calibrate_and_test_known(run.input, {.known_cameras = known}).findings);
  };
  EXPECT_THAT(found_with(0, 0), ElementsAre());
  EXPECT_THAT(found_with(0, 9), ElementsAre("wrong-focal-length"));
  EXPECT_THAT(found_with(2, 6), ElementsAre("wrong-principal-point"));
}

TEST(KnownCameras, ThatChangedPlacesAreOneFinding) {
  Spoilt run(sim::example_rigs::stereo());
  std::swap(run.input.cameras[0].views, run.input.cameras[1].views);
  EXPECT_THAT(codes(check({run.rig}, run.input).findings), ElementsAre("cameras-swapped"));
}

}  // namespace
}  // namespace boresight::calib
