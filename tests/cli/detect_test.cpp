#include <fcntl.h>
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <opencv2/core/mat.hpp>
#include <thread>

#include "io/images/image_file.h"
#include "io/recordings/recording.h"
#include "io/target_file.h"
#include "tests/cli/program.h"

namespace boresight::cli {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

/// A recording of 40 frames, in which a checkerboard slides a pixel to the right in each.
class DetectCommand : public testing::Test {
 protected:
  static constexpr int kFrames = 40;
  static constexpr int kSquare = 24;

  DetectCommand() {
    folder.write("target.yaml", io::board_yaml(targets::Checkerboard{.cols = 7, .rows = 4}));
    std::string list;
    for (int frame = 0; frame < kFrames; ++frame) {
      list += fmt::format("{},{}.png\n", (frame + 1) * 50'000'000, frame);
      folder.write(fmt::format("rec/cam0/data/{}.png", frame), io::encode_png(board_image(frame)));
    }
    folder.write("rec/cam0/data.csv", list);
    folder.write("rec/imu0/data.csv", "5000000,0.1,0,0,0,0,9.8\n10000000,0.2,0,0,0,0,9.8\n");
  }

  /// Edges run through the centres of pixels at (30 + frame, 40) plus whole squares.
  static cv::Mat board_image(int frame) {
    const auto wave = [](int at) { return std::tanh(6 * std::sin(kPi * at / kSquare)); };
    cv::Mat image(200, 300, CV_8UC1, cv::Scalar(228));
    for (int y = 0; y < 5 * kSquare; ++y) {
      for (int x = 0; x < 8 * kSquare; ++x) {
        image.at<uchar>(40 + y, 30 + frame + x) =
            cv::saturate_cast<uchar>(128 - 100 * wave(x) * wave(y));
      }
    }
    return image;
  }

  static std::vector<std::string> command(const std::string& input, const std::string& output) {
    return {"detect", input, "--target", "target.yaml", "-o", output};
  }

  ProgramResult detect(const std::string& input = "rec", const std::string& output = "out") const {
    return run_boresight(folder.path(), command(input, output));
  }

  nlohmann::json summary(const std::string& output = "out") const {
    return nlohmann::json::parse(read_file(folder / output / "summary.json"));
  }

  void expect_refusal(const std::string& input, const std::string& cause) const {
    const ProgramResult result = detect(input, "refused");
    EXPECT_EQ(result.status, 1) << cause;
    EXPECT_THAT(result.err, HasSubstr(cause));
    EXPECT_EQ(result.out, "");
    EXPECT_FALSE(fs::exists(folder / "refused"));
  }

  TempFolder folder;
};

TEST_F(DetectCommand, WritesTheCornersWhereTheyWereDrawnAndCarriesTheImuOver) {
  const ProgramResult result = detect();
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_EQ(result.err, "");
  EXPECT_THAT(result.out, HasSubstr("cam0: a board in 40 of 40 frames"));
  EXPECT_EQ(summary()["verdict"], "pass");
  EXPECT_EQ(summary()["cameras"][0]["corners"], kFrames * 28);
  EXPECT_TRUE(summary()["seconds"]["total"].is_number());

  const io::Recording corners = io::open_recording(std::array{folder / "out"});
  EXPECT_EQ(corners.imus.at(0).samples.at(1).gyro.x(), 0.2);
  for (int frame = 0; frame < kFrames; ++frame) {
    for (const Corner& corner : corners.cameras.at(0).views.at(frame).corners) {
      EXPECT_NEAR(std::remainder(corner.pixel.x() - 30 - frame, kSquare), 0, 0.05);
      EXPECT_NEAR(std::remainder(corner.pixel.y() - 40, kSquare), 0, 0.05);
    }
  }
}

TEST_F(DetectCommand, GivesTheSameOnAnyNumberOfThreadsAndFromItsOwnOutput) {
  folder.write("rec/cam0/data/9.png", io::encode_png(cv::Mat(200, 300, CV_8UC1, cv::Scalar(9))));
  std::vector<std::string> one = command("rec", "one");
  one.insert(one.begin(), {"--threads", "1"});
  std::vector<std::string> five = command("rec", "five");
  five.insert(five.end(), {"--threads", "5"});
  for (const auto& arguments : {one, five, command("one", "again")}) {
    ASSERT_EQ(run_boresight(folder.path(), arguments).status, 0);
  }
  for (const std::string other : {"five", "again"}) {
    for (const char* file : {"mav0/cam0/corners.csv", "mav0/cam0/weights.csv"}) {
      EXPECT_TRUE(read_file(folder / other / file) == read_file(folder / "one" / file)) << other;
    }
    EXPECT_EQ(summary(other)["cameras"][0]["frames"], kFrames);
    EXPECT_EQ(summary(other)["cameras"][0]["frames_detected"], kFrames - 1);
  }
}

TEST_F(DetectCommand, SkipsAndReportsDamageAndShowsOddNamesAsText) {
  folder.write("rec/cam0/data/0.png", io::encode_jpeg(board_image(0)).substr(0, 2000));
  folder.write("rec/cam0/data.csv",
               read_file(folder / "rec/cam0/data.csv") + "3000000000,\x1b[2J\xFF.png\n31000");
  const ProgramResult result = detect();
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.err, "");
  EXPECT_THAT(result.out, HasSubstr(R"(\x1b[2J\xff.png)"));
  EXPECT_EQ(summary()["verdict"], "warn");
  EXPECT_EQ(summary()["findings"][0]["code"], "truncated-table");
  EXPECT_EQ(summary()["findings"][1]["code"], "skipped-images");
  EXPECT_EQ(summary()["cameras"][0]["frames_detected"], kFrames - 1);
}

