// The folders and logs of phone apps, autopilots and data sets.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <random>

#include "io/recordings/inertial_sensors.h"
#include "tests/io/device_samples.h"

namespace boresight::io {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr Stamp kSinceBoot = 28'670'000'000'000;
constexpr Stamp kUnixStart = 1'700'000'000'000'000'000;
constexpr double kInterpolation = 2e-4;

/// A line for each reading. {0} is its stamp in ns, {1} in seconds, and {2} to {4} are x, y, z.
std::string sensor_lines(const char* pattern, const std::vector<Reading>& readings,
                         double scale = 1) {
  std::string text;
  for (const auto& [stamp, value] : readings)
    text += fmt::format(fmt::runtime(pattern), stamp, to_seconds(stamp), scale * value.x(),
                        scale * value.y(), scale * value.z()) +
            '\n';
  return text;
}

std::string frame_lines(const char* pattern, Stamp start, int count = 20) {
  std::vector<Reading> frames(count);
  for (int i = 0; i < count; ++i) frames[i] = {start + i * kFramePeriod, Vec3::Constant(i)};
  return sensor_lines(pattern, frames);
}

class Loggers : public testing::Test {
 protected:
  static std::vector<Reading> rates(Stamp start) { return readings_at(200, 1, true_rate, start); }
  static std::vector<Reading> forces(Stamp start) { return readings_at(103, 1, true_force, start); }

  static void expect_motion(const Recording& recording, Stamp start, Stamp third_frame) {
    ASSERT_EQ(recording.imus.size(), 1);
    EXPECT_LT(worst_error(recording.imus[0], start), kInterpolation);
    ASSERT_EQ(recording.cameras.size(), 1);
    EXPECT_NEAR(static_cast<double>(recording.cameras[0].stamps.at(2) - third_frame), 0, 10);
  }

