// The ffmpeg program writes the videos.

#include <fmt/format.h>

#include <numeric>
#include <opencv2/core.hpp>
#include <random>

#include "core/catalogue/recordings.h"
#include "io/images/image_file.h"
#include "io/recordings/selecting.h"
#include "tests/io/device_writers.h"
#include "tests/io/recordings.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

using testing::ElementsAre;

constexpr int kVideoFrames = 50;

class Videos : public testing::Test {
 protected:
  std::filesystem::path encode(const std::string& name, const std::string& options) const {
    return encode_numbered_video(folder / name, kVideoFrames, options);
  }

  TempFolder folder;
};

TEST_F(Videos, ABareStreamHasTheRateInItsHeaders) {
  for (const auto& [name, codec] :
       {std::pair{"a.h264", "libx264"}, {"a.hevc", "libx265 -x265-params log-level=none"}}) {
    for (const auto& [rate, hz] : {std::pair{"30000/1001", 30000.0 / 1001}, {"60", 60.0}}) {
      const std::string options = fmt::format("-c:v {} -pix_fmt yuv420p -r {}", codec, rate);
      const CameraStream camera = open_one(encode(name, options)).cameras.at(0);
      EXPECT_NEAR(to_seconds(camera.stamps.at(30) - camera.stamps[0]), 30 / hz, 1e-6) << options;
    }
  }
}

TEST_F(Videos, FramesAreFoundInAnyOrder) {
  constexpr const char* kReordered = "-c:v libx264 -pix_fmt yuv420p -g 12 -bf 3";
  for (const auto& [name, options] : {std::pair{"a.mp4", kReordered},
                                      {"a.ts", kReordered},
                                      {"a.h264", kReordered},
                                      {"a.avi", kReordered},
                                      {"b.avi", "-c:v mjpeg"},
                                      {"a.mkv", "-c:v ffv1 -pix_fmt gray16le"}}) {
    SCOPED_TRACE(name);
    const CameraStream camera = open_one(encode(name, options)).cameras.at(0);
    ASSERT_EQ(camera.stamps.size(), kVideoFrames);
    EXPECT_EQ(camera.stamps[3], 150'000'000);
    std::vector<int> order(kVideoFrames);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin() + 20, order.end(), std::mt19937(1));
    order.insert(order.end(), {13, 0, 12, 11});
    ImageCursor cursor(camera);
    for (const int frame : order) EXPECT_EQ(number_of(cursor.read(frame)), frame);
    EXPECT_EQ(cursor.read(0).depth(), name == std::string("a.mkv") ? CV_16U : CV_8U);
  }
}

