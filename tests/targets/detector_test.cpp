#include <bit>
#include <opencv2/imgproc.hpp>

#include <numeric>
#include "targets/aprilgrid/tags.h"
#include "targets/detector.h"
#include "targets/sequence.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"
#include "tests/support/vector_widths.h"
#include "tests/targets/scene.h"

namespace boresight::targets {
namespace {

using ::testing::IsEmpty;
using ::testing::SizeIs;

const AprilGrid kGrid{.tag_cols = 5, .tag_rows = 4};
const Checkerboard kChecker{.cols = 7, .rows = 4, .row_spacing = 0.06, .col_spacing = 0.06};
const Vec3 kAhead(0.01, 0.02, 0.8);
const Vec3 kTurn(0.2, -0.3, 0.25);

std::vector<Corner> detect(const Board& board, const cv::Mat& image) {
  return Detector(board).detect(image).corners;
}

Errors photograph(const Scene& scene, const Board& board) {
  const Print print = std::visit([](const auto& kind) { return print_of(kind); }, board);
  return {scene, board, detect(board, scene.render(print))};
}

Vec3 random_turn(RandomValues& random) {
  const Mat3 roll = so3::exp(Vec3(0, 0, random.uniform(-kPi, kPi)));
  return so3::log(so3::exp(Vec3(random.uniform(-0.6, 0.6), random.uniform(-0.6, 0.6), 0)) * roll);
}

TEST(Tag36h11, IsTheFamilyInKalibrsBitOrder) {
  const auto codes = tag36h11_codes();
  ASSERT_EQ(codes.size(), 587);
  EXPECT_EQ(codes[0], 0b110101'011101'011000'101000'010110'000100);
  // Printed boards depend on every code and its place, whichever OpenCV supplies them.
  std::uint64_t checksum = 0;
  for (std::size_t i = 0; i < codes.size(); ++i) checksum += (i + 1) * codes[i];
  EXPECT_EQ(checksum, 5'493'291'373'143'836);
  int closest = 36;
  for (std::size_t i = 0; i < codes.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k)
      closest = std::min(closest, std::popcount(codes[i] ^ codes[k]));
  }
  EXPECT_EQ(closest, 11);
}

TEST(AprilGridDetector, FindsEveryVisibleCornerInAnyPoseWithAnyBorderAndSpacing) {
  RandomValues random;
  for (int trial = 0; trial < 16; ++trial) {
    SCOPED_TRACE(trial);
    AprilGrid board = kGrid;
    board.border_cells = 1 + trial % 2;
    board.tag_spacing = random.uniform(0.2, 0.5);
    const Vec3 place(random.uniform(-0.3, 0.3), random.uniform(-0.2, 0.2),
                     random.uniform(0.5, 0.8));
    const Errors errors = photograph(Scene().show(board, place, random_turn(random)), board);
    EXPECT_GT(errors.recall, 0.97);
    EXPECT_LT(errors.rms, 0.04);
    EXPECT_LT(errors.worst, 0.2);
  }
}

TEST(AprilGridDetector, FindsCornersBehindTheLens) {
  Scene scene{.size = {560, 560}, .focal = 140};
  scene.show(kGrid, {0.42, 0.05, 0.05}, {0.1, 0.1, 0.3});
  const std::vector<Vec3> points = kGrid.points();
  const std::vector<Corner> corners = detect(kGrid, scene.render(print_of(kGrid)));
  const auto behind = std::ranges::count_if(corners, [&](const Corner& corner) {
    return (scene.R_camera_board * points[corner.id] + scene.t_camera_board).z() < 0;
  });
  EXPECT_GT(behind, 15);
  const Errors errors(scene, kGrid, corners);
  EXPECT_GT(errors.recall, 0.97);
  EXPECT_LT(errors.worst, 0.1);
}

TEST(AprilGridDetector, IsNotBiasedByCurvedEdges) {
  const Errors errors = photograph(Scene{.focal = 140}.show(kGrid, {0.02, 0, 0.25}, kTurn), kGrid);
  EXPECT_GT(errors.recall, 0.97);
  EXPECT_NEAR(errors.radial_mean, 0, 0.006);
}

TEST(AprilGridDetector, IsNotBiasedByUnevenLight) {
  const Errors errors =
      photograph(Scene{.noise = 0.3, .shading = 3}.show(kGrid, kAhead, kTurn), kGrid);
  EXPECT_EQ(errors.recall, 1);
  EXPECT_LT(errors.rms, 0.025);
}

TEST(AprilGridDetector, FindsSmallTagsAndLargeBlurredOnes) {
  const Errors small = photograph(Scene{.blur = 0.5}.show(kGrid, {0, 0, 1.7}, kTurn), kGrid);
  EXPECT_EQ(small.recall, 1);
  EXPECT_LT(small.rms, 0.06);
  const Scene large =
      Scene{.size = {1200, 900}, .focal = 1400, .blur = 5}.show(kGrid, kAhead, kTurn);
  const Errors errors = photograph(large, kGrid);
  EXPECT_GT(errors.recall, 0.95);
  EXPECT_LT(errors.rms, 0.08);
}

TEST(AprilGridDetector, TakesSixteenBitsOfAnyContrastAndPartsOfImages) {
  const Scene scene = Scene().show(kGrid, kAhead, kTurn);
  const cv::Mat1b image = scene.render(print_of(kGrid));
  for (const auto& [gain, pedestal] : {std::pair(257.0, 0), {16.0, 0}, {0.3, 60000}}) {
    cv::Mat wider(image.rows, image.cols + 7, CV_16U, cv::Scalar(65535));
    cv::Mat part = wider.colRange(3, 3 + image.cols);
    image.convertTo(part, CV_16U, gain, pedestal);
    const Errors errors(scene, kGrid, detect(kGrid, part));
    EXPECT_EQ(errors.recall, 1) << gain;
    EXPECT_LT(errors.rms, 0.03) << gain;
  }
}

TEST(AprilGridDetector, WeightsFollowTheError) {
  std::vector<double> weights;
  std::vector<double> weighted_errors;
  for (const double noise : {2, 6, 15}) {
    const Scene scene = Scene{.noise = noise}.show(kGrid, kAhead, kTurn);
    const std::vector<Corner> corners = detect(kGrid, scene.render(print_of(kGrid)));
    ASSERT_THAT(corners, SizeIs(80));
    double weight = 0;
    for (const Corner& corner : corners) weight += corner.weight / 80;
    weights.push_back(weight);
    weighted_errors.push_back(weight * Errors(scene, kGrid, corners).rms);
  }
  EXPECT_NEAR(weights[0], 1, 0.25);
  EXPECT_LT(weights[2], weights[0] / 2);
  EXPECT_LT(std::ranges::max(weighted_errors), 2 * std::ranges::min(weighted_errors));
}

TEST(AprilGridDetector, LeavesOutWhatIsHidden) {
  const Scene scene = Scene().show(kGrid, kAhead, kTurn);
  const cv::Mat1b image = scene.render(print_of(kGrid));
  cv::RNG random(2);
  for (int trial = 0; trial < 30; ++trial) {
    cv::Mat1b covered = image.clone();
    cv::circle(covered, {random.uniform(100, 300), random.uniform(80, 240)}, random.uniform(10, 45),
               random.uniform(0, 255), cv::FILLED);
    const Errors errors(scene, kGrid, detect(kGrid, covered));
    EXPECT_GT(errors.recall, 0.6) << trial;
    EXPECT_LT(errors.worst, 0.5) << trial;
  }
}

TEST(AprilGridDetector, IsNotMisledByADuplicateTagAnywhere) {
  const Scene scene = Scene().show(kGrid, kAhead, kTurn);
  for (const int place : {0, 6, 7, 8, 11, 12, 13}) {
    const Print print = print_of(kGrid, [&](int id) { return id == place ? 1 : id; });
    const Errors errors(scene, kGrid, detect(kGrid, scene.render(print)));
    EXPECT_EQ(errors.recall, 1) << place;
    EXPECT_LT(errors.worst, 0.1) << place;
  }
}

TEST(AprilGridDetector, NeverMixesTwoCopiesOfTheBoard) {
  const Scene scene = Scene().show(kGrid, kAhead, kTurn);
  const cv::Mat1b image = scene.render(print_of(kGrid));
  cv::Mat both;
  cv::hconcat(image.colRange(0, 190), image.colRange(120, 400), both);
  cv::line(both, {190, 0}, {190, both.rows}, 128, 30);
  std::vector<Corner> corners = detect(kGrid, both);
  ASSERT_THAT(corners, ::testing::Not(IsEmpty()));
  for (Corner& corner : corners) corner.pixel.x() -= 70;
  EXPECT_LT(Errors(scene, kGrid, corners).worst, 0.5);
}

TEST(AprilGridDetector, FindsNothingUnderWrongColumnsOrInAMirror) {
  const cv::Mat1b image = Scene().show(kGrid, kAhead, kTurn).render(print_of(kGrid));
  for (const int cols : {3, 4, 6, 7}) {
    EXPECT_THAT(detect(AprilGrid{.tag_cols = cols, .tag_rows = 7}, image), IsEmpty()) << cols;
  }
  cv::Mat mirrored;
  cv::flip(image, mirrored, 1);
  EXPECT_THAT(detect(kGrid, mirrored), IsEmpty());
}

TEST(Detector, GivesTheSameCornersWhateverCameBefore) {
  RandomValues random(3);
  for (const Board& board : {Board(kGrid), Board(kChecker)}) {
    const Print print = std::visit([](const auto& kind) { return print_of(kind); }, board);
    Detector tracker(board);
    Scene scene;
    for (int frame = 0; frame < 8; ++frame) {
      // Small steps, jumps, another image size and a frame without a board.
      if (frame == 4) scene.size = {330, 300};
      if (frame == 6) {
        EXPECT_THAT(tracker.detect(cv::Mat1b(40, 40, uchar{9})).corners, IsEmpty());
      }
      scene.show(board, kAhead + random.vector(0.01), frame < 3 ? kTurn : random_turn(random));
      const cv::Mat1b image = scene.render(print);
      const std::vector<Corner> tracked = tracker.detect(image).corners;
      const std::vector<Corner> fresh = detect(board, image);
      ASSERT_EQ(tracked.size(), board_points(board).size());
      ASSERT_EQ(tracked.size(), fresh.size());
      for (std::size_t i = 0; i < fresh.size(); ++i) {
        EXPECT_EQ(tracked[i].id, i);
        EXPECT_THAT(tracked[i].pixel, MatrixNear(fresh[i].pixel, 0.02));
      }
    }
  }
}

TEST(Detector, FindsNothingInNoiseOrInImagesOfAnySize) {
  cv::RNG random(4);
  for (const Board& board : {Board(kGrid), Board(Checkerboard{.cols = 3, .rows = 3})}) {
    Detector detector(board);
    for (const cv::Size size :
         {cv::Size(0, 0), {1, 1}, {500, 2}, {16, 16}, {17, 900}, {320, 257}}) {
      cv::Mat1b image(size, 77);
      EXPECT_THAT(detector.detect(image).corners, IsEmpty());
      if (image.empty()) continue;
      random.fill(image, cv::RNG::UNIFORM, 0, 256);
      EXPECT_THAT(detector.detect(image).corners, IsEmpty());
      cv::GaussianBlur(image, image, {}, 2);
      EXPECT_THAT(detector.detect(image).corners, IsEmpty());
    }
  }
}

TEST(Detector, RefusesColour) {
  EXPECT_THAT([] { detect(kGrid, cv::Mat3b(50, 50)); }, FailsWith("not grey"));
}

TEST(CheckerboardDetector, NumbersByColourInAnyPose) {
  RandomValues random(5);
  for (int trial = 0; trial < 12; ++trial) {
    SCOPED_TRACE(trial);
    Checkerboard board = kChecker;
    if (trial % 2 == 1) std::swap(board.cols, board.rows);
    board.col_spacing = random.uniform(0.04, 0.07);
    const Errors errors = photograph(Scene().show(board, kAhead, random_turn(random)), board);
    EXPECT_EQ(errors.recall, 1);
    EXPECT_LT(errors.worst, 0.06);
  }
}

TEST(CheckerboardDetector, NumbersASymmetricBoardByOneOfItsTurns) {
  RandomValues random(6);
  for (const Checkerboard& board : {Checkerboard{6, 4, 0.06, 0.06},
                                    {5, 5, 0.06, 0.06},
                                    {4, 4, 0.06, 0.06},
                                    {5, 5, 0.04, 0.08}}) {
    for (int trial = 0; trial < 3; ++trial) {
      const Scene scene = Scene().show(board, kAhead, random_turn(random));
      const std::vector<Corner> corners = detect(board, scene.render(print_of(board)));
      ASSERT_THAT(corners, SizeIs(board.cols * board.rows));
      EXPECT_TRUE(std::ranges::any_of(board_symmetries(board), [&](const BoardSymmetry& turn) {
        std::vector<Corner> turned = corners;
        for (Corner& corner : turned) corner.id = turn.new_id[corner.id];
        return Errors(scene, board, turned).worst < 0.06;
      })) << describe(Board(board));
    }
  }
}

TEST(CheckerboardDetector, FollowsSquaresThatShrinkTowardsAFisheyesRim) {
  const Checkerboard board{9, 6, 0.06, 0.06};
  const Scene scene =
      Scene{.size = {640, 640}, .focal = 230}.show(board, {0, 0.01, 0.09}, {0.15, 0.1, 0.3});
  const Errors errors = photograph(scene, board);
  EXPECT_EQ(errors.recall, 1);
  EXPECT_LT(errors.worst, 0.2);
}

TEST(CheckerboardDetector, FindsNothingUnderWrongCountsOrOnAnotherKindOfBoard) {
  const cv::Mat1b image = Scene().show(kChecker, kAhead, kTurn).render(print_of(kChecker));
  for (const auto& [cols, rows] : {std::pair(6, 4), {7, 3}, {3, 3}, {8, 4}, {8, 5}}) {
    EXPECT_THAT(detect(Checkerboard{cols, rows}, image), IsEmpty()) << cols << " x " << rows;
  }
  EXPECT_THAT(detect(kChecker, Scene().show(kGrid, kAhead, kTurn).render(print_of(kGrid))),
              IsEmpty());
}

TEST(Detector, FollowsAMovingBoardAsWellAtEveryWidthOfVector) {
  std::vector<std::pair<Scene, cv::Mat>> frames;
  for (int i = 0; i < 8; ++i) {
    // It speeds up, and then jumps, which no prediction follows.
    const Vec3 place(i < 6 ? 0.002 * i * i : -0.1, 0.004 * i, 0.8);
    const Scene scene = Scene().show(kGrid, place, kTurn * (1 + 0.05 * i));
    frames.emplace_back(scene, scene.render(print_of(kGrid)));
  }
  at_each_vector_width([&] {
    Detector detector(Board(kGrid), Appearance::kPlain);
    for (const auto& [scene, image] : frames) {
      const Errors errors(scene, kGrid, detector.detect(image).corners);
      EXPECT_GT(errors.recall, 0.97);
      EXPECT_LT(errors.rms, 0.04);
    }
  });
}

TEST(SeedPrediction, FindsTheSquareWhereItsMotionLeads) {
  SeedPrediction prediction;
  for (int i = 0; i < 5; ++i) {
    const Scene scene = Scene().show(kGrid, {0.003 * i * i, 0.01 * i, 0.8}, kTurn);
    std::vector<Corner> corners;
    for (const Vec3& point : kGrid.points())
      corners.push_back({scene.project(point), static_cast<int>(corners.size())});
    const Quad tag{{corners[22].pixel, corners[23].pixel, corners[33].pixel, corners[32].pixel}};
    Pyramid pyramid(scene.render(print_of(kGrid)));
    const std::optional<Quad> seed = prediction.next(pyramid);
    if (i != 2) {
      ASSERT_EQ(seed.has_value(), i > 2) << i;
    }
    for (int k = 0; k < 4 && i > 2; ++k) EXPECT_LT((seed->corners[k] - tag.corners[k]).norm(), 0.3);
    prediction.remember(corners, tag);
  }
}

TEST(ImageSequence, ReadersBeginAtKeyFrames) {
  const std::vector<std::size_t> keys{0, 10, 12, 40};
  std::vector<std::size_t> frames(50);
  std::iota(frames.begin(), frames.end(), 0);
  const ImageSequence video{.key_frames = keys};
  EXPECT_THAT(video.runs(frames, 5), testing::ElementsAre(0, 10, 40, 50));
  EXPECT_THAT(ImageSequence().runs(frames, 20), testing::ElementsAre(0, 20, 40, 50));
  EXPECT_EQ(video.quick_frame_near(37, 5), 40);
  EXPECT_EQ(video.quick_frame_near(45, 5), 40);
  EXPECT_EQ(video.quick_frame_near(25, 5), 25);
  EXPECT_EQ(ImageSequence().quick_frame_near(25, 50), 25);
}

}  // namespace
}  // namespace boresight::targets
