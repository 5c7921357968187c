#include <gmock/gmock.h>

#include <opencv2/imgcodecs.hpp>

#include "targets/aprilgrid/tags.h"
#include "targets/detector.h"
#include "tests/support/files.h"

namespace boresight::targets {
namespace {

cv::Mat read(const std::filesystem::path& path) {
  return cv::imread(path.string(), cv::IMREAD_ANYDEPTH);
}

std::vector<cv::Mat> read_folder(std::string_view folder, std::size_t every = 1) {
  std::vector<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::directory_iterator(shared_data(folder))) {
    if (entry.path().extension() == ".jpg") paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  std::vector<cv::Mat> images;
  for (std::size_t i = 0; i < paths.size(); i += every) images.push_back(read(paths[i]));
  return images;
}

/// The share of all corners that is found, given that every image shows the board.
double share_found(const std::vector<cv::Mat>& images, const Board& board) {
  Detector detector(board);
  std::size_t total = 0;
  for (const cv::Mat& image : images) {
    const std::size_t corners = detector.detect(image).corners.size();
    EXPECT_GT(corners, 0);
    total += corners;
  }
  EXPECT_FALSE(diagnose_board(std::span(images).first(10), board));
  return static_cast<double>(total) /
         static_cast<double>(images.size() * board_points(board).size());
}

TEST(Photographs, AprilGridRecordings) {
  SKIP_WITHOUT_SHARED_DATA();
  EXPECT_GT(share_found(read_folder("recordings/tumvi-calib-imu1/mav0/cam1/data", 20), AprilGrid()),
            0.99);
  EXPECT_GT(share_found(read_folder("images/euroc-aprilgrid-stereo/cam0"), AprilGrid()), 0.88);
}

TEST(Photographs, Checkerboards) {
  SKIP_WITHOUT_SHARED_DATA();
  EXPECT_EQ(share_found(read_folder("images/opencv-stereo"), Checkerboard{9, 6}), 1);
  EXPECT_EQ(share_found(read_folder("images/fisheye-stereo"), Checkerboard{9, 6}), 1);
  EXPECT_EQ(share_found(read_folder("images/fisheye-mono"), Checkerboard{8, 6}), 1);
}

TEST(Photographs, SingleAprilGrids) {
  SKIP_WITHOUT_SHARED_DATA();
  const auto count = [](const std::string& name, const AprilGrid& board) {
    return Detector(board)
        .detect(read(shared_data("images/aprilgrid-singles") / name))
        .corners.size();
  };
  for (const char* name : {"EuRoC.png", "TUM_VI.png", "r45.png", "right.png", "top.png",
                           "two_boards.png", "phone-12mp.jpg"}) {
    EXPECT_EQ(count(name, {}), 144) << name;
  }
  EXPECT_EQ(count("iphone.png", {11, 6}), 264);
}

TEST(Photographs, TwoAprilGridsInOneImage) {
  SKIP_WITHOUT_SHARED_DATA();
  const cv::Mat image = read(shared_data("images/aprilgrid-singles/two_boards.png"));
  EXPECT_EQ(Detector(numbered_copies(AprilGrid(), 2)).detect(image).corners.size(), 288);
}

TEST(Photographs, EveryTagIsReadInItsPlace) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [name, cols, count] : {std::tuple("EuRoC.png", 6, 36),
                                          {"TUM_VI.png", 6, 36},
                                          {"r45.png", 6, 36},
                                          {"right.png", 6, 36},
                                          {"top.png", 6, 36},
                                          {"iphone.png", 11, 66},
                                          {"two_boards.png", 6, 72}}) {
    const std::array images{read(shared_data("images/aprilgrid-singles") / name)};
    int tags = 0;
    for (const SeenAprilGrid& grid : survey_aprilgrids(images, 0.3)) {
      const PlacedTag& first = grid.tags.front();
      for (const PlacedTag& tag : grid.tags) {
        EXPECT_EQ(tag.id - first.id,
                  (tag.place.row - first.place.row) * cols + tag.place.col - first.place.col)
            << name;
        ++tags;
      }
    }
    EXPECT_EQ(tags, count) << name;
  }
}

}  // namespace
}  // namespace boresight::targets
