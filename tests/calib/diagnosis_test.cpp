#include "calib/compare/check.h"
#include "calib/compare/comparison.h"
#include "calib/diagnosis/cameras.h"
#include "tests/calib/simulated.h"
#include "tests/support/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"

namespace boresight::calib {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

auto is_finding(const char* code, Severity severity, const char* in_message = "",
                const char* in_advice = "") {
  return AllOf(testing::Property(&Finding::code, code), Field(&Finding::severity, severity),
               Field(&Finding::message, HasSubstr(in_message)),
               Field(&Finding::advice, HasSubstr(in_advice)));
}

CalibrationInput mono_input(const sim::BoardRecordingOptions& options = {}) {
  return input_from(
      sim::simulate_board_recording(sim::example_rigs::mono(), targets::AprilGrid{}, options));
}

CalibrationInput camera_input(sim::HandHeldOptions motion = {}) {
  CalibrationInput input = mono_input({.motion = std::move(motion), .frames = {{3}}});
  input.imus.clear();
  return input;
}

Findings findings_of(const CalibrationInput& input, const char* model = "pinhole-radtan") {
  return calibrate(input, {{model}}).findings;
}

void change_corners(CalibrationInput& input,
                    const std::function<void(const View&, Corner&)>& change) {
  for (View& view : input.cameras[0].views) {
    for (Corner& corner : view.corners) change(view, corner);
  }
}

TEST(Diagnosis, GoodRecordingsRaiseNothing) {
  for (std::uint64_t seed = 1; seed <= 5; ++seed) {
    CalibrationInput input = mono_input({.seed = seed});
    input.imus[0].imu = sim::example_rigs::mono().imus[0];
    EXPECT_THAT(codes(findings_of(input)), IsEmpty()) << seed;
    input.imus.clear();
    EXPECT_THAT(codes(findings_of(input)), IsEmpty()) << seed;
  }
}

TEST(Diagnosis, NamesWhereTheBoardNeverWent) {
  CalibrationInput input = camera_input();
  for (View& view : input.cameras[0].views)
    std::erase_if(view.corners, [](const Corner& c) { return c.pixel.x() > 280; });
  EXPECT_THAT(findings_of(input),
              Contains(is_finding("poor-coverage", Severity::kWarn, "extrapolated", "right")));
}

TEST(Diagnosis, ABoardAlwaysSquareOnFails) {
  for (const double roll : {0.0, 0.5}) {
    const sim::HandHeldOptions motion{
        .turn = Vec3(0, 0, roll), .shift = {0.25, 0.2, 0.2}, .face_target = false};
    EXPECT_THAT(calibrate(camera_input(motion)).findings,
                Contains(is_finding("little-tilt", Severity::kFail, "focal length", "Tilt")));
    EXPECT_THAT(
        calibrate(mono_input({.motion = motion})).findings,
        AllOf(Contains(is_finding("little-tilt", Severity::kFail)),
              Contains(is_finding("weak-excitation", Severity::kFail, "undetermined", "rotate"))));
  }
}

TEST(Diagnosis, OneAxisIsNamedAndItsSigmaHoldsTheTruth) {
  const CalibrationResult result = calibrate(
      mono_input(
          {.motion = {.turn = Vec3(0, 0.4, 0), .shift = {0.25, 0.25, 0.2}, .face_target = false}}),
      {{"pinhole-radtan"}});
  EXPECT_THAT(result.findings,
              Contains(is_finding("weak-excitation", Severity::kFail, "y axis", "optical axis")));
  const double error = result.calibration.rig.cameras[0].T_cam_body.t.y() -
                       sim::example_rigs::mono().cameras[0].T_cam_body.t.y();
  EXPECT_LT(std::abs(error),
            2 * result.calibration.covariance.sigmas(parameter_names::pose(0)).value()[4]);
}

TEST(Diagnosis, AModelThatDoesNotFitAndBlurAndFoldsAreNoticed) {
  CalibrationInput input = camera_input();
  EXPECT_THAT(codes(findings_of(input, "pinhole-none")), Contains("lens-misfit"));
  change_corners(input, [](const View&, Corner& corner) { corner.blur_px = 3; });
  EXPECT_THAT(codes(findings_of(input)), ElementsAre("blur"));

  Rig rig = sim::example_rigs::without_imu(sim::example_rigs::mono());
  rig.cameras[0].lens = make_lens("pinhole-radtan", {400, 400, 320, 240, -0.4, 0, 0, 0});
  EXPECT_THAT(codes(findings_of(input_from(
                  sim::simulate_board_recording(rig, targets::AprilGrid{}, {.frames = {{3}}})))),
              Contains("lens-folds"));
}

TEST(Diagnosis, HalvesThatDisagreeWidenTheSigmas) {
  CalibrationInput input = mono_input();
  const Lens truth = sim::example_rigs::mono().cameras[0].lens;
  // The focus slips half-way through.
  const Stamp middle = input.cameras[0].views[input.cameras[0].views.size() / 2].stamp;
  change_corners(input, [&](const View& view, Corner& corner) {
    if (view.stamp > middle)
      corner.pixel += 0.004 * (corner.pixel - truth.parameters().segment<2>(2));
  });
  const CalibrationResult result = calibrate(input, {{"pinhole-radtan"}});
  EXPECT_THAT(result.findings,
              Contains(AllOf(testing::Property(&Finding::code, "halves-disagree"),
                             Field(&Finding::message, HasSubstr("focal length")))));
  const double error =
      result.calibration.rig.cameras[0].lens.parameters()[0] - truth.parameters()[0];
  EXPECT_GT(error, 0.3);
  EXPECT_LT(error,
            2 * result.calibration.covariance.sigmas(parameter_names::lens(0, truth)).value()[0]);
}

TEST(Diagnosis, AnImuThatIsNotWhatItSaysIsNoticed) {
  const CalibrationInput good = mono_input();
  const auto with_samples = [&](const std::function<void(ImuSample&)>& change) {
    CalibrationInput input = good;
    std::ranges::for_each(input.imus[0].samples, change);
    return calibrate(input, {{"pinhole-radtan"}});
  };
  double fastest = 0;
  for (const ImuSample& sample : good.imus[0].samples)
    fastest = std::max(fastest, sample.gyro.cwiseAbs().maxCoeff());
  const CalibrationResult clipped = with_samples(
      [&](ImuSample& s) { s.gyro = s.gyro.cwiseMin(0.75 * fastest).cwiseMax(-0.75 * fastest); });
  EXPECT_THAT(codes(clipped.findings), ElementsAre("imu-saturated"));
  EXPECT_THAT(clipped.calibration.rig.cameras[0].T_cam_body,
              PoseNear(sim::example_rigs::mono().cameras[0].T_cam_body, 0.06, 2e-3));
  CalibrationInput input = good;
  for (ImuSample& sample : input.imus[0].samples) sample.gyro.y() *= 1.02;
  EXPECT_THAT(
      codes(calibrate(input, {.choices = {.imu_models = {ImuModelChoice::kCalibrated}}}).findings),
      Contains("gyro-scale"));

  input = good;
  input.imus[0].imu.noise = ImuNoise{.gyro_density = 2e-6, .accel_density = 0.2, .rate_hz = 400};
  EXPECT_THAT(codes(findings_of(input)),
              ElementsAre("imu-noise-misstated", "imu-noise-misstated", "imu-rate-misstated"));
  input = good;
  input.boards = targets::AprilGrid{.tag_size = 0.1};
  EXPECT_THAT(findings_of(input),
              Contains(is_finding("length-scale", Severity::kFail, "", "board's size")));
}

TEST(Check, PassesTheTruthAndNamesEachChange) {
  const Rig truth = sim::example_rigs::stereo();
  const CalibrationInput input =
      input_from(sim::simulate_board_recording(truth, targets::AprilGrid{}, {.frames = {{8}}}));
  const auto failures = [&](const std::function<void(Camera&)>& spoil) {
    Rig rig = truth;
    std::ranges::for_each(rig.cameras, spoil);
    Findings findings = check({rig}, input).findings;
    std::erase_if(findings, [](const Finding& f) {
      return f.severity != Severity::kFail || f.code() == "high-error";
    });
    return codes(findings);
  };
  const auto only = [](const char* code) { return AllOf(Contains(code), ::testing::Each(code)); };
  const CheckResult good = check({truth}, input);
  EXPECT_THAT(good.findings, ElementsAre(is_finding("untested-random-walk", Severity::kInfo)));
  EXPECT_NEAR(good.frozen.cameras[0].rms_px, 0.141, 0.005);
  EXPECT_THAT(failures([](Camera& c) {
                c.T_cam_body = c.T_cam_body * Pose{so3::exp(Vec3(0, to_radians(0.5), 0))};
              }),
              only("wrong-rotation"));
  EXPECT_THAT(failures([](Camera& c) { c.T_cam_body.t.z() += 0.01; }), only("wrong-translation"));
  EXPECT_THAT(failures([](Camera& c) { c.timeshift -= 0.002; }), only("wrong-timeshift"));
  EXPECT_THAT(failures([](Camera& c) {
                VecX parameters = c.lens.parameters();
                parameters.head<2>() *= 1.01;
                c.lens = c.lens.with_parameters(parameters);
              }),
              only("wrong-focal-length"));
  EXPECT_THAT(failures([](Camera& c) { c.T_cam_body = c.T_cam_body.inverse(); }),
              only("inverted-transform"));
}

TEST(Compare, LensesDifferInPixelsWhateverTheirModels) {
  const ImageSize size{640, 480};
  const Lens unified = make_lens("omni-none", {600, 610, 322, 238, 1.5});
  EXPECT_LT(lens_difference(unified, make_lens("eucm-none", {240, 244, 322, 238, 0.6, 1}), size)
                .direct_rms_px,
            1e-9);
  // On a long lens a shifted principal point is all but a turn.
  const LensDifference shifted =
      lens_difference(make_lens("pinhole-none", {5000, 5000, 320, 240}),
                      make_lens("pinhole-none", {5000, 5000, 323, 244}), size);
  EXPECT_NEAR(shifted.direct_rms_px, 5, 1e-9);
  EXPECT_NEAR(shifted.implied_rotation.norm(), 5.0 / 5000, 1e-5);
  EXPECT_LT(shifted.after_rotation_rms_px, 0.02);
  EXPECT_NEAR(projection_sigma(make_lens("pinhole-none", {500, 500, 320, 240}),
                               Vec<4>(4, 0, 0.09, 0.15).asDiagonal(), {570, 240}),
              std::sqrt(1.24), 1e-9);
}

TEST(Compare, AFleetsOddUnitsAreNamedEvenWhenFirst) {
  RandomValues random;
  std::vector<NamedCalibration> units;
  for (int i = 0; i < 12; ++i) {
    Rig rig = sim::example_rigs::mono();
    rig.cameras[0].T_cam_body = rig.cameras[0].T_cam_body.plus(random.vector<6>(0.002));
    units.push_back({"unit" + std::to_string(i), {rig}});
  }
  EXPECT_THAT(compare_calibrations(units).findings, IsEmpty());
  units[0].calibration.rig = with_inverted_transforms(units[0].calibration.rig);
  units[7].calibration.rig.cameras[0].timeshift += 0.005;
  EXPECT_THAT(compare_calibrations(units).findings,
              ElementsAre(is_finding("odd-unit", Severity::kWarn, "unit0 differs"),
                          is_finding("odd-unit", Severity::kWarn,
                                     "unit7 differs from the fleet: cam0's time offset by 5.00")));
}

}  // namespace
}  // namespace boresight::calib
