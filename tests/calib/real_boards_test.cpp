#include "tests/calib/simulated.h"
#include "tests/support/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"

namespace boresight::calib {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

/// Cameras with no IMU before a board whose corners may be anywhere.
struct BoardShoot {
  Rig rig;
  sim::BoardRecording recording;
  CalibrationInput input = input_from(recording);
  std::vector<Vec3> points = targets::board_points(input.boards.front());

  explicit BoardShoot(const Rig& truth,
                      const sim::BoardRecordingOptions& options = {.frames = {{3}}})
      : rig(sim::example_rigs::without_imu(truth)),
        recording(sim::simulate_board_recording(rig, targets::Board(), options)) {}

  /// Takes the views again, of `points`, each exposed so many seconds late.
  void retake(const std::function<double(std::size_t camera)>& delay = {}) {
    for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
      for (View& view : input.cameras[i].views)
        view.corners = sim::simulate_corners(
            rig.cameras[i],
            recording.T_cam_board(i, view.stamp + to_nanoseconds(delay ? delay(i) : 0)), points, {},
            sim::Random(view.stamp + i));
      std::erase_if(input.cameras[i].views,
                    [](const View& view) { return view.corners.size() < 16; });
    }
  }
  void each_corner(const std::function<void(Corner&)>& change) {
    for (CameraObservations& camera : input.cameras) {
      for (View& view : camera.views) std::ranges::for_each(view.corners, change);
    }
  }
};

Rig rig_with_lens(const char* model, std::vector<double> parameters) {
  Rig rig = sim::example_rigs::mono();
  rig.cameras[0].lens = make_lens(model, std::move(parameters));
  return rig;
}

VecX lens_of(const CalibrationResult& result) {
  return result.calibration.rig.cameras[0].lens.parameters();
}

TEST(RealBoards, EachCornerIsFoundWhereItWasPrinted) {
  RandomValues random;
  double chi_square = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    BoardShoot shoot(sim::example_rigs::mono(), {.seed = seed, .frames = {{3}}});
    std::vector<Vec3> flaws;
    for (Vec3& point : shoot.points)
      point += flaws.emplace_back(random.normal(3e-4), random.normal(3e-4), random.normal(6e-4));
    shoot.retake();
    const CalibrationResult result = calibrate(shoot.input, kRadtan);
    ASSERT_TRUE(result.board.value().has_free_corners);
    EXPECT_NEAR(result.cameras[0].rms_px, 0.139, 0.006);
    // Between neighbours, since the board's frame is free.
    Vec2 squares = Vec2::Zero();
    const std::vector<Vec3>& found = result.board->displacements;
    for (std::size_t id = 0; id < flaws.size(); id += 2) {
      const Vec3 truth = flaws[id + 1] - flaws[id];
      squares += Vec2((found[id + 1] - found[id] - truth).squaredNorm(), truth.squaredNorm());
    }
    EXPECT_LT(std::sqrt(squares[0] / squares[1]), 0.25);
    const Lens& lens = shoot.rig.cameras[0].lens;
    chi_square +=
        (lens_of(result) - lens.parameters())
            .cwiseQuotient(*result.calibration.covariance.sigmas(parameter_names::lens(0, lens)))
            .squaredNorm();
  }
  EXPECT_NEAR(chi_square / (6 * 8), 1, 0.7);
}

TEST(RealBoards, AStretchedPrintIsNotTakenForOblongPixels) {
  const Rig rig = rig_with_lens("pinhole-radtan", {900, 900, 320, 240, -0.1, 0, 0, 0});
  BoardShoot shoot(
      rig, {.motion = {.turn = Vec3(0.1, 0.1, 0), .shift = {0.08, 0.08, 0.2}}, .frames = {{1}}});
  for (Vec3& point : shoot.points) point.y() *= 1.012;
  shoot.retake();
  const CalibrationResult result = calibrate(shoot.input, kRadtan);
  EXPECT_THAT(finding_text(result, "square-pixels"), StartsWith("info"));
  EXPECT_NEAR(lens_of(result)[0] / lens_of(result)[1], 1, 2e-3);

  const BoardShoot oblong(rig_with_lens("pinhole-radtan", {500, 506, 320, 240, -0.1, 0, 0, 0}));
  const CalibrationResult measured = calibrate(oblong.input, kRadtan);
  EXPECT_EQ(finding_text(measured, "square-pixels"), "none");
  EXPECT_NEAR(lens_of(measured)[0] / lens_of(measured)[1], 500.0 / 506, 5e-4);
}

