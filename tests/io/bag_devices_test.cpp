// What devices and their drivers put into bags: video, floats, halves of IMUs and calibrations.

#include <fmt/format.h>

#include <Eigen/Geometry>
#include <numeric>
#include <opencv2/core.hpp>
#include <random>

#include "io/calibrations/calibration_file.h"
#include "math/lie/so3.h"
#include "tests/io/device_samples.h"

namespace boresight::io {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr Stamp kDeviceStart = 1'700'000'000'000'000'000;
constexpr const char* kImuType = "sensor_msgs/msg/Imu";
constexpr const char* kImageType = "sensor_msgs/msg/Image";

class DeviceBags : public testing::Test {
 protected:
  Recording open(const RecordingOptions& options = {}) const {
    return open_one(folder.write("a.mcap", bag.bytes()), options);
  }
  LoadedCalibration load() const {
    return load_calibration_files(std::vector{folder.write("a.mcap", bag.bytes())});
  }

  /// A packet for each frame, cut at the delimiters that the encoder was told to write.
  std::vector<std::string> packets_of(const std::string& codec, const std::string& options) const {
    const std::string stream = read_file(encode_numbered_video(
        folder / ("v." + codec), 40,
        fmt::format("-pix_fmt yuv420p {} -bsf:v {}_metadata=aud=insert", options, codec)));
    const std::string delimiter = std::string("\0\0\0\1", 4) + (codec == "h264" ? '\x09' : '\x46');
    std::vector<std::string> packets;
    for (std::size_t at = 0; at < stream.size(); at += packets.back().size())
      packets.push_back(stream.substr(at, stream.find(delimiter, at + 1) - at));
    EXPECT_EQ(packets.size(), 40);
    return packets;
  }

  void add_halves(const std::string& device) {
    for (const auto& [stamp, rate] : readings_at(200, 1, true_rate, kDeviceStart))
      bag.add(device + "/gyro/sample", kImuType, imu_message(stamp, rate, Vec3::Zero()));
    for (const auto& [stamp, force] : readings_at(125, 1, true_force, kDeviceStart))
      bag.add(device + "/accel/sample", kImuType, imu_message(stamp, Vec3::Zero(), force));
  }

  void add_camera(const std::string& name, const std::string& frame, double baseline = 0) {
    bag.add(name + "/image_raw", kImageType,
            image_message(kDeviceStart, "mono8", cv::Mat1b(48, 64, 9)));
    Mat<3, 4> P;
    P << 50, 0, 31, -50 * baseline, 0, 51, 23, 0, 0, 0, 1, 0;
    Cdr info;
    info.header(kDeviceStart, frame) << 48 << 64;
    info.text("plumb_bob") << 5;
    info.doubles(Vec<5>(-0.1, 0.02, 0.001, -0.002, 0))
        .doubles(P.leftCols<3>())
        .doubles(Mat3::Identity())
        .doubles(P);
    bag.add(name + "/camera_info", "sensor_msgs/msg/CameraInfo",
            info << 0 << 0 << 0 << 0 << 0 << 0 << false);
  }

  void add_static(const std::string& parent, const std::string& child, const Pose& T_parent_child) {
    Cdr list;
    (list << 1).header(kDeviceStart, parent).text(child).doubles(T_parent_child.t);
    bag.add("/tf_static", "tf2_msgs/msg/TFMessage",
            list.doubles(Eigen::Quaterniond(T_parent_child.R).coeffs()));
  }