TEST_F(Videos, StampsComeFromATableOrElseStartWithTheImu) {
  const std::filesystem::path video = encode("run.mkv", "-c:v ffv1");
  const RecordingSelection with_imu{
      .imu_data =
          folder.write("run.csv", "1700000000.000,0,0,0,0,0,9.8\n1700000000.005,0,0,0,0,0,9.8\n")};
  const Recording guessed = open_one(video, {with_imu});
  EXPECT_EQ(guessed.cameras.at(0).stamps[1], 1700000000'050000000);
  EXPECT_THAT(codes(guessed), ElementsAre("assumed-units", "video-without-stamps", "wide-images"));

  std::string stamps;
  for (int i = 0; i < kVideoFrames; ++i)
    stamps += fmt::format("{},{}\n", i, 1700000001000 + 50 * i);
  folder.write("run_timestamps.txt", stamps);
  const Recording pair = open_one(video, {{.side_by_side = true, .from_s = 0.5}});
  ASSERT_EQ(pair.cameras.size(), 2);
  EXPECT_THAT(codes(pair), ElementsAre("assumed-units"));
  EXPECT_EQ(pair.cameras[1].stamps[0], 1700000001'500000000);
  EXPECT_EQ(pair.cameras[1].size, (ImageSize{128, 32}));
  EXPECT_EQ(number_of(ImageCursor(pair.cameras[0]).read(0)), 10);
  EXPECT_EQ(cv::norm(ImageCursor(pair.cameras[1]).read(0), cv::NORM_INF), 20);

  const RecordingSelection too_few{.stamp_files = {folder.write("few.txt", "0.00\n0.05\n")}};
  EXPECT_THAT([&] { open_one(video, {too_few}); }, FailsWith("few.txt", "2 stamps", "50 frames"));
}

TEST_F(Videos, ACutOneGivesWhatPrecedesTheCutOrAClearError) {
  const auto half = [&](const char* name, const char* options) {
    const std::string whole = read_file(encode(name, options));
    return folder.write(name, whole.substr(0, whole.size() / 2));
  };
  const Recording recording = open_one(half("a.mkv", "-c:v rawvideo"));
  EXPECT_NEAR(recording.cameras.at(0).stamps.size(), 25, 1);
  EXPECT_THAT(codes(recording), testing::Contains("truncated-recording"));
  EXPECT_THAT([&] { open_one(half("a.mp4", "-c:v mjpeg")); }, FailsWith("a.mp4", "cut short"));
}

TEST_F(Videos, DroppedFramesLeaveGapsThoughTheContainerHasOnlyDecodingTimes) {
  for (const char* reordering : {"-bf 0", "-bf 2"}) {
    const std::string options = fmt::format(
        R"(-vf "select='not(eq(n,10)+eq(n,30)+eq(n,31))'" -vsync vfr -c:v libx264 {})", reordering);
    const CameraStream camera = open_one(encode("a.avi", options)).cameras.at(0);
    ASSERT_EQ(camera.stamps.size(), kVideoFrames - 3);
    ImageCursor cursor(camera);
    for (std::size_t frame = 0; frame < camera.stamps.size(); ++frame)
      EXPECT_EQ(camera.stamps[frame], number_of(cursor.read(frame)) * Stamp{50'000'000})
          << reordering;
  }
}

TEST_F(Videos, EachPictureStreamIsACamera) {
  const Recording recording = open_one(encode(
      "a.mp4",
      R"(-filter_complex "[0]split[a][b];[b]crop=128:32:0:0[c]" -map "[a]" -map "[c]" -c:v mjpeg)"));
  ASSERT_EQ(recording.cameras.size(), 2);
  EXPECT_EQ(recording.cameras[1].size, (ImageSize{128, 32}));
  for (const CameraStream& camera : recording.cameras)
    EXPECT_EQ(number_of(ImageCursor(camera).read(17)), 17);
}

TEST_F(Videos, APlaylistLeadsToNoOtherFile) {
  encode("real.mkv", "-c:v ffv1");
  const auto list = folder.write("list.mp4", "ffconcat version 1.0\nfile real.mkv\n");
  EXPECT_THAT([&] { open_one(list); }, FailsWith("list.mp4", "cannot open"));
}

TEST_F(Videos, GreyLevelsAreThoseThatFfmpegGives) {
  for (const std::string format : {"yuv420p", "yuv422p", "yuvj420p", "yuv420p10le"}) {
    SCOPED_TRACE(format);
    const std::filesystem::path video = folder / (format + ".mp4");
    run_ffmpeg(fmt::format("-f lavfi -i testsrc2=s=160x120 -frames:v 2 -pix_fmt {} '{}'", format,
                           video.native()));
    const std::filesystem::path picture = folder / (format + ".pgm");
    const bool is_deep = format.ends_with("10le");
    run_ffmpeg(fmt::format("-i '{}' -frames:v 1 -pix_fmt {} '{}'", video.native(),
                           is_deep ? "gray16be" : "gray", picture.native()));
    const CameraStream camera = open_one(video).cameras.at(0);
    EXPECT_LE(cv::norm(ImageCursor(camera).read(0), read_image(picture), cv::NORM_INF),
              is_deep ? 300 : 1);
  }
}

TEST_F(Videos, AFastOneIsThinnedEvenlyAndStillGivesTheRightFrames) {
  struct Case {
    const char* rate;
    int frames;
    int stride;
  };
  for (const auto& [rate, frames, stride] : {Case{"60000/1001", 1260, 3},
                                             {"50", 1260, 2},
                                             {"240", 1260, 3},
                                             {"30", 1260, 1},
                                             {"60", 600, 1}}) {
    SCOPED_TRACE(rate);
    Recording recording = open_one(
        encode_numbered_video(folder / fmt::format("{}-{}.mp4", frames, std::string(rate, 2)),
                              frames, "-pix_fmt yuv420p -g 60 -bf 3 -sc_threshold 0", 0, rate));
    thin_videos(recording);
    CameraStream& camera = recording.cameras.at(0);
    ASSERT_EQ(camera.stamps.size(), frames) << "a small one keeps them all";
    const ImageSize own = std::exchange(camera.size, {1280, 720});
    thin_videos(recording);
    camera.size = own;
    ASSERT_EQ(camera.stamps.size(), frames / stride);
    EXPECT_EQ(std::ranges::count(recording.findings, rules::kThinnedFrames, &Finding::rule),
              stride > 1 ? 1 : 0);
    EXPECT_EQ(camera.key_frames.at(2), 120 / stride);
    ImageCursor cursor(camera);
    for (int i = 0; i < 128 / stride; ++i) ASSERT_EQ(number_of(cursor.read(i)), i * stride);
  }
}

}  // namespace
}  // namespace boresight::io
