#include <gmock/gmock.h>

#include <numeric>

#include "targets/recognition.h"
#include "tests/targets/scene.h"

namespace boresight::targets {
namespace {

/// The board at this distance, in four poses, or four times in one.
std::vector<cv::Mat> photographs(const Board& board, double distance, bool moves = true) {
  const Print print = std::visit([](const auto& kind) { return print_of(kind); }, board);
  std::vector<cv::Mat> images;
  for (int i = 0; i < 4; ++i) {
    const double step = moves ? i - 1.5 : 0;
    images.push_back(Scene{.size = {640, 480}, .focal = 560}
                         .show(board, distance * Vec3(0.05 * step, -0.02 * step, 1),
                               {0.15 * step, 0.2, 0.1 + 0.1 * step})
                         .render(print));
  }
  return images;
}

std::optional<Board> recognised(const std::vector<cv::Mat>& images) {
  std::vector<Stamp> stamps(images.size());
  std::iota(stamps.begin(), stamps.end(), 0);
  const ImageSequence camera{
      "cam0", {images[0].cols, images[0].rows}, stamps, [&] {
        return ImageSequence::Reader([&](std::size_t frame) { return images[frame]; });
      }};
  const std::optional<BoardSet> boards = recognise_boards({&camera, 1}, std::nullopt, {});
  if (!boards) return std::nullopt;
  EXPECT_EQ(boards->size(), 1);
  return boards->front();
}

const Checkerboard kShownChecker{.cols = 7, .rows = 4, .row_spacing = 0.06, .col_spacing = 0.06};

TEST(RecogniseBoard, FindsAnAprilGridsCountsAndGap) {
  for (const AprilGrid& truth : {AprilGrid{.tag_cols = 5, .tag_rows = 4},
                                 AprilGrid{.tag_cols = 3, .tag_rows = 4, .tag_spacing = 0.25}}) {
    const auto found = std::get<AprilGrid>(recognised(photographs(truth, 0.9)).value());
    EXPECT_EQ(found.tag_cols, truth.tag_cols);
    EXPECT_EQ(found.tag_rows, truth.tag_rows);
    EXPECT_NEAR(found.tag_spacing, truth.tag_spacing, 0.005);
  }
}

TEST(RecogniseBoard, FindsACheckerboardsCounts) {
  const auto found = std::get<Checkerboard>(recognised(photographs(kShownChecker, 0.8)).value());
  EXPECT_THAT((std::array{found.cols, found.rows}), ::testing::UnorderedElementsAre(7, 4));
}

TEST(RecogniseBoard, TellsEachOtherKindAndItsCorners) {
  for (const Board& truth : {Board(CircleGrid()), Board(Charuco())}) {
    const std::vector<Vec3> points = board_points(truth);
    const Board found =
        recognised(photographs(truth, 2.2 * (points.back() - points.front()).norm())).value();
    EXPECT_EQ(found.index(), truth.index());
    EXPECT_EQ(board_points(found).size(), points.size());
  }
}

TEST(RecogniseBoard, TakesNoBoardThatMerelyStandsInTheRoom) {
  EXPECT_FALSE(recognised(photographs(kShownChecker, 0.8, false)));
  EXPECT_FALSE(recognised(photographs(kShownChecker, 3)));
  EXPECT_FALSE(recognised(std::vector<cv::Mat>(4, cv::Mat1b(240, 320, 90))));

  // Nor does it move when parts of it are hidden in turn.
  std::vector<cv::Mat> images = photographs(kShownChecker, 0.8, false);
  images[1].colRange(0, 250) = 90;
  images[2].colRange(400, 640) = 90;
  EXPECT_FALSE(recognised(images));
}

}  // namespace
}  // namespace boresight::targets
