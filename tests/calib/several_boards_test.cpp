#include "tests/calib/simulated.h"
#include "tests/support/matchers.h"
#include "tests/support/robots.h"

namespace boresight::calib {
namespace {

using testing::HasSubstr;

/// Three cameras that look a third of a turn apart.
Rig ring_rig() {
  Rig rig = sim::example_rigs::mono();
  for (const int i : {1, 2}) {
    Camera camera = rig.cameras.front();
    camera.name = "cam" + std::to_string(i);
    camera.T_cam_body =
        Pose{so3::exp(Vec3(0.02, 2.08 * i, -0.01)), {0.03 * i, 0.01, -0.15}} * camera.T_cam_body;
    rig.cameras.push_back(camera);
  }
  return rig;
}

/// A rig among boards on the walls. Each camera keeps to one board, unless the rig spins.
struct Room {
  Rig rig = ring_rig();
  std::vector<targets::Board> boards{targets::AprilGrid{}, targets::AprilGrid{.first_id = 36},
                                     targets::AprilGrid{.first_id = 72}};
  std::vector<double> bearings{0, 2.08, 4.16};
  double spin = 0;  ///< Radians a second.
  double tilt = 0.25;
  std::uint64_t seed = 1;

  Pose T_world_board(std::size_t i) const {
    const std::vector<Vec3> points = targets::board_points(boards[i]);
    return board_on_wall(bearings[i], (points.front() + points.back()) / 2);
  }

  CalibrationInput record(bool with_imu) const {
    const auto motion = std::make_shared<PathMotion>(15, [&](double t) {
      const Mat3 R = so3::exp(Vec3(0, 0, spin * t + 0.4 * std::sin(1.7 * t))) *
                     so3::exp(tilt * Vec3(std::sin(2.3 * t + 1), std::sin(2.9 * t), 0)) *
                     kLevelFromCamera;
      return Pose{R, 0.3 * Vec3(std::sin(1.1 * t), std::sin(1.5 * t + 2),
                                3 * tilt * std::sin(0.8 * t))} *
             rig.cameras[0].T_cam_body;
    });
    std::vector<CalibrationInput> parts;
    for (std::size_t i = 0; i < boards.size(); ++i)
      parts.push_back(input_from(sim::simulate_board_recording(
          rig, boards[i], T_world_board(i), motion, {.seed = 10 * seed + i, .frames = {{10}}})));
    CalibrationInput input = parts.front();
    input.boards = targets::BoardSet(boards);
    for (std::size_t camera = 0; camera < rig.cameras.size(); ++camera) {
      std::vector<std::vector<View>> views;
      for (const CalibrationInput& part : parts) views.push_back(part.cameras[camera].views);
      input.cameras[camera].views = input.boards.merge(views);
    }
    if (!with_imu) input.imus.clear();
    return input;
  }

