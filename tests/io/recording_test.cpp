#include "io/recordings/recording.h"

#include <fmt/format.h>

#include <random>

#include "io/recordings/euroc_writer.h"
#include "tests/io/recordings.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;
using test::FailsWith;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr Stamp kSecond = 1'000'000'000;
constexpr const char* kTwoImuRows = "5000000,1,2,3,4,5,6\n10000000,1,2,3,4,5,6\n";

class Recordings : public testing::Test {
 protected:
  /// Every pixel is `shade`, which tells the images apart.
  void add_image(const std::string& name, int shade, int width = 4) const {
    folder.write(name, fmt::format("P5 {} 2 255\n{}", width,
                                   std::string(2 * width, static_cast<char>(shade))));
  }

  Recording open(const std::vector<std::string>& names = {""}) const {
    std::vector<fs::path> inputs(names.size());
    std::ranges::transform(names, inputs.begin(), [&](const auto& name) { return folder / name; });
    return open_recording(inputs);
  }

  test::TempFolder folder;
};

TEST_F(Recordings, EurocOpensWithOrWithoutMav0AndSensorBySensor) {
  for (const std::string camera : {"mav0/cam2", "mav0/cam10"}) {
    folder.write(camera + "/data.csv", "#timestamp [ns],filename\n1000000,b.pgm\n9000000,a.pgm\n");
    add_image(camera + "/data/a.pgm", 1);
    add_image(camera + "/data/b.pgm", 2);
  }
  folder.write("mav0/imu0/data.csv", kTwoImuRows);
  folder.write("mav0/mocap0/data.csv", "not read");
  for (const Recording& recording :
       {open(), open({"mav0"}), open({"mav0/cam2/", "mav0/cam10", "mav0/imu0"})}) {
    ASSERT_EQ(recording.cameras.size(), 2);
    const CameraStream& camera = recording.cameras[1];
    EXPECT_EQ(camera.name, "cam1");
    EXPECT_EQ(camera.topic, "/cam10/image_raw");
    EXPECT_EQ(camera.size, (ImageSize{4, 2}));
    EXPECT_TRUE(camera.timed);
    EXPECT_THAT(camera.stamps, ElementsAre(1'000'000, 9'000'000));
    EXPECT_THAT(shades(camera), ElementsAre(2, 1));
    ASSERT_EQ(recording.imus.size(), 1);
    EXPECT_EQ(recording.imus[0].samples[1].gyro, Vec3(1, 2, 3));
    EXPECT_EQ(recording.imus[0].samples[1].accel, Vec3(4, 5, 6));
    EXPECT_THAT(recording.findings, IsEmpty());
  }
}

TEST_F(Recordings, APlainFolderIsOneUntimedCameraInNaturalOrder) {
  for (const int number : {10, 2, 1}) add_image(fmt::format("img{}.PGM", number), number);
  folder.write("._img1.pgm", "left by macOS");
  folder.write("notes.txt", "");
  add_image("out/target.png", 9);
  folder.write("out/summary.json", "{}");
  const Recording recording = open();
  ASSERT_EQ(recording.cameras.size(), 1);
  EXPECT_FALSE(recording.cameras[0].timed);
  EXPECT_THAT(shades(recording.cameras[0]), ElementsAre(1, 2, 10));
  EXPECT_THAT(recording.findings, IsEmpty());
  EXPECT_THAT(shades(open({"img2.PGM"}).cameras.at(0)), ElementsAre(2));
  EXPECT_THAT(shades(open({"img10.PGM", "img2.PGM"}).cameras.at(0)), ElementsAre(2, 10));
}

TEST_F(Recordings, FramesPairByNameThoughEachCameraLacksOne) {
  const std::vector<std::array<std::string, 2>> schemes{
      {"left{:02}.pgm", "right{:02}.pgm"},
      {"{}_Left.pgm", "{}_Right.pgm"},
      {"cam0/{}.pgm", "cam1/{}.png"},
      {"left/left{}.pgm", "right/right{}.pgm"},
      {"a/cam0_{}_x.pgm", "b/cam1_{:03}_y.pgm"},
      {"a/{}.pgm", "b/{:04}.pgm"},
  };
  for (std::size_t i = 0; i < schemes.size(); ++i) {
    SCOPED_TRACE(schemes[i][0]);
    const std::string top = fmt::format("scheme{}/", i);
    for (const int n : {1, 2, 11}) add_image(top + fmt::format(fmt::runtime(schemes[i][0]), n), n);
    for (const int n : {2, 3, 11}) add_image(top + fmt::format(fmt::runtime(schemes[i][1]), n), n);
    const Recording recording = open({top});
    ASSERT_EQ(recording.cameras.size(), 2);
    EXPECT_THAT(shades(recording.cameras[0]), ElementsAre(1, 2, 11));
    EXPECT_THAT(shades(recording.cameras[1]), ElementsAre(2, 3, 11));
    EXPECT_THAT(recording.cameras[0].stamps, ElementsAre(0, kSecond, 3 * kSecond));
    EXPECT_THAT(recording.cameras[1].stamps, ElementsAre(kSecond, 2 * kSecond, 3 * kSecond));
    EXPECT_THAT(codes(recording), ElementsAre("unpaired-images", "unpaired-images"));
  }
}

