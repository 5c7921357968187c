// The samples were written by bags/write_samples.py, which has the same formulas.

#include <fmt/format.h>
#include <sqlite3.h>

#include <opencv2/core.hpp>
#include <regex>
#include <sstream>

#include "io/base/files.h"
#include "tests/io/recordings.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;
using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr Stamp kBagStart = 1'700'000'000'123'456'789;
constexpr Stamp kBagTick = 10'000'000;

fs::path sample_bag(std::string_view name) {
  return source_path("tests/io/samples/bags") / name;
}

/// Whatever is there must be right. Returns the number of images and samples.
std::size_t expect_part_of_rig(const Recording& recording) {
  std::size_t count = 0;
  for (const CameraStream& camera : recording.cameras) {
    ImageCursor cursor(camera);
    for (std::size_t frame = 0; frame < camera.stamps.size(); ++frame, ++count) {
      const Stamp since = camera.stamps[frame] - kBagStart;
      EXPECT_EQ(since % (5 * kBagTick), 0);
      const Stamp shade = 7 * since / (5 * kBagTick) + (camera.topic == "/cam2/image_raw" ? 0 : 40);
      cv::Mat1b expected(24, 48);
      for (int i = 0; i < 24 * 48; ++i) expected(i) = (3 * (i % 48) + 5 * (i / 48) + shade) % 256;
      const cv::Mat image = cursor.read(frame);
      EXPECT_TRUE(!image.empty() && cv::norm(image, expected) == 0) << camera.topic << frame;
    }
  }
  for (const ImuStream& imu : recording.imus) {
    for (const ImuSample& sample : imu.samples) {
      const double tick = static_cast<double>(sample.stamp - kBagStart) / kBagTick;
      EXPECT_EQ(sample.gyro, Vec3(tick / 64, -0.25, 0.5));
      EXPECT_EQ(sample.accel, Vec3(1, tick / 32, 9.75));
      ++count;
    }
  }
  return count;
}

TEST(Bags, EveryContainerGivesTheSameStreamsByHeaderStamps) {
  for (const fs::path& bag : list_folder(sample_bag(""))) {
    if (!base_name(bag).starts_with("rig-") && !is_folder(bag)) continue;
    SCOPED_TRACE(bag);
    const Recording recording = open_one(bag, {.read_truth = true});
    EXPECT_THAT(topics_of(recording.cameras), ElementsAre("/cam2/image_raw", "/cam10/image_raw"));
    EXPECT_EQ(expect_part_of_rig(recording), 8 + 8 + 40);
    ASSERT_EQ(recording.truth.value().poses.size(), 8);
    EXPECT_THAT(recording.truth->poses[1].pose,
                PoseNear(Pose{so3::exp(Vec3(0, 0, 0.5)), {5, 2, 3}}, 1e-9, 0));
    EXPECT_EQ(recording.findings.size(), base_name(bag) == "rig-unindexed.bag" ? 2 : 1);
  }
}

TEST(Bags, ACutAnywhereGivesWhatPrecedesItAndSaysSo) {
  const TempFolder folder;
  for (const char* name :
       {"rig-none.bag", "rig-bz2.bag", "rig-lz4.bag", "rig-none.mcap", "rig-zstd.mcap",
        "rig-lz4.mcap", "rig-unchunked.mcap", "rig-plain.db3"}) {
    const std::string whole = read_file(sample_bag(name));
    std::size_t before = 0;
    for (std::size_t size = 0; size < whole.size(); size += whole.size() / 67) {
      SCOPED_TRACE(fmt::format("{} cut at {}", name, size));
      try {
        const Recording recording = open_one(folder.write(name, whole.substr(0, size)));
        const std::size_t count = expect_part_of_rig(recording);
        EXPECT_GE(count, before);
        before = count;
        EXPECT_THAT(codes(recording), Contains("truncated-recording"));
      } catch (const Error& error) {
        EXPECT_EQ(before, 0) << error.what();
      }
    }
    EXPECT_GE(before, 50) << name;
  }
}

TEST(Bags, HalfOfADb3FileGivesHalfOfItsMessages) {
  const TempFolder folder;
  const std::string whole = read_file(sample_bag("rig-plain.db3"));
  EXPECT_GE(expect_part_of_rig(open_one(folder.write("a.db3", whole.substr(0, whole.size() / 2)))),
            20);
}

TEST(Bags, ADamagedChunkIsSkippedAndTheRestRead) {
  const TempFolder folder;
  for (const auto& [name, magic] : {std::pair{"rig-bz2.bag", "BZh"},
                                    {"rig-lz4.bag", "\x04\x22\x4D\x18"},
                                    {"rig-zstd.mcap", "\x28\xB5\x2F\xFD"}}) {
    std::string bytes = read_file(sample_bag(name));
    bytes[bytes.find(magic) + 200] ^= 0x10;
    const Recording recording = open_one(folder.write(name, bytes));
    EXPECT_THAT(codes(recording), ElementsAre("damaged-recording")) << name;
    EXPECT_THAT(expect_part_of_rig(recording), testing::AllOf(testing::Gt(40), testing::Lt(56)));
  }
}