  TempFolder folder;
};

TEST_F(Loggers, MarsIsOnTheSensorsClockAtMidExposure) {
  const auto video = encode_numbered_video(folder / "movie.mp4", 20);
  folder.write("frame_timestamps.txt", "Frame timestamp[nanosec],Unix time[nanosec]\n" +
                                           frame_lines("{0},1663406448280000000", kSinceBoot));
  folder.write("Movie_Metadata.CSV",
               "Timestamp[nanosec],fx[px],Exposure time[nanosec],Frame readout time[nanosec],Unix "
               "time[nanosec]\n" +
                   frame_lines("{0},980.5,8000000,20733000,1663406448280000000", kSinceBoot));
  std::string imu =
      "Timestamp[nanosec],gx[rad/s],gy[rad/s],gz[rad/s],ax[m/s^2],ay[m/s^2],az[m/s^2],Unix "
      "time[nanosec]\n";
  for (const auto& [stamp, rate] : rates(kSinceBoot))
    imu += fmt::format("{},{},{},1663406447940000000\n", stamp, fmt::join(rate, ","),
                       fmt::join(true_force(to_seconds(stamp - kSinceBoot)), ","));
  folder.write("gyro_accel.csv", imu);
  for (const auto& input : {folder.path(), video}) {
    const Recording recording = open_one(input);
    expect_motion(recording, kSinceBoot, kSinceBoot + 2 * kFramePeriod + 4'000'000);
    EXPECT_DOUBLE_EQ(recording.cameras.at(0).readout, 0.020733);
    EXPECT_THAT(codes(recording),
                ElementsAre("stated-readout", "mid-exposure-stamps", "wide-images"));
  }
}

TEST_F(Loggers, OpenCameraSensorsHasItsStampsLast) {
  const auto video = encode_numbered_video(folder / "VID_20210131_120000.mp4", 20);
  const std::string tables = "20210131_120000/VID_20210131_120000";
  folder.write(tables + "gyro.csv", sensor_lines("{2},{3},{4},{0}", rates(kSinceBoot)));
  folder.write(tables + "_accel.csv", sensor_lines("{2},{3},{4},{0}", forces(kSinceBoot)));
  folder.write(tables + "_timestamps.csv", frame_lines("{0}", kSinceBoot));
  for (const auto& input : {folder.path(), video, folder / "20210131_120000"}) {
    const Recording recording = open_one(input);
    expect_motion(recording, kSinceBoot, kSinceBoot + 2 * kFramePeriod);
    EXPECT_THAT(codes(recording), ElementsAre("joined-imu", "wide-images"));
  }
}

TEST_F(Loggers, SensorLoggerRunsZYXAndIosIsNegated) {
  encode_numbered_video(folder / "Camera/1700000000100.mp4", 20);
  const auto write = [&](const char* name, const std::vector<Reading>& readings, double scale) {
    folder.write(name, "time,seconds_elapsed,z,y,x\n" +
                           sensor_lines("{0},0.5,{4},{3},{2}", readings, scale));
  };
  const auto expect_with = [&](const char* metadata) {
    folder.write(
        "Metadata.csv",
        fmt::format("version,device name,platform,standardisation\n3,\"a, b\",{}\n", metadata));
    expect_motion(open_one(folder.path()), kUnixStart, kUnixStart + 100'000'000 + 2 * kFramePeriod);
  };
  write("Gyroscope.csv", rates(kUnixStart), 1);
  write("Accelerometer.csv", forces(kUnixStart), 0.25);
  folder.write("Metadata.csv", "platform\nandroid\n");
  EXPECT_THAT(finding_coded(open_one(folder.path()), "unused-stream").message,
              HasSubstr("gravity"));
  write("Gravity.csv", forces(kUnixStart), 0.75);
  expect_with("android,false");
  write("AccelerometerUncalibrated.csv", forces(kUnixStart), -1 / 9.80665);
  expect_with("ios,false");
  write("AccelerometerUncalibrated.csv", forces(kUnixStart), 1);
  expect_with("ios,TRUE");
}

TEST_F(Loggers, StrayScannersAlphaIsTheGyroscope) {
  encode_numbered_video(folder / "rgb.mp4", 20);
  folder.write("odometry.csv",
               "timestamp, frame, x, y, z, qx, qy, qz, qw\n" +
                   frame_lines("{1:.9f}, {2}, 0, 0, 0, 0, 0, 0, 1", kSinceBoot, 21));
  std::string imu = "timestamp, a_x, a_y, a_z, alpha_x, alpha_y, alpha_z\n";
  for (const auto& [stamp, rate] : rates(kSinceBoot))
    imu += fmt::format("{:.9f}, {}, {}\n", to_seconds(stamp),
                       fmt::join(Vec3(true_force(to_seconds(stamp - kSinceBoot)) / -9.80665), ", "),
                       fmt::join(rate, ", "));
  folder.write("imu.csv", imu);
  expect_motion(open_one(folder.path()), kSinceBoot, kSinceBoot + 2 * kFramePeriod);
}

TEST_F(Loggers, SpectacularAiNumbersItsFramesAndNeedsNoOrder) {
  constexpr Stamp kStart = -300'000'000;
  encode_numbered_video(folder / "data.mkv", 20, "-c:v ffv1");
  encode_numbered_video(folder / "data2.mkv", 20, "-c:v ffv1");
  std::vector<Reading> gyro = rates(kStart);
  std::ranges::reverse(gyro);
  folder.write(
      "data.jsonl",
      sensor_lines(R"({{"sensor":{{"type":"gyroscope","values":[{2},{3},{4}]}},"time":{1}}})",
                   gyro) +
          sensor_lines(
              R"({{"time":{1},"sensor":{{"type":"accelerometer","values":[{2},{3},{4}]}}}})",
              forces(kStart)) +
          frame_lines(
              R"({{"time":{1},"number":{2:.0f},"frames":[{{"cameraInd":0}},{{"cameraInd":1,"depthScale":0.001}}]}})",
              kStart) +
          R"({"time":0,"groundTruth":{"position":{"x":0,"y":0,"z":0},"orientation":{"x":0,"y":0,"z":0}}})"
          "\n" +
          R"({"sensor":{"type":"gyrosc)");
  const Recording recording = open_one(folder.path());
  expect_motion(recording, kStart, kStart + 2 * kFramePeriod);
  EXPECT_THAT(codes(recording),
              ElementsAre("skipped-messages", "device-imu", "unused-stream", "wide-images"));
}

TEST_F(Loggers, KittiHasAFileForEachSample) {
  std::string stamps;
  for (int i = 0; i < 50; ++i) {
    stamps += fmt::format("2011-09-26 13:02:25.{:09}\n", 10'000'000 * i);
    VecX line = VecX::LinSpaced(30, 100, 129);
    line.segment<3>(11) = true_force(0.01 * i);
    line.segment<3>(17) = true_rate(0.01 * i);
    folder.write(fmt::format("oxts/data/{:010}.txt", i), fmt::format("{}\n", fmt::join(line, " ")));
    if (i != 1) folder.write(fmt::format("image_02/data/{:010}.pgm", i), "P5 1 1 255\n\7");
  }
  for (const char* sensor : {"oxts", "image_02"})
    folder.write(std::string(sensor) + "/timestamps.txt", stamps);
  constexpr Stamp kStart = 1'317'042'145'000'000'000;
  const Recording recording = open_one(folder.path());
  expect_motion(recording, kStart, kStart + 30'000'000);
  EXPECT_THAT(codes(recording), ElementsAre("truncated-recording"));
}

TEST_F(Loggers, TwoSensorsTablesMakeOneImuHoweverTheyAreNamed) {
  const auto gyro =
      folder.write("log/Gyro.csv", "t;X (deg/s);Y (deg/s);Z (deg/s)\n" +
                                       sensor_lines("{1:.6f};{2};{3};{4}", rates(0), 180 / kPi));
  const auto accel = folder.write("log/imu_acc.txt", sensor_lines("{0} {2} {3} {4}", forces(0)));
  const auto video = encode_numbered_video(folder / "a.mp4", 20);
  for (const Recording& recording :
       {open_one(folder / "log"), open_recording(std::vector{accel, gyro}),
        open_one(video, {{.imu_data = folder / "log"}})}) {
    ASSERT_EQ(recording.imus.size(), 1);
    EXPECT_LT(worst_error(recording.imus[0]), kInterpolation);
  }
  EXPECT_THAT([&] { open_one(gyro); }, FailsWith("Gyro.csv", "a gyroscope alone"));
}

TEST_F(Loggers, InterpolatedForcesSayHowMuchNoiseTheyHide) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise;
  std::vector<Reading> accel = readings_at(103, 60, true_force);
  for (Reading& reading : accel) reading.value.x() = noise(random);
  const JoinedSensors joined = join_sensors(readings_at(400, 60, true_rate), accel);
  double variance = 0;
  for (const ImuSample& sample : joined.samples)
    variance += square(sample.accel.x()) / static_cast<double>(joined.samples.size());
  // Unit noise at 103 Hz has the density of a variance of 400 / 103 at 400 Hz.
  EXPECT_NEAR(variance / joined.accel_independence, 400.0 / 103, 0.2);
  EXPECT_EQ(join_sensors(accel, accel).accel_independence, 1);
}

