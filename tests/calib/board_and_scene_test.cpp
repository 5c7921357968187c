#include "calib/board_and_scene.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <opencv2/imgproc.hpp>

#include "calib/cameras/residual_maps.h"
#include "sim/example_rigs.h"
#include "sim/feature_tracks.h"
#include "tests/calib/simulated.h"
#include "tests/support/numeric.h"

namespace boresight::calib {
namespace {

/// A fisheye that saw the board in the middle of its image alone, and a room all over it.
struct BoardInRoom {
  BoardInRoom() {
    for (View& view : input.cameras[0].views) {
      std::erase_if(view.corners, [&](const Corner& corner) {
        return (corner.pixel - truth().size.centre()).norm() > 0.3 * truth().size.height;
      });
    }
    board = calibrate(input, {{"pinhole-equi"}});
  }

  const Camera& truth() const { return recording.rig.cameras[0]; }

  CalibrationResult joined() const {
    return join_scene(board, input,
                      sim::simulate_tracks(recording.rig, {&recording.cameras[0].frames, 1},
                                           {60, 0.2}, sim::Random(2)),
                      {}, {});
  }

  double error_at_rim_px(const CalibrationResult& result) const {
    const Vec2 pixel = truth().size.centre() + Vec2(0, 0.45 * truth().size.height);
    const Lens& found = result.calibration.rig.cameras[0].lens;
    return (found.project(truth().lens.unproject(pixel).value()).value() - pixel).norm();
  }

  sim::BoardRecording recording =
      sim::simulate_board_recording(sim::example_rigs::fisheye(), targets::AprilGrid(),
                                    {.motion = {.duration = 20}, .frames = {{10}}});
  CalibrationInput input = input_from(recording);
  CalibrationResult board;
};

TEST(BoardAndScene, TheBoardGivesTheImusPathUprightAndInMetres) {
  const BoardInRoom room;
  const std::vector<StampedPose>& path = room.board.path.poses;
  ASSERT_GT(path.size(), 100U);
  // The two worlds may differ by a shift, and by a turn about the vertical.
  const Pose T_true_found = room.recording.T_world_body(path[50].stamp) * path[50].pose.inverse();
  EXPECT_NEAR(T_true_found.R(2, 2), 1, 1e-4);
  for (std::size_t i = 20; i + 20 < path.size(); ++i) {
    const Vec6 error =
        (T_true_found * path[i].pose).minus(room.recording.T_world_body(path[i].stamp));
    ASSERT_LT(error.norm(), 0.01) << i;
  }
}

TEST(BoardAndScene, MendsTheRimWhetherOrNotTheBoardGaveAllOfThePath) {
  BoardInRoom room;
  std::vector<StampedPose>& path = room.board.path.poses;
  for (const std::size_t kept : {path.size(), path.size() / 2, std::size_t{0}}) {
    SCOPED_TRACE(kept);
    path.resize(kept);
    const CalibrationResult result = room.joined();
    EXPECT_EQ(result.source, Source::kBoardAndScene) << finding_text(result, "scene-added");
    EXPECT_LT(room.error_at_rim_px(result), 0.5);
    EXPECT_LT(room.error_at_rim_px(result), room.error_at_rim_px(room.board) / 2);
  }
}

TEST(CoveredRegion, HoldsThePixelsThatOpenCvFindsInIt) {
  RandomValues random;
  for (int count = 0; count < 20; ++count) {
    std::array<std::vector<Vec2>, 2> clouds;
    for (int i = 0; i < count; ++i) clouds[i % 2].push_back(random.vector<2>(100));
    const std::vector<Vec2> region = joined_regions(clouds[0], clouds[1]);
    std::vector<cv::Point2f> outline;
    for (const Vec2& pixel : region) outline.emplace_back(pixel.x(), pixel.y());
    for (int i = 0; i < 100; ++i) {
      const Vec2 pixel = random.vector<2>(100);
      const bool is_inside =
          count > 2 && cv::pointPolygonTest(outline, cv::Point2d(pixel.x(), pixel.y()), false) > 0;
      EXPECT_EQ(is_within(region, pixel), is_inside) << count;
    }
    EXPECT_FALSE(is_within(region, Vec2(NAN, 0)));
  }
}

}  // namespace
}  // namespace boresight::calib