TEST(Bags, AWriteAheadLogIsReadAndNothingIsWrittenBesideIt) {
  const TempFolder folder;
  const fs::path live = folder.write("live.db3", read_file(sample_bag("rig-plain.db3")));
  sqlite3* database = nullptr;
  sqlite3_open(live.c_str(), &database);
  sqlite3_exec(database, "PRAGMA journal_mode=WAL; UPDATE topics SET name='/late' WHERE id=1",
               nullptr, nullptr, nullptr);
  const fs::path log = folder.write("a?b #1/r.db3-wal", read_file(folder / "live.db3-wal"));
  folder.write("a?b #1/r.db3", read_file(live));
  sqlite3_close(database);
  EXPECT_THAT(topics_of(open_one(log.parent_path()).imus), ElementsAre("/late"));
  EXPECT_EQ(list_folder(log.parent_path()).size(), 2);
  EXPECT_THAT(topics_of(open_one(live).imus), ElementsAre("/late"));
  EXPECT_EQ(list_folder(folder.path()).size(), 2);
}

TEST(Bags, EveryEncodingGivesTheSameGrey) {
  const Recording recording = open_one(sample_bag("encodings.bag"));
  ASSERT_EQ(recording.cameras.size(), 23);
  for (const CameraStream& camera : recording.cameras) {
    cv::Mat1d grey;
    const cv::Mat image = ImageCursor(camera).read(0);
    const bool is_deep = camera.topic.find("16") != std::string::npos || camera.topic == "/png";
    ASSERT_EQ(image.type(), is_deep ? CV_16UC1 : CV_8UC1) << camera.topic;
    image.convertTo(grey, CV_64F, is_deep ? 1.0 / 256 : 1);
    EXPECT_NEAR(grey(5, 3), 0.299 * 200 + 0.587 * 100 + 0.114 * 30, 1.5) << camera.topic;
    EXPECT_NEAR(grey(6, 12), 0.299 * 30 + 0.587 * 100 + 0.114 * 200, 1.5) << camera.topic;
  }
}

TEST(Bags, ClutterIsLeftOutWithAFinding) {
  const Recording recording = open_one(sample_bag("cluttered.bag"), {.read_truth = true});
  EXPECT_THAT(topics_of(recording.cameras), ElementsAre("/../../unstamped", "/d/color/image_raw"));
  EXPECT_EQ(recording.cameras[0].stamps[1], kBagStart + kBagTick + 7);
  EXPECT_THAT(codes(recording), ElementsAre("unused-images", "arrival-stamps", "unusable-stream",
                                            "unusable-stream", "joined-imu"));
  EXPECT_FALSE(recording.truth);
  ASSERT_EQ(recording.imus.size(), 1);
  const ImuSample& sample = recording.imus[0].samples.at(1);
  EXPECT_EQ(sample.gyro, Vec3(2, 0.5, 0));
  EXPECT_THAT(sample.accel, MatrixNear(Vec3(1.5, 0, 9), 1e-12));
}

TEST(Bags, TopicsChooseAndOrder) {
  const auto with = [](const char* bag, const std::vector<std::string>& topics) {
    return open_one(sample_bag(bag), {.selection = {topics}, .read_truth = true});
  };
  const Recording swapped = with("rig-none.bag", {"cam10/image_raw", "/imu", "/cam2/image_raw"});
  EXPECT_THAT(topics_of(swapped.cameras), ElementsAre("/cam10/image_raw", "/cam2/image_raw"));
  EXPECT_EQ(swapped.cameras[0].name, "cam0");
  EXPECT_THAT(topics_of(with("rig-none.bag", {"cam1"}).cameras), ElementsAre("/cam10/image_raw"));
  EXPECT_THAT(
      topics_of(
          open_one(sample_bag("rig-none.bag"), {.known_topics = {"/cam10/image_raw"}}).cameras),
      ElementsAre("/cam10/image_raw"));
  EXPECT_EQ(
      with("cluttered.bag", {"/d/depth/image_rect_raw", "/odom"}).truth.value().poses[2].pose.t.x(),
      2);
  EXPECT_THAT([&] { with("rig-none.bag", {"/cam2"}); },
              FailsWith("no topic '/cam2'", "/cam2/image_raw"));
  EXPECT_THAT([&] { with("cluttered.bag", {"/temperature"}); },
              FailsWith("sensor_msgs/Temperature"));
  EXPECT_THAT([&] { with("cluttered.bag", {"/liar"}); },
              FailsWith("640 x 2 pixels of mono8 in 4 bytes"));
  EXPECT_THAT([&] { with("cluttered.bag", {"/huge"}); }, FailsWith("limit is 250 million"));
}