TEST(RealBoards, AMisstatedSpacingIsEstimatedButAnotherDetectorsBiasIsNot) {
  for (const double stated : {0.28, 0.315}) {
    BoardShoot shoot(sim::example_rigs::stereo());
    shoot.input.boards = targets::AprilGrid{.tag_spacing = stated};
    shoot.each_corner([](Corner& corner) { corner.blur_px = 1; });
    const CalibrationResult result = calibrate(shoot.input, kRadtan);
    EXPECT_THAT(finding_text(result, "tag-spacing"),
                StartsWith("warn: The gaps between the tags are 0.300"));
    EXPECT_THAT(result.calibration.rig.T_a_b(1, 0), PoseNear(shoot.rig.T_a_b(1, 0), 0.1, 3e-4));
  }
  BoardShoot shrunk(sim::example_rigs::stereo());
  const auto outwards = targets::board_traits(shrunk.input.boards.front()).ink_spread;
  for (int id = 0; id < std::ssize(shrunk.points); ++id) shrunk.points[id] -= 5e-4 * outwards(id);
  shrunk.retake();
  const CalibrationResult result = calibrate(shrunk.input, kRadtan);
  EXPECT_THAT(finding_text(result, "tag-spacing"), StartsWith("info"));
  EXPECT_THAT(result.calibration.rig.T_a_b(1, 0), PoseNear(shrunk.rig.T_a_b(1, 0), 0.1, 3e-4));
}

TEST(RealLenses, StaySmoothWhereTheBoardNeverWent) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    BoardShoot shoot(rig_with_lens("pinhole-equi", {380, 380, 320, 240, 0.05, 0, 0, 0}),
                     {.seed = seed, .frames = {{2}}});
    for (View& view : shoot.input.cameras[0].views)
      std::erase_if(view.corners,
                    [](const Corner& c) { return (c.pixel - Vec2(320, 240)).norm() > 130; });
    const CalibrationResult result = calibrate(shoot.input, {{"pinhole-equi"}});
    EXPECT_THAT(finding_text(result, "lens-terms-held"), HasSubstr("k3, k4"));
    const Vec2 edge(630, 240);
    const Vec3 ray = shoot.rig.cameras[0].lens.unproject(edge).value();
    EXPECT_LT((result.calibration.rig.cameras[0].lens.project(ray).value() - edge).norm(), 4);
  }
}

TEST(RealLenses, DecentringAndAMovingPupilDoNotBiasTheFocalLength) {
  BoardShoot shoot(rig_with_lens("pinhole-equi", {200, 200, 320, 240, 0.01, 0, 0, 0}),
                   {.frames = {{5}}, .corners = {0.02}});
  shoot.each_corner([](Corner& corner) {
    const Vec2 m = (corner.pixel - Vec2(320, 240)) / 200;
    corner.pixel += 200 * 6e-4 * Vec2(2 * m.x() * m.y(), m.squaredNorm() + 2 * square(m.y()));
  });
  const CalibrationResult result = calibrate(shoot.input, {{"pinhole-equi"}});
  EXPECT_THAT(finding_text(result, "decentring"), StartsWith("info: cam0"));
  EXPECT_NEAR(result.cameras[0].rms_px, 0.028, 0.001);
  EXPECT_NEAR(lens_of(result)[0], 200, 0.05);
  for (const std::string& name : result.calibration.covariance.names)
    EXPECT_THAT(name, StartsWith("cam0.lens."));
}