TEST_F(DetectCommand, BadInputExitsWithOneAndWritesNothing) {
  expect_refusal("absent\x1b", R"(absent\x1b: no such file)");
  expect_refusal("rec/imu0", "no camera");
  folder.write("blank/1.png", io::encode_png(cv::Mat(200, 300, CV_8UC1, cv::Scalar(9))));
  expect_refusal("blank", "no board found");
  folder.write("rec/imu0/data.csv", "");
  expect_refusal("rec", "log is empty");
  fs::remove(folder / "target.yaml");
  expect_refusal("rec", "target.yaml: there is no such file");
}

TEST_F(DetectCommand, RefusesTheWrongBoardInImagesAndInCorners) {
  ASSERT_EQ(detect().status, 0);
  folder.write("target.yaml", io::board_yaml(targets::Checkerboard{.cols = 8, .rows = 5}));
  expect_refusal("rec", "8 x 5");
  expect_refusal("out", "do not lie in the rows");
  folder.write("target.yaml", io::board_yaml(targets::Checkerboard{.cols = 6, .rows = 4}));
  expect_refusal("rec", "6 x 4");
  expect_refusal("out", "ids go up to 27");
}

TEST_F(DetectCommand, LeavesTheRecordingAloneWhenItIsNamedAsTheOutput) {
  const ProgramResult result = detect("rec", "./rec/");
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err, HasSubstr("never written to"));
  EXPECT_EQ(std::distance(fs::directory_iterator(folder / "rec"), {}), 2);
}

TEST_F(DetectCommand, ASignalStopsItAndLeavesNothing) {
  std::string list;
  for (std::int64_t frame = 0; frame < 50'000; ++frame) {
    list += fmt::format("{},{}.png\n", frame * 50'000'000, frame % kFrames);
  }
  folder.write("rec/cam0/data.csv", list);
  for (const int signal : {SIGINT, SIGTERM}) {
    const Program program(folder.path(), command("rec", "out"));
    for (int tries = 0; tries < 6000 && !fs::exists(folder / "out"); ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    program.send(signal);
    const ProgramResult result = program.wait();
    EXPECT_EQ(result.status, 128 + signal);
    EXPECT_THAT(result.err, HasSubstr("nothing was written"));
    EXPECT_FALSE(fs::exists(folder / "out"));
  }
}

TEST_F(DetectCommand, DrawsABarOnATerminalAndErasesIt) {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY);
  if (terminal < 0 || unlockpt(terminal) != 0) GTEST_SKIP() << "there are no terminals here";
  EXPECT_EQ(Program(folder.path(), command("rec", "out"), ptsname(terminal)).wait().status, 0);
  std::string shown;
  for (char c = 0; read(terminal, &c, 1) == 1;) shown += c;
  close(terminal);
  EXPECT_THAT(shown, HasSubstr("0% Finding the board"));
  EXPECT_THAT(shown, testing::EndsWith("\r\x1b[K"));
}

}  // namespace
}  // namespace boresight::cli