  void expect_rig(const CalibrationResult& result, double degrees = 0.1,
                  double metres = 1e-3) const {
    for (std::size_t i = 1; i < rig.cameras.size(); ++i)
      EXPECT_THAT(result.calibration.rig.T_a_b(i, 0), PoseNear(rig.T_a_b(i, 0), degrees, metres))
          << i;
  }
};

TEST(SeveralBoards, LinkCamerasThatNeverSeeTheSameBoard) {
  const Room room;
  const CalibrationResult result = calibrate(room.record(false), kRadtan);
  EXPECT_EQ(verdict_of(result.findings), Verdict::kPass)
      << testing::PrintToString(codes(result.findings));
  room.expect_rig(result);
  EXPECT_THAT(result.calibration.rig.cameras[1].overlaps, testing::IsEmpty());
  for (const std::size_t i : {1, 2}) {
    const Pose truth = room.T_world_board(0).inverse() * room.T_world_board(i);
    const BoardPlace& board = result.boards[i];
    EXPECT_THAT(board.T_world_board.value(), PoseNear(truth, 0.05, 1.5e-3));
    EXPECT_LT(board.T_world_board.value()
                  .minus(truth)
                  .cwiseQuotient(board.sigmas.head<6>())
                  .cwiseAbs()
                  .maxCoeff(),
              4);
  }
  EXPECT_THAT(result.calibration.covariance.names, testing::Each(testing::StartsWith("cam")));
}

TEST(SeveralBoards, ServeAnImuAsOneWorld) {
  const Room room{.bearings = {0, 1.2, 3.4}, .spin = 0.5};
  const CalibrationResult result = calibrate(room.record(true), kRadtan);
  EXPECT_NE(verdict_of(result.findings), Verdict::kFail);
  expect_truth(result, room.rig, 0.1, 3e-3, 2e-4);
}

TEST(SeveralBoards, OfAnyKindsHaveTheirHalfTurnsSettled) {
  Room room;
  room.boards[0] = targets::Checkerboard{8, 6, 0.08, 0.08};
  room.boards[2] = targets::Charuco{9, 9, 0.08, 0.05};
  CalibrationInput input = room.record(false);
  sim::Random random(3);
  for (View& view : input.cameras[0].views) {
    if (random.uniform() < 0.5) continue;
    for (Corner& corner : view.corners) corner.id = corner.id < 48 ? 47 - corner.id : corner.id;
    std::ranges::sort(view.corners, {}, &Corner::id);
  }
  const CalibrationResult result = calibrate(input, kRadtan);
  room.expect_rig(result, 0.15, 2e-3);
  EXPECT_LT(result.cameras[0].outlier_share(), 0.01);
  EXPECT_EQ(finding_text(result, "pairs-disagree"), "none");
}

TEST(SeveralBoards, MeasureEachOther) {
  Room room;
  room.boards[1] = targets::AprilGrid{.tag_size = 0.088 * 0.97, .first_id = 36};
  CalibrationInput input = room.record(false);
  input.boards = targets::BoardSet(Room().boards);
  const CalibrationResult stated = calibrate(input, kRadtan);
  EXPECT_THAT(finding_text(stated, "board-sizes-differ"),
              testing::ContainsRegex("warn: Board 1.* (2.9|3.0|3.1) .* smaller"));
  room.expect_rig(stated);

  // Recognised boards may differ by any factor.
  room.boards[2] = targets::AprilGrid{.tag_size = 0.05, .first_id = 72};
  input.cameras = room.record(false).cameras;
  input.board_has_size = false;
  const CalibrationResult recognised = calibrate(input, kRadtan);
  EXPECT_NEAR(targets::element_size(recognised.measured_boards.value()[2]), 0.05, 1e-4);
  EXPECT_NEAR(recognised.calibration.rig.T_a_b(2, 0).t.norm(),
              room.rig.T_a_b(2, 0).t.norm() / 0.088, 0.02);
}

TEST(SeveralBoards, NameTheLinkThatIsMissing) {
  CalibrationInput input = Room().record(false);
  const Stamp middle = input.cameras[0].views[input.cameras[0].views.size() / 2].stamp;
  for (std::size_t i = 0; i < 3; ++i)
    std::erase_if(input.cameras[i].views, [&](const View& view) {
      return i == 2 ? view.stamp < middle + 500'000'000 : view.stamp > middle;
    });
  EXPECT_THAT([&] { calibrate(input, kRadtan); },
              FailsWith("cam2: nothing links it, with board 2, to cam0, cam1, with boards 0, 1"));
}

TEST(SeveralBoards, ThatAreNotLinkedOrNotSeenAreNamed) {
  Room room{.rig = sim::example_rigs::mono(), .bearings = {0, 3.1, 1.5}, .spin = 0.4};
  CalibrationInput input = room.record(false);
  for (View& view : input.cameras[0].views)
    std::erase_if(view.corners, [](const Corner& corner) { return corner.id >= 288; });
  std::erase_if(input.cameras[0].views, [](const View& view) { return view.corners.empty(); });
  const CalibrationResult result = calibrate(input, kRadtan);
  EXPECT_THAT(finding_text(result, "board-not-linked"), testing::StartsWith("warn: Board"));
  EXPECT_THAT(finding_text(result, "board-not-seen"), HasSubstr("Board 2"));
  EXPECT_LT(lens_error_px(result.calibration.rig.cameras[0].lens, room.rig.cameras[0].lens,
                          result.cameras[0]),
            1);
}

TEST(SeveralBoards, DoNotPassHeightsThatLevelMotionLeavesOpen) {
  for (const std::uint64_t seed : {1, 2}) {
    const Room room{.tilt = 0, .seed = seed};
    const CalibrationResult result = calibrate(room.record(false), kRadtan);
    EXPECT_EQ(verdict_of(result.findings), Verdict::kFail)
        << testing::PrintToString(codes(result.findings));
  }
}

}  // namespace
}  // namespace boresight::calib
