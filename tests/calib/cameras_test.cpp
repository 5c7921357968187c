#include "calib/cameras/lens_fit.h"
#include "tests/calib/simulated.h"
#include "tests/support/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"

namespace boresight::calib {
namespace {

using ::testing::Contains;
using ::testing::IsEmpty;

sim::BoardRecordingOptions forty_views(std::uint64_t seed = 1) {
  return {.seed = seed, .motion = {.duration = 20}, .frames = {{.rate_hz = 2}}};
}

Rig camera_with(const Lens& lens) {
  Rig rig = sim::example_rigs::without_imu(sim::example_rigs::mono());
  rig.cameras[0].lens = lens;
  return rig;
}

CalibrationInput stereo_input(const targets::Board& board = targets::AprilGrid{}) {
  return input_from(sim::simulate_board_recording(
      sim::example_rigs::without_imu(sim::example_rigs::stereo()), board, forty_views()));
}

void expect_stereo_truth(const CalibrationResult& result) {
  EXPECT_THAT(result.calibration.rig.T_a_b(1, 0),
              PoseNear(sim::example_rigs::stereo().T_a_b(1, 0), 0.12, 5e-4));
}

TEST(Cameras, EveryModelIsFoundWithNoGuess) {
  const std::vector<Lens> lenses{
      make_lens("pinhole-none", {500, 502, 325, 236}),
      make_lens("pinhole-radtan", {420, 421, 310, 250, -0.28, 0.07, 1e-3, -5e-4}),
      make_lens("pinhole-radtan5", {600, 600, 330, 240, 0.1, -0.3, 0, 1e-3, 0.2}),
      make_lens("pinhole-radtan8", {350, 350, 320, 235, 0.4, 0.02, 1e-4, 1e-4, 0, 0.75, 0.08, 0}),
      make_lens("pinhole-equi", {165, 165, 318, 243, 0.01, -0.004, 5e-4, 0}),  // 220 degrees
      make_lens("pinhole-fov", {300, 300, 315, 244, 0.93}),
      make_lens("eucm-none", {190, 190, 322, 238, 0.63, 1.04}),
      make_lens("ds-none", {160, 160, 322, 238, -0.18, 0.59}),
      make_lens("omni-none", {450, 450, 322, 238, 1.3}),
      make_lens("omni-radtan", {530, 530, 322, 238, 1.7, -0.1, 0.1, 1e-3, 0})};
  for (const Lens& lens : lenses) {
    SCOPED_TRACE(lens.model());
    const CalibrationResult result =
        calibrate(input_from(sim::simulate_board_recording(camera_with(lens), targets::AprilGrid{},
                                                           forty_views())),
                  {{std::string(lens.model())}});
    EXPECT_NEAR(result.cameras[0].rms_px, 0.141, 0.005);
    EXPECT_LT(result.cameras[0].outliers, 3);
    EXPECT_LT(lens_error_px(result.calibration.rig.cameras[0].lens, lens, result.cameras[0]), 0.5);
  }
}

TEST(Cameras, AnyFieldOfViewAndBoardStarts) {
  std::uint64_t seed = 0;
  for (const double degrees : {5, 25, 70, 130, 190, 240}) {
    for (const targets::Board& board :
         {targets::Board(targets::AprilGrid{8, 4}), targets::Board(targets::Checkerboard{7, 5})}) {
      SCOPED_TRACE(std::to_string(degrees) + " degrees, " + targets::describe(board));
      const double f = 640 / to_radians(degrees);
      const Rig rig = camera_with(make_lens("pinhole-equi", {f, f, 335, 228, 0, 0, 0, 0}));
      const CalibrationResult result =
          calibrate(input_from(sim::simulate_board_recording(rig, board, forty_views(++seed))));
      EXPECT_LT(result.cameras[0].rms_px, 0.146);
      EXPECT_NEAR(result.calibration.rig.cameras[0].lens.focal_length(), f, 0.02 * f);
    }
  }
}

TEST(Cameras, ChoosesTheSimplestModelThatFits) {
  for (const Lens& lens :
       {make_lens("pinhole-none", {500, 502, 325, 236}),
        make_lens("pinhole-radtan", {420, 421, 310, 250, -0.28, 0.07, 3e-3, -2e-3}),
        make_lens("pinhole-equi", {200, 200, 315, 244, 0.03, -0.01, 0, 0})}) {
    const CalibrationResult result = calibrate(input_from(
        sim::simulate_board_recording(camera_with(lens), targets::AprilGrid{}, forty_views())));
    EXPECT_EQ(result.calibration.rig.cameras[0].lens.model(), lens.model());
    EXPECT_EQ(result.cameras[0].candidates.size(), 8);
  }
}

TEST(Cameras, OutliersAreRemovedAndCounted) {
  sim::BoardRecordingOptions options = forty_views();
  options.corners.outlier_fraction = 0.03;
  options.corners.outlier_px = 40;
  const Rig rig = sim::example_rigs::without_imu(sim::example_rigs::stereo());
  const CalibrationResult result =
      calibrate(input_from(sim::simulate_board_recording(rig, targets::AprilGrid{}, options)));
  expect_stereo_truth(result);
  for (const CameraFit& fit : result.cameras) {
    EXPECT_NEAR(fit.rms_px, 0.141, 0.005);
    EXPECT_NEAR(static_cast<double>(fit.outliers) / static_cast<double>(fit.corners), 0.031, 0.008);
  }
}

TEST(Cameras, AViewRepeatedAThousandTimesDoesNotSwampTheRest) {
  const Rig rig = sim::example_rigs::without_imu(sim::example_rigs::mono());
  CalibrationInput input =
      input_from(sim::simulate_board_recording(rig, targets::AprilGrid{}, forty_views()));
  std::vector<View>& views = input.cameras[0].views;
  // The repeated view has an error of its own, as a bent board or a reflection would give it.
  for (Corner& corner : views.back().corners)
    corner.pixel.x() += 0.2 * std::sin(corner.pixel.x() / 60);
  const CalibrationOptions options{{"pinhole-radtan"}};
  const CalibrationResult once = calibrate(input, options);
  for (int i = 0; i < 1000; ++i) views.push_back({views.back().stamp + 1000, views.back().corners});
  const Lens lens = calibrate(input, options).calibration.rig.cameras[0].lens;
  EXPECT_LT(lens_error_px(lens, once.calibration.rig.cameras[0].lens, once.cameras[0]), 0.02);
}

TEST(Cameras, SymmetricBoardsMayBeNumberedEitherWay) {
  RandomValues random;
  for (const targets::Board& board : {targets::Board(targets::Checkerboard{8, 6, 0.08, 0.08}),
                                      targets::Board(targets::Checkerboard{7, 7, 0.08, 0.08})}) {
    CalibrationInput input = stereo_input(board);
    const std::vector<targets::BoardSymmetry> symmetries = targets::board_symmetries(board);
    for (CameraObservations& camera : input.cameras) {
      for (View& view : camera.views) {
        const targets::BoardSymmetry& turn =
            symmetries[static_cast<int>(random.uniform(0, 400)) % symmetries.size()];
        for (Corner& corner : view.corners) corner.id = turn.new_id[corner.id];
      }
    }
    const CalibrationResult result = calibrate(input);
    expect_stereo_truth(result);
    EXPECT_LT(result.cameras[1].outliers, 3);
  }
}

TEST(Cameras, AChainNeedsNoViewCommonToItsEnds) {
  Rig rig = sim::example_rigs::without_imu(sim::example_rigs::stereo());
  rig.cameras.push_back(rig.cameras[1]);
  rig.cameras[2].T_cam_body = Pose{so3::exp(Vec3(0, 0.1, 1.5)), {0.05, 0.1, 0}};
  CalibrationInput input =
      input_from(sim::simulate_board_recording(rig, targets::AprilGrid{}, forty_views()));
  const Stamp middle = input.cameras[2].views[20].stamp;
  std::erase_if(input.cameras[0].views, [&](const View& view) { return view.stamp >= middle; });
  std::erase_if(input.cameras[1].views, [&](const View& view) { return view.stamp < middle; });
  const CalibrationResult result = calibrate(input);
  EXPECT_THAT(result.calibration.rig.T_a_b(1, 0), PoseNear(rig.T_a_b(1, 0), 0.15, 1e-3));
  EXPECT_THAT(result.calibration.rig.cameras[0].overlaps, ::testing::ElementsAre(2));
}

TEST(Cameras, SigmasMatchTheScatterOfRepeatedTrials) {
  const Rig rig = sim::example_rigs::without_imu(sim::example_rigs::stereo());
  constexpr int kTrials = 25;
  double lens_chi2 = 0;
  double pose_chi2 = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const Calibration found = calibrate(input_from(sim::simulate_board_recording(
                                            rig, targets::AprilGrid{}, forty_views(trial))),
                                        {{"pinhole-radtan"}})
                                  .calibration;
    const Lens& lens = found.rig.cameras[1].lens;
    lens_chi2 += (lens.parameters() - rig.cameras[1].lens.parameters())
                     .cwiseQuotient(*found.covariance.sigmas(parameter_names::lens(1, lens)))
                     .squaredNorm();
    pose_chi2 += found.rig.T_a_b(1, 0)
                     .minus(rig.T_a_b(1, 0))
                     .cwiseQuotient(*found.covariance.sigmas(parameter_names::pose(1)))
                     .squaredNorm();
  }
  EXPECT_NEAR(lens_chi2 / (8 * kTrials), 1, 0.4);
  EXPECT_NEAR(pose_chi2 / (6 * kTrials), 1, 0.4);
}

TEST(Cameras, ABentAndMisprintedBoardIsAllowedForAndAPerfectOneIsNot) {
  const Rig rig = sim::example_rigs::without_imu(sim::example_rigs::mono());
  const sim::BoardRecording recording =
      sim::simulate_board_recording(rig, targets::AprilGrid{}, forty_views());
  CalibrationInput input = input_from(recording);
  EXPECT_FALSE(calibrate(input).board);

  const Lens& lens = rig.cameras[0].lens;
  const std::vector<Vec3> points = targets::board_points(input.boards.front());
  for (View& view : input.cameras[0].views) {
    const Pose T = recording.T_cam_board(0, view.stamp);
    for (Corner& corner : view.corners) {
      const Vec3& p = points[corner.id];
      const Vec3 error(0.003 * p.x(), -0.003 * p.y(), 0.003 * std::sin(kPi * p.x() / 0.66));
      corner.pixel += *lens.project(T * (p + error)) - *lens.project(T * p);
    }
  }
  const CalibrationResult result = calibrate(input);
  EXPECT_NEAR(result.board.value().out_of_plane, 0.003, 3e-4);
  const double error =
      lens_error_px(result.calibration.rig.cameras[0].lens, lens, result.cameras[0]);
  EXPECT_LT(error, 0.4);
  const CalibrationResult naive =
      calibrate(input, {.choices = {.board_shape = BoardShapeChoice::kPerfect}});
  EXPECT_GT(lens_error_px(naive.calibration.rig.cameras[0].lens, lens, naive.cameras[0]),
            2 * error);
}

TEST(Cameras, PairsTakenAtDifferentMomentsServeOnlyTheLenses) {
  const Rig rig = sim::example_rigs::without_imu(sim::example_rigs::stereo());
  sim::BoardRecordingOptions options = forty_views();
  options.frames.push_back({2, 0.01});
  const CalibrationInput late =
      input_from(sim::simulate_board_recording(rig, targets::AprilGrid{}, options));
  CalibrationInput input = stereo_input();
  for (std::size_t i = 0; i < 36; i += 3)
    input.cameras[1].views[i].corners = late.cameras[1].views[i].corners;
  const CalibrationResult result = calibrate(input);
  expect_stereo_truth(result);
  EXPECT_NEAR(result.cameras[1].rms_px, 0.141, 0.005);
  EXPECT_THAT(codes(result.findings), Contains("pairs-disagree"));
}

TEST(Cameras, KnownCamerasStayAsTheyAre) {
  const Rig truth = sim::example_rigs::stereo();
  const CalibrationResult result = calibrate(stereo_input(), {.known_cameras = truth});
  EXPECT_EQ(result.calibration.rig.cameras[1].lens.parameters(),
            truth.cameras[1].lens.parameters());
  EXPECT_THAT(result.calibration.rig.T_a_b(1, 0), PoseNear(truth.T_a_b(1, 0), 1e-9, 1e-12));
  EXPECT_NEAR(result.cameras[1].rms_px, 0.141, 0.005);
  EXPECT_THAT(result.findings, IsEmpty());
}

TEST(Cameras, WhatCannotBeSolvedIsExplained) {
  CalibrationInput input = stereo_input();
  EXPECT_THAT(
      [&] {
        calibrate(input, {{"ds-none", "ds-none", "ds-none"}});
      },
      FailsWith("3 lens models", "2 cameras"));
  std::reverse(input.cameras[1].views.begin(), input.cameras[1].views.end());
  for (std::size_t i = 0; i < input.cameras[1].views.size(); ++i)
    input.cameras[1].views[i].stamp =
        input.cameras[0].views[0].stamp + to_nanoseconds(0.5 * static_cast<double>(i));
  EXPECT_THAT([&] { calibrate(input); }, FailsWith("cam1", "do not agree"));
  for (View& view : input.cameras[1].views) view.stamp += 250'000'000;
  EXPECT_THAT([&] { calibrate(input); }, FailsWith("cam1", "same time"));
  input.cameras[0].views.resize(2);
  EXPECT_THAT([&] { calibrate(input); }, FailsWith("cam0", "at least 3"));

  const Rig wide = sim::example_rigs::without_imu(sim::example_rigs::fisheye());
  EXPECT_THAT(
      [&] {
        calibrate(
            input_from(sim::simulate_board_recording(wide, targets::AprilGrid{}, forty_views())),
            {{"pinhole-radtan"}});
      },
      FailsWith("pinhole-radtan", "fisheye"));
}

TEST(Cameras, NonsenseCornersNeverPass) {
  RandomValues random;
  CalibrationInput input = stereo_input();
  input.cameras.resize(1);
  for (View& view : input.cameras[0].views) {
    for (Corner& corner : view.corners)
      corner.pixel = {random.uniform(0, 640), random.uniform(0, 480)};
  }
  try {
    EXPECT_THAT(codes(calibrate(input).findings), Contains("high-error"));
  } catch (const Error& error) {
    EXPECT_EQ(error.place(), "cam0");
  }
}

TEST(LensFit, RecoversAnEquivalentModel) {
  std::vector<Vec2> pixels;
  for (int v = 10; v < 480; v += 23) {
    for (int u = 10; u < 640; u += 23) pixels.emplace_back(u, v);
  }
  // The unified model is the extended one with alpha = xi / (1 + xi), beta = 1, f = f / (1 + xi).
  const LensFit fit =
      fit_lens("eucm-none", make_lens("omni-none", {600, 610, 322, 238, 1.5}), pixels).value();
  EXPECT_THAT(fit.lens.parameters(),
              MatrixNear(make_lens("eucm-none", {240, 244, 322, 238, 0.6, 1}).parameters(), 1e-5));
  EXPECT_LT(fit.max_px, 1e-5);
}

}  // namespace
}  // namespace boresight::calib
