#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "targets/aprilgrid/tags.h"
#include "targets/detector.h"
#include "targets/sequence.h"
#include "tests/support/numeric.h"
#include "tests/targets/scene.h"

namespace boresight::targets {
namespace {

const Checkerboard kNineBySix{9, 6, 0.06, 0.06};

cv::Mat1b picture_of(const Scene& scene, const Board& board) {
  return scene.render(std::visit([](const auto& kind) { return print_of(kind); }, board));
}

Vec3 tilted_and_rolled(double roll) {
  return so3::log(so3::exp(Vec3(0.35, -0.3, 0)) * so3::exp(Vec3(0, 0, roll)));
}

/// Under the numbering, of those that the board's symmetry allows, that fits best.
Errors least_errors(const Scene& scene, const Board& board, const std::vector<Corner>& corners) {
  Errors least(scene, board, corners);
  for (const BoardSymmetry& turn : board_symmetries(board)) {
    std::vector<Corner> turned = corners;
    for (Corner& corner : turned) corner.id = turn.new_id[corner.id];
    const Errors errors(scene, board, turned);
    if (errors.rms < least.rms) least = errors;
  }
  return least;
}

TEST(HardBoards, CharucoIsNumberedRightlyInAnyPoseWholeOrInPart) {
  const Charuco board{.squares_x = 7, .squares_y = 5, .square_size = 0.1, .marker_size = 0.06};
  for (int trial = 0; trial < 8; ++trial) {
    const Scene scene = Scene{.size = {640, 480}, .focal = 480}.show(
        board, {trial % 2 * 0.45, 0, 0.8}, tilted_and_rolled(0.8 * trial));
    const Errors errors(scene, board, Detector(board).detect(picture_of(scene, board)).corners);
    EXPECT_GT(errors.recall, 0.8) << trial;
    EXPECT_LT(errors.worst, 0.15) << trial;
  }
}

TEST(HardBoards, CirclesLoseTheirBiasOnASecondLook) {
  for (const CircleGrid& board : {CircleGrid{5, 4, 0.11, false}, CircleGrid{3, 7, 0.08, true}}) {
    for (const double roll : {0.1, 1.5, 3.5}) {
      const Scene scene = Scene{.focal = 200}.show(board, {0.02, 0, 0.42}, tilted_and_rolled(roll));
      const cv::Mat1b image = picture_of(scene, board);
      View view{0, Detector(board).detect(image).corners};
      ASSERT_EQ(view.corners.size(), board.points().size()) << describe(Board(board)) << roll;
      EXPECT_GT(least_errors(scene, board, view.corners).rms, 0.1);
      const bool turned = Errors(scene, board, view.corners).rms > 5;
      const Pose turn = turned ? board_symmetries(board).back().T_new_old : Pose();
      refine_view(
          image, board, [&](const Vec2& p) { return scene.project(turn * Vec3(p.x(), p.y(), 0)); },
          view);
      EXPECT_LT(least_errors(scene, board, view.corners).rms, 0.04)
          << describe(Board(board)) << roll;
    }
  }
}

TEST(HardBoards, APartialCheckerboardIsPlacedRightlyOrSaysThatItFloats) {
  const std::vector<Vec3> points = kNineBySix.points();
  for (int trial = 0; trial < 10; ++trial) {
    const Vec3 place(0.36 * std::cos(trial), 0.29 * std::sin(trial), 0.55);
    const Scene scene = Scene().show(kNineBySix, place, tilted_and_rolled(0.7 * trial));
    const View found = Detector(kNineBySix).detect(picture_of(scene, kNineBySix));
    ASSERT_GT(found.corners.size(), 15) << trial;
    ASSERT_LT(found.corners.size(), points.size()) << trial;
    if (!found.floating) {
      EXPECT_LT(least_errors(scene, kNineBySix, found.corners).worst, 0.3) << trial;
    }
    // Wherever the piece was put, it must be the true one moved rigidly.
    const auto true_point = [&](const Corner& corner) {
      return std::ranges::min(
          points, {}, [&](const Vec3& p) { return (scene.project(p) - corner.pixel).norm(); });
    };
    for (const Corner& a : found.corners) {
      for (const Corner& b : {found.corners.front(), found.corners.back()})
        EXPECT_NEAR((points[a.id] - points[b.id]).norm(), (true_point(a) - true_point(b)).norm(),
                    1e-9);
    }
  }
}

TEST(HardBoards, EveryKindIsFoundInverted) {
  for (const Board& board : {Board(AprilGrid{5, 4}), Board(kNineBySix),
                             Board(Charuco{5, 5, 0.12, 0.072}), Board(CircleGrid{6, 5, 0.07})}) {
    const Scene scene = Scene().show(board, {0, 0, 0.8}, tilted_and_rolled(0.2));
    const View found = Detector(board).detect(cv::Mat(255 - picture_of(scene, board)));
    const Errors errors = least_errors(scene, board, found.corners);
    EXPECT_EQ(errors.recall, 1) << describe(board);
    EXPECT_LT(errors.worst, 0.3) << describe(board);
  }
}

TEST(HardBoards, AFaintBoardIsFoundOnASteepStripedBackground) {
  const Scene scene = Scene{.blur = 1.2}.show(kNineBySix, {0, 0, 0.7}, tilted_and_rolled(0.2));
  cv::Mat1w image;
  picture_of(scene, kNineBySix).convertTo(image, CV_16U, 0.15, 20000);
  RandomValues random;
  for (int x = 0; x < image.cols; ++x) image.col(x) += 5 * x + random.normal(1);
  const Errors errors = least_errors(scene, kNineBySix, Detector(kNineBySix).detect(image).corners);
  EXPECT_EQ(errors.recall, 1);
  EXPECT_LT(errors.rms, 0.4);
}

TEST(HardBoards, OneSceneWorksAtAnyResolution) {
  for (const Board& board : {Board(AprilGrid{5, 4}), Board(kNineBySix)}) {
    const Scene scene = Scene{.size = {640, 480}, .focal = 480, .blur = 1}.show(
        board, {0, 0, 0.8}, tilted_and_rolled(0.2));
    for (const double scale : {1.0, 6.25}) {
      cv::Mat image;
      cv::resize(picture_of(scene, board), image, {}, scale, scale, cv::INTER_CUBIC);
      std::vector<Corner> corners = Detector(board).detect(image).corners;
      for (Corner& corner : corners) corner.pixel = (corner.pixel.array() + 0.5) / scale - 0.5;
      const Errors errors = least_errors(scene, board, corners);
      EXPECT_EQ(errors.recall, 1) << describe(board) << scale;
      EXPECT_LT(errors.rms, 0.06) << describe(board) << scale;
    }
  }
}

TEST(HardBoards, ASecondCopyOfATagIsNamed) {
  const AprilGrid board{5, 4};
  const Scene scene = Scene().show(board, {0, 0, 0.8}, tilted_and_rolled(0.2));
  EXPECT_THAT(duplicate_tags(picture_of(scene, board), board), ::testing::IsEmpty());
  EXPECT_THAT(duplicate_tags(
                  scene.render(print_of(board, [](int id) { return id == 13 ? 2 : id; })), board),
              ::testing::ElementsAre(2));
}

}  // namespace
}  // namespace boresight::targets