TEST(RealLenses, TheRigThatIsGivenFitsTheViewsWithoutItsDecentring) {
  Rig rig = sim::example_rigs::stereo();
  for (Camera& camera : rig.cameras)
    camera.lens = make_lens("pinhole-equi", {200, 200, 320, 240, 0.01, 0, 0, 0});
  BoardShoot shoot(rig, {.frames = {{4}}, .corners = {0.02}});
  Vec2 squares = Vec2::Zero();
  for (View& view : shoot.input.cameras[1].views) {
    for (Corner& corner : view.corners) {
      const Vec2 m = (corner.pixel - Vec2(320, 240)) / 200;
      const Vec2 move = 200 * 6e-4 * Vec2(2 * m.x() * m.y(), m.squaredNorm() + 2 * square(m.y()));
      corner.pixel += move;
      squares += Vec2(move.squaredNorm(), 1);
    }
  }
  const CalibrationResult result = calibrate(shoot.input, {{"pinhole-equi"}});
  ASSERT_THAT(finding_text(result, "decentring"), StartsWith("info: cam1"));
  const CalibrationResult frozen =
      calibrate(shoot.input, {.known_cameras = result.calibration.rig});
  EXPECT_LT(frozen.cameras[1].rms_px, 0.6 * std::sqrt(squares[0] / squares[1]));
  EXPECT_EQ(verdict_of(frozen.findings), Verdict::kPass);
}

TEST(RealLenses, WhoseTermsTradeAgainstEachOtherRaiseNoFalseAlarm) {
  for (const char* model : {"ds-none", "omni-radtan"}) {
    const BoardShoot shoot(sim::example_rigs::stereo());
    const CalibrationResult result = calibrate(shoot.input, {{model}});
    EXPECT_NE(verdict_of(result.findings), Verdict::kFail) << model;
    EXPECT_EQ(finding_text(result, "square-pixels"), "none") << model;
  }
}

Rig stereo_on_one_clock() {
  Rig rig = sim::example_rigs::stereo();
  for (Camera& camera : rig.cameras) camera.timeshift = 0;
  return rig;
}

TEST(FreeRunningCameras, AreLinkedThroughTheMotionButALooseOneIsNot) {
  RandomValues random;
  const sim::BoardRecordingOptions video{.motion = {.pace = 0.4}, .frames = {{6}}};
  BoardShoot shoot(stereo_on_one_clock(), video);
  shoot.retake([&](std::size_t camera) { return camera == 0 ? 0 : random.uniform(0.01, 0.04); });
  const CalibrationResult result = calibrate(shoot.input, kRadtan);
  EXPECT_THAT(finding_text(result, "camera-lag"),
              testing::ContainsRegex("^info.*cam1 by \\+2[3-7]"));
  EXPECT_EQ(verdict_of(result.findings), Verdict::kPass);
  EXPECT_LT(result.cameras[1].outliers, 5);
  EXPECT_THAT(result.calibration.rig.T_a_b(1, 0), PoseNear(shoot.rig.T_a_b(1, 0), 0.1, 1e-3));

  BoardShoot loose(stereo_on_one_clock(), video);
  for (View& view : loose.input.cameras[1].views)
    view.corners = sim::simulate_corners(
        loose.rig.cameras[1],
        Pose{so3::exp(random.vector(0.005))} * loose.recording.T_cam_board(1, view.stamp),
        loose.points, {}, sim::Random(view.stamp));
  EXPECT_THAT(finding_text(calibrate(loose.input, kRadtan), "pairs-disagree"), StartsWith("warn"));
}

TEST(FinalSigmas, NameAStereoPoseThatIsTooUncertain) {
  const BoardShoot shoot(sim::example_rigs::stereo(),
                         {.motion = {.distance = 3}, .frames = {{0.3}}, .corners = {0.4}});
  EXPECT_THAT(finding_text(calibrate(shoot.input, kRadtan), "weak-stereo"),
              HasSubstr("cam1's pose"));
}

TEST(Outliers, CountAgainstAFitOnlyIfTheyMissByMuch) {
  for (const double miss : {0.4, 3.0}) {
    BoardShoot shoot(sim::example_rigs::mono(), {.frames = {{2}}, .corners = {0.04}});
    RandomValues random;
    shoot.each_corner([&](Corner& corner) {
      if (random.uniform(0, 1) < 0.1) corner.pixel += miss * random.vector<2>().normalized();
    });
    const CalibrationResult result = calibrate(shoot.input, kRadtan);
    EXPECT_GT(result.cameras[0].outliers, result.cameras[0].corners / 15);
    EXPECT_EQ(finding_text(result, "many-outliers") == "none", miss < 1);
  }
}

}  // namespace
}  // namespace boresight::calib
