#include <gmock/gmock.h>

#include "targets/recognition.h"
#include "tests/targets/scene.h"

namespace boresight::targets {
namespace {

/// The product's own drawing, which other tests hold against OpenCV's and Kalibr's. It alone knows
/// of first ids.
Print drawing_of(const Board& board) {
  constexpr double kTexel = 5e-4;
  const Pattern pattern = board_pattern(board);
  const Vec2 size = pattern.bounds.size() / kTexel;
  cv::Mat1b ink(static_cast<int>(size.y()) + 2, static_cast<int>(size.x()) + 2, uchar{0});
  const auto texel = [low = pattern.bounds.low](const Vec2& point) {
    return cv::Point(static_cast<int>(std::lround((point.x() - low.x()) / kTexel)),
                     static_cast<int>(std::lround((point.y() - low.y()) / kTexel)));
  };
  for (const Rectangle& black : pattern.black)
    ink(cv::Rect(texel(black.low), texel(black.high))) = 1;
  return [=](double x, double y) {
    const cv::Point at = texel({x - kTexel / 2, y - kTexel / 2});
    return at.inside({0, 0, ink.cols, ink.rows}) && ink(at) != 0;
  };
}

/// Two boards side by side in one plane.
struct Wall {
  BoardSet boards;
  std::array<Print, 2> prints{drawing_of(boards[0]), drawing_of(boards[1])};
  static constexpr double kApart = 0.5;

  Scene scene(double step) const {
    return Scene{.size = {800, 480}, .focal = 600}.show(
        boards[0], {-0.25 + 0.02 * step, 0.01 * step, 0.85}, {0.1 * step, 0.05, 0.04 * step});
  }
  cv::Mat picture(double step) const {
    return scene(step).render(
        [&](double x, double y) { return prints[0](x, y) || prints[1](x - kApart, y); });
  }
};

const AprilGrid kFirstGrid{4, 4, 0.06, 0.3};
const AprilGrid kSecondGrid{.tag_cols = 4, .tag_rows = 4, .tag_size = 0.06, .first_id = 16};
const Charuco kFirstCharuco{6, 6, 0.06, 0.042, "DICT_5X5_100"};
const Charuco kSecondCharuco{6, 6, 0.06, 0.042, "DICT_5X5_100", false, 18};
const Checkerboard kPlainBoard{6, 4, 0.05, 0.05};

TEST(BoardSet, SplitsWhatItMerges) {
  const BoardSet boards({kFirstGrid, kPlainBoard, kFirstCharuco});
  EXPECT_EQ(boards.points().size(), 64 + 24 + 25);
  const std::vector<View> merged = boards.merge(
      {{{5, {{{1, 2}, 63}}}}, {{3, {{{3, 4}, 0}}}, {5, {{{5, 6}, 23}}}}, {{3, {{{7, 8}, 0}}}}});
  ASSERT_EQ(merged.size(), 2);
  EXPECT_THAT((std::array{merged[0].corners[0].id, merged[0].corners[1].id, merged[1].corners[0].id,
                          merged[1].corners[1].id}),
              testing::ElementsAre(64, 88, 63, 87));
  const std::vector<std::vector<View>> parts = boards.split(merged);
  EXPECT_EQ(parts[1][1].corners[0].id, 23);
  EXPECT_EQ(parts[2][0].corners[0].pixel, Vec2(7, 8));
}

TEST(BoardSet, KnowsWhichBoardsCannotBeToldApart) {
  for (const Board& first : {Board(kFirstGrid), Board(kFirstCharuco)}) {
    const BoardSet copies = numbered_copies(first, 3);
    EXPECT_TRUE(find_collision(first, first));
    EXPECT_FALSE(find_collision(copies[0], copies[1]) || find_collision(copies[2], copies[1]));
    EXPECT_TRUE(find_collision(copies[1], with_fields(first, {{Role::kFirstId, 1}})));
  }
  EXPECT_TRUE(find_collision(kFirstCharuco, Charuco{.dictionary = "DICT_5X5_1000"}));
  EXPECT_FALSE(find_collision(kFirstCharuco, Charuco{.dictionary = "DICT_4X4_50"}));
  EXPECT_TRUE(find_collision(kPlainBoard, Checkerboard{4, 6}));
  EXPECT_TRUE(find_collision(kFirstCharuco, Checkerboard{5, 5}));
  EXPECT_FALSE(find_collision(kPlainBoard, Checkerboard{7, 4}));
  EXPECT_FALSE(find_collision(kPlainBoard, kFirstGrid));
}

TEST(BoardSet, OfAnyKindsIsFoundInOneImageAndFollowed) {
  for (const BoardSet& boards :
       {BoardSet({kFirstGrid, kSecondGrid}), BoardSet({kSecondCharuco, kFirstCharuco}),
        BoardSet({kPlainBoard, kFirstCharuco}), BoardSet({kSecondGrid, kPlainBoard})}) {
    SCOPED_TRACE(describe(boards));
    const Wall wall{boards};
    Detector detector(boards, Appearance::kPlain);
    for (const double step : {0.0, 0.2}) {
      const std::vector<std::vector<View>> parts =
          boards.split({detector.detect(wall.picture(step), false)});
      for (const std::size_t i : {0, 1}) {
        Scene scene = wall.scene(step);
        scene.t_camera_board += scene.R_camera_board * Vec3(i == 0 ? 0 : Wall::kApart, 0, 0);
        ASSERT_EQ(parts[i].size(), 1);
        EXPECT_EQ(parts[i][0].corners.size(), board_points(boards[i]).size());
        if (board_traits(boards[i]).is_coded) {
          EXPECT_LT(Errors(scene, boards[i], parts[i][0].corners).worst, 0.6);
        }
      }
    }
  }
}

TEST(BoardSet, OfCodedBoardsIsRecognised) {
  const AprilGrid far_on{.tag_cols = 3, .tag_rows = 4, .tag_size = 0.06, .first_id = 101};
  for (const BoardSet& truth :
       {BoardSet({kFirstGrid, kSecondGrid}), BoardSet({kFirstGrid, far_on}),
        BoardSet({kFirstCharuco, kSecondCharuco}), BoardSet({kSecondGrid, kFirstCharuco})}) {
    SCOPED_TRACE(describe(truth));
    const Wall wall{truth};
    const std::vector<cv::Mat> images{wall.picture(-1), wall.picture(0), wall.picture(1)};
    const std::vector<Stamp> stamps{0, 1, 2};
    const ImageSequence camera{
        "cam0", {800, 480}, stamps, [&] {
          return ImageSequence::Reader([&](std::size_t frame) { return images[frame]; });
        }};
    const BoardSet found = recognise_boards({&camera, 1}, Appearance::kPlain, {}).value();
    ASSERT_EQ(found.size(), 2);
    for (const std::size_t i : {0, 1}) {
      for (const Role role : {Role::kColumns, Role::kRows, Role::kFirstId})
        EXPECT_EQ(field_value(found[i], role), field_value(truth[i], role));
    }
  }
}

}  // namespace
}  // namespace boresight::targets