TEST_F(Recordings, SeveralInputsAreCamerasInTheOrderGiven) {
  for (const char* name : {"x/1.pgm", "x/1a.pgm", "z/7.pgm", "z/8.pgm"}) add_image(name, 1);
  add_image("y/1.pgm", 2);
  const Recording recording = open({"y", "x"});
  EXPECT_THAT(shades(recording.cameras.at(0)), ElementsAre(2));
  EXPECT_EQ(recording.cameras.at(1).stamps.front(), recording.cameras.at(0).stamps.front());
  EXPECT_EQ(recording.cameras.at(1).topic, "/cam1/image_raw");
  EXPECT_THAT([&] { open({"x", "z"}); }, FailsWith("pairs up by name"));
  EXPECT_THAT([&] { open({"x", "x/"}); }, FailsWith("given twice"));
}

TEST_F(Recordings, NamesThatAreUnixTimesAreStamps) {
  add_image("cam0/data/1700000000000000000.pgm", 1);
  add_image("cam0/data/1700000000050000000.pgm", 2);
  const CameraStream camera = open().cameras.at(0);
  EXPECT_TRUE(camera.timed);
  EXPECT_THAT(camera.stamps, ElementsAre(1700000000000000000, 1700000000050000000));
}

TEST_F(Recordings, BadImagesAreSkippedAndReportedThoughOneComesFirst) {
  std::string list;
  for (int n = 1; n <= 6; ++n) list += fmt::format("{},{}.pgm\n", n * kSecond, n);
  folder.write("cam0/data.csv", list);
  add_image("cam0/data/1.pgm", 1, 8);
  folder.write("cam0/data/2.pgm", "P5 4 2 255\ncut");
  for (const int n : {4, 5, 6}) add_image(fmt::format("cam0/data/{}.pgm", n), n);
  const Recording recording = open();
  ASSERT_THAT(codes(recording), ElementsAre("skipped-images"));
  EXPECT_THAT(recording.findings[0].message,
              HasSubstr("6 images, of which 1 is absent, first '3.pgm'"));
  const CameraStream& camera = recording.cameras.at(0);
  EXPECT_THAT(shades(camera), ElementsAre(0, 0, 4, 5, 6));

  ImageCursor cursor(camera);
  for (std::size_t frame = 0; frame < 5; ++frame) cursor.read(frame);
  EXPECT_THAT(
      report_skipped_images(camera, cursor.skipped()).value().message,
      testing::AllOf(HasSubstr("2 of 5"), HasSubstr("1.pgm: it is 8 x 2"), HasSubstr("cut short")));
  fs::remove_all(folder / "cam0/data");
  EXPECT_THAT([&] { open(); }, FailsWith("cam0", "none of its 6 images"));
}

TEST_F(Recordings, AListStillServesImagesThatWereConverted) {
  folder.write("cam0/data.csv", "1000000000,1.png\n2000000000,2.PNG\n3000000000,3\n");
  for (const int n : {1, 2, 3}) add_image(fmt::format("cam0/data/{}.pgm", n), n);
  const Recording recording = open();
  EXPECT_THAT(codes(recording), testing::IsEmpty());
  EXPECT_THAT(shades(recording.cameras.at(0)), ElementsAre(1, 2, 3));
}

TEST_F(Recordings, StampsAreSortedAndRepeatsDropped) {
  folder.write("imu0/data.csv",
               "3000000,3,0,0,0,0,0\n1000000,1,0,0,0,0,0\n3000000,9,0,0,0,0,0\n"
               "2000000,2,0,0,0,0,0\n4000000,4,nan,0,0,0,0\n");
  const Recording recording = open();
  std::vector<double> rates;
  for (const ImuSample& sample : recording.imus.at(0).samples) rates.push_back(sample.gyro.x());
  EXPECT_THAT(rates, ElementsAre(1, 2, 3));
  EXPECT_THAT(codes(recording),
              ElementsAre("non-finite-values", "unsorted-stamps", "repeated-stamps"));
}

TEST_F(Recordings, EmptyImuFilesAreRefused) {
  const auto with_imu = [&](const std::string& text) {
    folder.write("imu0/data.csv", text);
    return [&] { open(); };
  };
  EXPECT_THAT(with_imu(""), FailsWith("imu0/data.csv", "empty"));
  EXPECT_THAT(with_imu("#t,wx,wy,wz,ax,ay,az\n"), FailsWith("empty"));
}