TEST_F(Loggers, NoForceIsMadeUpAcrossAGap) {
  std::vector<Reading> accel = forces(0);
  accel.erase(accel.begin() + 30, accel.begin() + 60);
  folder.write("gyro.csv", sensor_lines("{0},{2},{3},{4}", rates(0)));
  folder.write("accel.csv", sensor_lines("{0},{2},{3},{4}", accel));
  EXPECT_LT(worst_error(open_one(folder.path()).imus.at(0)), kInterpolation);
}

TEST_F(Loggers, AUlogIsLaidOutByItsOwnFormatAndReadUpToACut) {
  const auto message = [](char kind, const std::string& body) {
    return little_endian(static_cast<std::uint16_t>(body.size()), kind) + body;
  };
  std::string log =
      std::string("ULog\x01\x12\x35\x01") + std::string(8, '\0') +
      message('F',
              "sensor_combined:uint64_t timestamp;uint8_t[2] flags;float[3] accelerometer_m_s2;"
              "int32_t accelerometer_timestamp_relative;float[3] gyro_rad;uint8_t[2] _padding0;") +
      message('A', little_endian('\0', std::uint16_t{3}) + "battery") +
      message('A', little_endian('\0', std::uint16_t{5}) + "sensor_combined");
  for (const auto& [stamp, rate] : rates(kSinceBoot)) {
    const Eigen::Vector3f w = rate.cast<float>();
    const Eigen::Vector3f a = true_force(to_seconds(stamp - kSinceBoot) - 0.002).cast<float>();
    log += message('D', little_endian(std::uint16_t{5}, stamp / 1000, std::uint16_t{0}, a.x(),
                                      a.y(), a.z(), -2000, w.x(), w.y(), w.z())) +
           message('D', little_endian(std::uint16_t{3}, 12.5));
  }
  const Recording whole = open_one(folder.write("a.ulg", log));
  EXPECT_EQ(whole.imus.at(0).samples.size(), 200);
  EXPECT_LT(worst_error(whole.imus.at(0), kSinceBoot), kInterpolation);
  const Recording cut = open_one(folder.write("a.ulg", log.substr(0, log.size() - 20)));
  EXPECT_EQ(cut.imus.at(0).samples.size(), 199);
  EXPECT_THAT(codes(cut), Contains("damaged-recording"));
}

TEST_F(Loggers, WhatLooksLikeASensorIsNamedThoughItsFormatIsUnknown) {
  const auto unused = [&](const std::filesystem::path& input) {
    std::string said;
    for (const Finding& finding : open_one(input).findings) {
      if (finding.code() == "unused-stream")
        said += std::string(to_string(finding.severity)) + finding.message;
    }
    return said;
  };
  const auto video = encode_numbered_video(folder / "run.mp4", 20);
  folder.write("imu.yaml", "update_rate: 200\n");
  folder.write("imu_notes.txt", "It is the one on the left.\n");
  folder.write("poses.csv", "t,p_x,p_y,p_z,w_x,w_y,w_z,a_x,a_y,a_z\n0,1,2,3,4,5,6,7,8,9\n");
  EXPECT_THAT(unused(folder.path()), IsEmpty());
  for (const char* name : {"run.bbl", "IMU_DATA.bin", "sensors/log7.csv", "xsens_imu/0001.dat"}) {
    const auto file = folder.write(name, "ms,GyroX,GyroY,GyroZ,AccX,AccY,AccZ\n0,1,2,3,4,5,6\n");
    EXPECT_THAT(unused(folder.path()), testing::AllOf(testing::StartsWith("warn"),
                                                      HasSubstr(std::string(name).substr(0, 7))));
    EXPECT_EQ(unused(video).empty(), file.parent_path() != folder.path()) << name;
    std::filesystem::remove(file);
  }
}

}  // namespace
}  // namespace boresight::io
