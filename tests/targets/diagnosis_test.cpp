#include <gmock/gmock.h>

#include "tests/targets/scene.h"

namespace boresight::targets {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

const AprilGrid kTrueGrid{.tag_cols = 5, .tag_rows = 4};
const Checkerboard kTrueChecker{.cols = 7, .rows = 4, .row_spacing = 0.06, .col_spacing = 0.06};

/// Three whole views, then two that the image's edge cuts.
std::vector<cv::Mat> views(const Board& board, const Print& print) {
  std::vector<cv::Mat> images;
  for (const Vec3& place :
       {Vec3(0, 0, 0.9), {0.05, 0, 0.85}, {0, 0.04, 0.9}, {0, -0.4, 0.7}, {0.45, 0, 0.7}}) {
    images.push_back(Scene().show(board, place, {0.2, -0.3, 0.1 + place.x()}).render(print));
  }
  return images;
}

const std::vector<cv::Mat>& grid_views() {
  static const auto images = views(kTrueGrid, print_of(kTrueGrid));
  return images;
}

const std::vector<cv::Mat>& checker_views() {
  static const auto images = views(kTrueChecker, print_of(kTrueChecker));
  return images;
}

std::string diagnosis(Images images, const Board& board) {
  const auto mismatch = diagnose_board(images, board);
  return mismatch ? mismatch->cause + ". " + mismatch->remedy : "fits";
}

std::string diagnosis(const cv::Mat& image, const Board& board) {
  return diagnosis(Images(&image, 1), board);
}

TEST(DiagnoseBoard, AcceptsTheRightBoardEvenIfOnlyPartIsSeen) {
  EXPECT_EQ(diagnosis(grid_views(), kTrueGrid), "fits");
  EXPECT_EQ(diagnosis(checker_views(), kTrueChecker), "fits");
  EXPECT_EQ(diagnosis(checker_views(), Checkerboard{kTrueChecker.rows, kTrueChecker.cols}), "fits");
  for (const cv::Mat& image : grid_views()) EXPECT_EQ(diagnosis(image, kTrueGrid), "fits");
  for (const cv::Mat& image : checker_views()) EXPECT_EQ(diagnosis(image, kTrueChecker), "fits");
}

TEST(DiagnoseBoard, SaysNothingWithoutABoard) {
  for (const Board& board : {Board(kTrueGrid), Board(kTrueChecker)}) {
    EXPECT_EQ(diagnosis(std::vector<cv::Mat>(), board), "fits");
    EXPECT_EQ(diagnosis(std::vector<cv::Mat>{cv::Mat(), cv::Mat1b(99, 99, 50)}, board), "fits");
  }
}

TEST(DiagnoseBoard, CorrectsAnyCountOfTags) {
  for (int cols = 4; cols <= 6; ++cols) {
    for (int rows = 3; rows <= 5; ++rows) {
      if (cols == 5 && rows == 4) continue;
      EXPECT_THAT(diagnosis(grid_views(), AprilGrid{cols, rows}),
                  HasSubstr("Set tagCols: 5 and tagRows: 4"));
    }
  }
  EXPECT_THAT(diagnosis(grid_views(), AprilGrid{4, 5}), HasSubstr("swapped"));
}

TEST(DiagnoseBoard, MeasuresTheSpacing) {
  for (const double stated : {0.0264, 0.25, 0.35, 3.0}) {
    EXPECT_THAT(diagnosis(grid_views(), AprilGrid{5, 4, 0.088, stated}), HasSubstr("are 0.30 of"));
  }
  for (const double stated : {0.28, 0.32})
    EXPECT_EQ(diagnosis(grid_views(), AprilGrid{5, 4, 0.088, stated}), "fits");
  const AprilGrid wide{5, 4, 0.07, 0.6};
  EXPECT_THAT(diagnosis(views(wide, print_of(wide)), kTrueGrid), HasSubstr("are 0.60 of"));
}

TEST(DiagnoseBoard, NoticesAMirrorButNotAReflectionBesideTheBoard) {
  cv::Mat mirrored;
  cv::flip(grid_views()[0], mirrored, 1);
  EXPECT_THAT(diagnosis(mirrored, kTrueGrid), HasSubstr("mirrored"));
  cv::Mat both;
  cv::hconcat(mirrored, grid_views()[0], both);
  EXPECT_EQ(diagnosis(both, kTrueGrid), "fits");
}

TEST(DiagnoseBoard, BlamesAMirrorAndNotTheDictionary) {
  const Charuco board{.squares_x = 7, .squares_y = 5, .square_size = 0.1, .marker_size = 0.06};
  const cv::Mat image = Scene().show(board, {0, 0, 0.9}, {0.1, 0.1, 0.1}).render(print_of(board));
  EXPECT_EQ(diagnosis(image, board), "fits");
  for (const int axis : {0, 1}) {
    cv::Mat mirrored;
    cv::flip(image, mirrored, axis);
    EXPECT_THAT(diagnosis(mirrored, board), HasSubstr("mirrored"));
  }
}

TEST(DiagnoseBoard, NoticesOtherNumberings) {
  const auto printed = [](const std::function<int(int)>& code_at) {
    return diagnosis(
        Scene().show(kTrueGrid, {0, 0, 0.9}, {0.1, 0.1, 0.1}).render(print_of(kTrueGrid, code_at)),
        kTrueGrid);
  };
  EXPECT_THAT(printed([](int id) { return id + 100; }), HasSubstr("ids 100 to 119"));
  EXPECT_THAT(printed([](int id) { return id + 1; }), HasSubstr("firstId"));
  EXPECT_THAT(printed([](int id) { return (3 - id / 5) * 5 + id % 5; }), HasSubstr("order"));
  EXPECT_EQ(printed([](int id) { return id == 7 ? 300 : id; }), "fits");
}

TEST(DiagnoseBoard, CorrectsAnyCountOfCorners) {
  for (const auto& [cols, rows] : {std::pair(6, 4), {7, 3}, {8, 4}, {7, 5}, {9, 3}}) {
    EXPECT_THAT(diagnosis(checker_views(), Checkerboard{cols, rows}),
                HasSubstr("targetCols: 7 and targetRows: 4"));
  }
  EXPECT_THAT(diagnosis(checker_views(), Checkerboard{5, 8}),
              AllOf(HasSubstr("counts the squares"), HasSubstr("targetCols: 4 and targetRows: 7")));
}

TEST(DiagnoseBoard, NamesTheOtherKindOfBoard) {
  EXPECT_THAT(diagnosis(checker_views(), kTrueGrid),
              HasSubstr("checkerboard of 7 x 4 inner corners"));
  EXPECT_THAT(diagnosis(grid_views(), kTrueChecker), HasSubstr("ids up to 19 in 5 columns"));
}

}  // namespace
}  // namespace boresight::targets