TEST_F(Recordings, WhatIsNoRecordingIsRefused) {
  EXPECT_THAT([&] { open({"absent"}); }, FailsWith("absent", "no such file"));
  EXPECT_THAT([&] { open(); }, FailsWith("no images", "EuRoC"));
  folder.write("a.bag", "#ROSBAG V2.0\n");
  EXPECT_THAT([&] { open({"a.bag"}); }, FailsWith("a.bag", "no usable stream", "truncated"));
  folder.write("a.pdf", "%PDF");
  EXPECT_THAT([&] { open({"a.pdf"}); }, FailsWith("a.pdf", "known format"));
}

TEST_F(Recordings, CornersAreGroupedByStampAndNeedTheImageSize) {
  folder.write("cam0/corners.csv", "2000000,1,5,6\n1000000,7,1,2\n2000000,0,3,40\n2000000,1,9,9\n");
  EXPECT_THAT([&] { open(); }, FailsWith("sensor.yaml", "resolution"));
  folder.write("cam0/sensor.yaml", "resolution: [64, 20]\n");
  EXPECT_THAT([&] { open(); }, FailsWith("corners.csv", "outside an image of 64 x 20"));
  folder.write("cam0/sensor.yaml", "%YAML:1.0\nresolution: [20, 64]\n");
  const Recording recording = open();
  const CameraStream& camera = recording.cameras.at(0);
  EXPECT_FALSE(camera.has_images());
  EXPECT_THAT(camera.stamps, ElementsAre(1'000'000, 2'000'000));
  ASSERT_EQ(camera.views.at(1).corners.size(), 2);
  EXPECT_EQ(camera.views[1].corners[1].pixel, Vec2(5, 6));
  EXPECT_EQ(camera.views[1].corners[1].weight, 1);
  EXPECT_THAT(codes(recording), ElementsAre("skipped-corners"));
}

TEST_F(Recordings, WhatIsWrittenReadsBackExactly) {
  std::mt19937 engine(1);
  const auto random = [&] { return std::uniform_real_distribution(0.0, 2.0)(engine); };
  CameraStream corners{.name = "../x", .topic = "a: \"b\"", .size = {4, 3}, .timed = false};
  corners.stamps = {0, kSecond, 2 * kSecond};
  corners.views = {{kSecond, {}}};
  ImuStream imu{.topic = "/imu/raw"};
  for (int i = 0; i < 100; ++i) {
    corners.views[0].corners.push_back({{random(), random()}, i, static_cast<float>(random())});
    imu.samples.push_back({i * kSecond, Vec3::Constant(1e-7 * random()), {random(), 0, -random()}});
  }
  OutputFolder output(folder.path(), {});
  write_euroc_corners(output, 0, corners);
  write_euroc_image(output, 1, 5, cv::Mat(3, 4, CV_8UC1, cv::Scalar(7)));
  write_euroc_image_list(output, 1, {.size = {4, 3}, .stamps = {5}});
  write_euroc_imu(output, 0, imu);
  output.commit();

  const Recording recording = open();
  const CameraStream& back = recording.cameras.at(0);
  EXPECT_EQ(std::tie(back.topic, back.size, back.stamps, back.timed),
            std::tie(corners.topic, corners.size, corners.stamps, corners.timed));
  EXPECT_THAT(shades(recording.cameras.at(1)), ElementsAre(7));
  EXPECT_EQ(recording.imus.at(0).topic, imu.topic);
  for (int i = 0; i < 100; ++i) {
    const Corner& a = back.views.at(0).corners.at(i);
    const Corner& b = corners.views[0].corners[i];
    EXPECT_TRUE(a.id == b.id && a.pixel == b.pixel && a.weight == b.weight) << i;
    const ImuSample& sample = recording.imus[0].samples.at(i);
    EXPECT_TRUE(sample.gyro == imu.samples[i].gyro && sample.accel == imu.samples[i].accel) << i;
  }
}

TEST_F(Recordings, PublicOnesOpenWhole) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [name, frames] : {std::pair{"recordings/tumvi-calib-imu1", 1038},
                                     {"recordings/euroc-imu-april", 1416},
                                     {"images/euroc-aprilgrid-stereo", 52},
                                     {"images/fisheye-stereo", 29}}) {
    const Recording recording = open_recording(std::array{test::shared_data(name)});
    ASSERT_EQ(recording.cameras.size(), 2) << name;
    EXPECT_EQ(recording.cameras[0].stamps.size(), frames) << name;
    EXPECT_THAT(codes(recording), IsEmpty()) << name;
  }
}

}  // namespace
}  // namespace boresight::io