TEST(Bags, AMissingPartIsReported) {
  const TempFolder folder;
  folder.write("rig_9.mcap", read_file(sample_bag("split/rig_9.mcap")));
  folder.write(
      "metadata.yaml",
      "rosbag2_bagfile_information:\n  relative_file_paths: [../rig_9.mcap, rig_10.mcap]\n");
  const Recording recording = open_one(folder / "metadata.yaml");
  EXPECT_THAT(codes(recording), ElementsAre("truncated-recording"));
  EXPECT_THAT(recording.findings[0].message, testing::HasSubstr("lists rig_10.mcap,"));
}

TEST(Bags, ClaimsPastTheLimitsAreRefused) {
  const TempFolder folder;
  const std::string whole = read_file(sample_bag("rig-bz2.bag"));
  const auto claiming = [&](char top_byte) {
    std::string bytes = whole;
    bytes[bytes.find("size=") + 8] = top_byte;
    return [path = folder.write("a.bag", bytes)] { open_one(path); };
  };
  EXPECT_THAT(claiming(0x7F), FailsWith("a.bag", "chunk of 2032 MiB", "limit is 1024 MiB"));
  EXPECT_THAT(claiming(0x30), FailsWith("2000 times its size"));
  EXPECT_THAT([&] { open_one(folder.write("old.bag", "#ROSBAG V1.2\n")); },
              FailsWith("format 2.0"));
  EXPECT_THAT([&] { open_one(folder.write("text.mcap", "hello")); },
              FailsWith("does not begin as"));
}

TEST(Bags, PublicOnesHaveTheCountsThatTheirSourcesGive) {
  SKIP_WITHOUT_SHARED_DATA();
  const std::regex file_line(R"(^(\S+\.(bag|db3|mcap|zstd)): .*?(\d+) messages.*)");
  const std::regex topic_line(R"(^ +(\S+) \S+ n=(\d+).*)");
  std::size_t checked = 0;
  for (const fs::path& folder : list_folder(shared_data("bags"))) {
    std::istringstream source(read_file(folder / "SOURCE.txt"));
    Recording recording;
    for (std::string line; std::getline(source, line);) {
      SCOPED_TRACE(line);
      if (std::smatch match; std::regex_match(line, match, file_line)) {
        recording = open_one(folder / match.str(1), {.allow_no_sensor = true});
        std::size_t total = 0;
        for (const TopicCount& topic : recording.topics) total += topic.messages;
        EXPECT_EQ(total, std::stoul(match.str(3)));
        EXPECT_THAT(codes(recording), testing::Not(Contains("truncated-recording")));
      } else if (std::regex_match(line, match, topic_line)) {
        const auto topic = std::ranges::find(recording.topics, match.str(1), &TopicCount::name);
        ASSERT_NE(topic, recording.topics.end());
        EXPECT_EQ(topic->messages, std::stoul(match.str(2)));
        ++checked;
      }
    }
  }
  EXPECT_GT(checked, 100);
}

TEST(Bags, PublicImagesAndSamplesAreWhatTheirSourcesGive) {
  SKIP_WITHOUT_SHARED_DATA();
  const auto first_image = [](const char* bag, const char* topic) {
    const Recording recording =
        open_one(shared_data("bags/ros1-images-cras") / bag, {.selection = {{topic}}});
    return ImageCursor(recording.cameras.at(0)).read(0);
  };
  EXPECT_EQ(cv::norm(first_image("raw.bag", "/spot/depth/frontleft/image"),
                     first_image("compressed.bag", "/spot/depth/frontleft/image/compressed")),
            0);
  const cv::Mat colour = first_image("raw.bag", "/spot/camera/hand_color/image");
  EXPECT_LT(
      cv::norm(colour, first_image("compressed.bag", "/spot/camera/hand_color/image/compressed"),
               cv::NORM_L1),
      6 * colour.total());  // OpenCV finds 5.06 a pixel: the JPEG is coarse.
  const Recording drone = open_one(shared_data("bags/ros1-imu-imu_tools/ardrone_imu.bag"));
  EXPECT_EQ(drone.imus.at(0).samples[0].stamp, 1352907204'593772365);
  EXPECT_THAT(drone.imus[0].samples[0].accel, MatrixNear(Vec3(0.114568, 0.115414, 9.68194), 1e-5));
  const Recording ros2 = open_one(shared_data("bags/ros2-alltypes-rosbags/test_bag_mcap"));
  EXPECT_THAT(ros2.cameras, IsEmpty());
  EXPECT_THAT(ros2.imus.at(0).samples[0].gyro, MatrixNear(Vec3(0.01, 0.02, 0.03), 1e-9));
}

}  // namespace
}  // namespace boresight::io