  TempFolder folder;
  McapWriter bag;
};

TEST_F(DeviceBags, VideoIsFoundInAnyOrderInEachMessageType) {
  for (const auto& [codec, options] :
       {std::pair<std::string, std::string>{"h264", "-c:v libx264 -g 8 -bf 0"},
        {"hevc", "-c:v libx265 -x265-params log-level=none:keyint=8:bframes=0:repeat-headers=1"}}) {
    bag = {};
    const std::vector<std::string> packets = packets_of(codec, options);
    // The recorder joins after the encoder has begun.
    for (int i = 3; i < 40; ++i) {
      const Stamp stamp = kDeviceStart + i * kFramePeriod;
      bag.add("/a/video", "foxglove_msgs/msg/CompressedVideo",
              Cdr().header(stamp).bytes(packets[i]).text(codec == "h264" ? codec : "h265"));
      bag.add("/b/compressed", "sensor_msgs/msg/CompressedImage",
              Cdr().header(stamp).text(codec).bytes(packets[i]));
      Cdr packet;
      (packet.header(stamp) << 256 << 32).text(codec + "_nvenc")
          << std::uint64_t{7} << '\0' << false;
      bag.add("/c/ffmpeg", "ffmpeg_image_transport_msgs/msg/FFMPEGPacket",
              packet.bytes(packets[i]));
    }
    const Recording recording = open();
    ASSERT_EQ(recording.cameras.size(), 3) << codec;
    EXPECT_THAT(finding_coded(recording, "unused-images").message,
                HasSubstr("before its first key frame"));
    for (const CameraStream& camera : recording.cameras) {
      ASSERT_GE(camera.stamps.size(), 32);
      std::vector<std::size_t> order(camera.stamps.size());
      std::iota(order.begin(), order.end(), 0);
      std::shuffle(order.begin() + 10, order.end(), std::mt19937(1));
      ImageCursor cursor(camera);
      for (const std::size_t frame : order)
        EXPECT_EQ(kDeviceStart + number_of(cursor.read(frame)) * kFramePeriod, camera.stamps[frame])
            << codec << camera.topic;
    }
  }
}

TEST_F(DeviceBags, ParametersThatAreSentOnceServeEveryKeyFrame) {
  std::vector<std::string> packets = packets_of("h264", "-c:v libx264 -g 8 -bf 0");
  for (int i = 0; i < 40; ++i) {
    const std::size_t key = packets[i].find(std::string("\0\0\1\x65", 4));
    const auto add = [&](const std::string& bytes) {
      bag.add("/v", "sensor_msgs/msg/CompressedImage",
              Cdr().header(kDeviceStart + i * kFramePeriod).text("h264").bytes(bytes));
    };
    if (i == 0) add(packets[0].substr(0, key));
    add(packets[i].substr(key == std::string::npos ? 0 : key));
  }
  const CameraStream camera = open().cameras.at(0);
  EXPECT_EQ(camera.stamps.size(), 40);
  EXPECT_EQ(number_of(ImageCursor(camera).read(35)), 35);
}

TEST_F(DeviceBags, TemperaturesKeepOneScaleAndDistancesAreLeftOut) {
  for (int i = 0; i < 4; ++i) {
    cv::Mat1f kelvin(20, 20, 293.0F + static_cast<float>(i));
    kelvin.colRange(10, 20) = 300;
    kelvin(0, 0) = NAN;
    kelvin(1, 1) = 1e30F;
    for (const char* topic : {"/thermal/image", "/tof/image"})
      bag.add(topic, kImageType, image_message(kDeviceStart + i * kFramePeriod, "32FC1", kelvin));
    bag.add("/cam/image", kImageType,
            image_message(kDeviceStart + i * kFramePeriod, "mono8", cv::Mat1b(4, 4, 1)));
  }
  const Recording recording = open();
  ASSERT_THAT(topics_of(recording.cameras), ElementsAre("/cam/image", "/thermal/image"));
  ImageCursor cursor(recording.cameras[1]);
  const cv::Mat1w first = cursor.read(0);
  const cv::Mat1w last = cursor.read(3);
  EXPECT_EQ(first(5, 15), last(5, 15));
  EXPECT_GT(first(5, 15) - first(5, 5), 10'000);
  EXPECT_NEAR(static_cast<double>(last(5, 15) - last(5, 5)) / (first(5, 15) - first(5, 5)), 4.0 / 7,
              1e-3);
}

TEST_F(DeviceBags, AMosaicThatWasDemosaicedIsNotDemosaicedAgain) {
  std::string stripes = "P5 8 8 255\n";
  for (int i = 0; i < 64; ++i) stripes += i % 2 == 0 ? '\x10' : '\x70';
  for (const char* stored : {"mono8", "bayer_rggb8"})
    bag.add(fmt::format("/{}", stored), "sensor_msgs/msg/CompressedImage",
            Cdr()
                .header(kDeviceStart)
                .text(fmt::format("bayer_rggb8; png compressed {}", stored))
                .bytes(stripes));
  const Recording recording = open();
  EXPECT_NE(cv::Mat1b(ImageCursor(recording.cameras.at(0)).read(0))(4, 4), 0x10);
  EXPECT_EQ(cv::Mat1b(ImageCursor(recording.cameras.at(1)).read(0))(4, 4), 0x10);
}

TEST_F(DeviceBags, TheWholeImuIsPreferredAndANamedHalfIsJoined) {
  add_halves("/d");
  EXPECT_THAT(codes(open()), ElementsAre("joined-imu"));
  for (const auto& [stamp, rate] : readings_at(200, 1, true_rate, kDeviceStart))
    bag.add("/united", kImuType,
            imu_message(stamp, rate, true_force(to_seconds(stamp - kDeviceStart))));
  EXPECT_THAT(topics_of(open().imus), ElementsAre("/united"));
  EXPECT_EQ(finding_coded(open(), "unused-stream").severity, Severity::kInfo);
  for (const RecordingOptions& options : {RecordingOptions{.known_imu_topic = "/d/gyro/sample"},
                                          {.known_imu_topic = "/d/accel/sample"},
                                          {.selection = {{"/d/accel/sample"}}},
                                          {.selection = {{"/d/accel/sample", "/d/gyro/sample"}}}}) {
    const Recording recording = open(options);
    ASSERT_THAT(topics_of(recording.imus), ElementsAre("/d/gyro/sample"));
    EXPECT_LT(worst_error(recording.imus[0], kDeviceStart), 1e-4);
  }
}

TEST_F(DeviceBags, EachDevicesHalvesAreJoinedWithEachOther) {
  add_halves("/front");
  add_halves("/rear");
  const Recording recording = open();
  ASSERT_EQ(recording.imus.size(), 2);
  EXPECT_EQ(recording.imus[1].accel_topic, "/rear/accel/sample");
}

TEST_F(DeviceBags, Px4sSensorCombinedIsAnImu) {
  for (const auto& [stamp, rate] : readings_at(200, 1, true_rate, kDeviceStart)) {
    const Eigen::Vector3f w = rate.cast<float>();
    const Eigen::Vector3f a = true_force(to_seconds(stamp - kDeviceStart) - 0.001).cast<float>();
    bag.add("/fmu/out/sensor_combined", "px4_msgs/msg/SensorCombined",
            Cdr() << stamp / 1000 << w.x() << w.y() << w.z() << 5000 << -1000 << a.x() << a.y()
                  << a.z() << 5000);
  }
  EXPECT_LT(worst_error(open().imus.at(0), kDeviceStart), 1e-4);
}

TEST_F(DeviceBags, TopicsThatCannotBeReadAreNamed) {
  add_camera("/cam", "cam");
  bag.add("/imu/temperature", "sensor_msgs/msg/Temperature", Cdr());
  bag.add("/cmd", "geometry_msgs/msg/AccelStamped", Cdr());
  EXPECT_THAT(codes(open()), testing::IsEmpty());
  bag.add("/ins/data", "sbg_driver/msg/SbgImuData", Cdr());
  bag.add("/gyro", "geometry_msgs/msg/Vector3Stamped", Cdr());
  bag.add("/rear", "theora_image_transport/msg/Packet", Cdr());
  const Recording recording = open();
  ASSERT_THAT(codes(recording), ElementsAre("unused-stream", "unused-stream"));
  EXPECT_THAT(recording.findings[0].message,
              testing::AllOf(HasSubstr("/gyro"), HasSubstr("SbgImuData")));
  EXPECT_THAT(recording.findings[1].message, HasSubstr("a camera"));
  for (const Finding& finding : recording.findings) EXPECT_EQ(finding.severity, Severity::kWarn);
}

TEST_F(DeviceBags, CameraInfoAndStaticTransformsMakeACalibration) {
  const Pose T_base_left{so3::exp(Vec3(0.3, -1.2, 0.5)), Vec3(0.1, 0.2, 0.3)};
  const Pose T_base_mast{so3::exp(Vec3(0, 0, 1)), Vec3(0, 0, 1)};
  const Pose T_mast_top{so3::exp(Vec3(-1, 0.2, 0)), Vec3(0.05, 0, 0)};
  const Pose T_base_imu{so3::exp(Vec3(3, 0, 0)), Vec3(-0.1, 0, 0)};
  add_camera("/left", "left");
  add_camera("/right", "left", 0.12);
  add_camera("/top", "/top");
  add_camera("/unplaced", "elsewhere");
  for (int i = 0; i < 2; ++i)
    bag.add("/imu", kImuType, imu_message(kDeviceStart + i, true_rate(i), true_force(i)));
  add_static("base", "left", T_base_left);
  add_static("mast", "top", T_mast_top);
  add_static("base", "mast", T_base_mast);
  add_static("base", "imu", T_base_imu);
  const LoadedCalibration loaded = load();
  const Rig& rig = loaded.calibration.rig;
  ASSERT_EQ(rig.cameras.size(), 3);
  ASSERT_TRUE(rig.has_imu());
  EXPECT_EQ(rig.cameras[2].topic, "/top/image_raw");
  EXPECT_THAT(rig.cameras[0].lens.parameters(),
              MatrixNear(VecX{{50, 51, 31, 23, -0.1, 0.02, 0.001, -0.002}}, 0));
  EXPECT_THAT(rig.cameras[0].T_cam_body, PoseNear(T_base_left.inverse() * T_base_imu, 1e-6, 1e-9));
  EXPECT_THAT(rig.T_a_b(0, 1), PoseNear(Pose{Mat3::Identity(), Vec3(0.12, 0, 0)}, 1e-6, 1e-9));
  EXPECT_THAT(rig.cameras[2].T_cam_body,
              PoseNear((T_base_mast * T_mast_top).inverse() * T_base_imu, 1e-6, 1e-9));
  ASSERT_EQ(loaded.findings.size(), 1);
  EXPECT_THAT(loaded.findings[0].message, HasSubstr("/unplaced/image_raw"));
}

TEST_F(DeviceBags, ABagWithNoCalibrationSaysSo) {
  add_halves("/d");
  EXPECT_THAT([&] { load(); }, FailsWith("a.mcap", "no CameraInfo"));
}

TEST(RealDevices, ARealSensesBagIsItsCalibration) {
  SKIP_WITHOUT_SHARED_DATA();
  const Rig rig =
      read_calibration(shared_data("devices/realsense-bag/single_depth_color_640x480.bag")).rig;
  ASSERT_EQ(rig.cameras.size(), 1);
  EXPECT_NEAR(rig.cameras[0].lens.parameters()[0], 613.2037, 1e-4);
}

}  // namespace
}  // namespace boresight::io
