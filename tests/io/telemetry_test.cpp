// IMU tracks in video, and logs beside it.

#include <fmt/format.h>

#include <random>

#include "core/error.h"
#include "io/base/files.h"
#include "io/telemetry/clock_fit.h"
#include "io/telemetry/gpmf.h"
#include "tests/io/device_samples.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

constexpr Stamp kPowerOn = 998'000'000'000;
/// Half a count of the accelerometer on three axes, and a little for interpolating.
constexpr double kQuantisation = 3e-3;

GoProLog gopro_log(double seconds, double gyro_hz = 197.45, double accel_hz = 197.45) {
  GoProLog log{readings_at(gyro_hz, seconds, true_rate, kPowerOn),
               readings_at(accel_hz, seconds, true_force, kPowerOn)};
  for (int i = 0; i < 20 * seconds; ++i) log.frames.push_back(kPowerOn + i * kFramePeriod);
  log.exposures.assign(log.frames.size(), 0.002);
  return log;
}

class DeviceVideos : public testing::Test {
 protected:
  fs::path write_gopro(const GoProLog& log, const std::string& name = "GX010001.MP4") const {
    add_data_track(encode_numbered_video(folder / name, static_cast<int>(log.frames.size())),
                   "gpmd", log.payloads(), log.settings());
    return folder / name;
  }

  TempFolder folder;
};

TEST_F(DeviceVideos, AGoProGivesItsImuOnItsOwnClockWhateverTheModel) {
  struct Model {
    const char* name;
    const char* order;
    bool states_order;
    double gyro_hz;
  };
  for (const Model& model : {Model{"HERO11 Black", "ZXY", true, 199.25},
                             {"GoPro Max", "XzY", true, 197.45},
                             {"Fusion", "yXZ", false, 3200},
                             {"Hero6 Black", "YxZ", false, 200},
                             {"Camera", "ZXY", false, 400}}) {
    SCOPED_TRACE(model.name);
    GoProLog log = gopro_log(3, model.gyro_hz, 198.1);
    std::tie(log.model, log.order, log.states_order) =
        std::tuple(model.name, model.order, model.states_order);
    log.readout_ms = 12.5;
    const Recording recording = open_one(write_gopro(log));
    EXPECT_EQ(verdict_of(recording.findings), Verdict::kPass);
    EXPECT_EQ(recording.imus.at(0).samples.size(), log.gyro.size());
    EXPECT_LT(worst_error(recording.imus.at(0), kPowerOn), kQuantisation);
    const CameraStream& camera = recording.cameras.at(0);
    EXPECT_NEAR(camera.stamps.at(41) - log.frames[41], 1'000'000, 10);
    EXPECT_DOUBLE_EQ(camera.readout, 0.0125);
  }
}

TEST_F(DeviceVideos, WithoutStampsTheCountsGiveTheClockAndAWarning) {
  GoProLog log = gopro_log(20, 398.7, 199.35);
  log.has_stamps = false;
  const Recording recording = open_one(write_gopro(log));
  EXPECT_EQ(finding_coded(recording, "device-imu").severity, Severity::kWarn);
  const ImuStream& imu = recording.imus.at(0);
  for (const std::size_t i : {std::size_t{10}, imu.samples.size() - 10})
    EXPECT_NEAR(to_seconds(imu.samples[i].stamp), to_seconds(log.gyro[i].stamp - kPowerOn), 5e-4);
}

TEST_F(DeviceVideos, ALongerExposureBeganEarlier) {
  GoProLog log = gopro_log(2);
  std::fill(log.exposures.begin() + 20, log.exposures.end(), 0.010);
  const CameraStream camera = open_one(write_gopro(log)).cameras.at(0);
  EXPECT_NEAR(camera.stamps.at(20) - camera.stamps.at(19), kFramePeriod - 4'000'000, 10);
  EXPECT_NEAR(camera.exposures.at(20), 0.010, 1e-9);
}

TEST_F(DeviceVideos, ChaptersAreJoined) {
  for (const auto& [first, second] :
       {std::pair{"GX010042.MP4", "GX020042.MP4"}, {"gopr0007.mp4", "GP010007.MP4"}}) {
    GoProLog log = gopro_log(6);
    log.has_stamps = first[0] == 'G';
    const std::vector<TrackSample> payloads = log.payloads();
    add_data_track(encode_numbered_video(folder / first, 80), "gpmd",
                   {payloads.begin(), payloads.begin() + 4});
    add_data_track(encode_numbered_video(folder / second, 40, "-c:v mjpeg", 80), "gpmd",
                   {payloads.begin() + 4, payloads.end()});
    for (const auto& inputs : {std::vector{folder / first}, {folder / second, folder / first}}) {
      const Recording recording = open_recording(inputs);
      ASSERT_EQ(recording.cameras.size(), 1);
      EXPECT_THAT(codes(recording), Contains("joined-chapters"));
      const CameraStream& camera = recording.cameras[0];
      EXPECT_NEAR(camera.stamps.at(119) - camera.stamps[0], 119 * kFramePeriod, 10);
      EXPECT_EQ(number_of(ImageCursor(camera).read(100)), 100);
      EXPECT_LT(worst_error(recording.imus.at(0), log.has_stamps ? kPowerOn : 0), 0.01);
    }
  }
}

TEST_F(DeviceVideos, StatedStabilisationFailsOnlyTheCameraThatIsUsed) {
  GoProLog log = gopro_log(1);
  const fs::path steady = write_gopro(log, "left.mp4");
  log.is_stabilised = true;
  const std::vector inputs{steady, write_gopro(log, "right.mp4")};
  EXPECT_EQ(finding_coded(open_recording(inputs), "stabilised").severity, Severity::kFail);
  EXPECT_THAT(codes(open_recording(inputs, {{.topics = {"cam0"}}})), Not(Contains("stabilised")));
}

TEST_F(DeviceVideos, ADamagedTrackGivesWhatPrecedesTheDamage) {
  const GoProLog log = gopro_log(4);
  std::vector<TrackSample> payloads = log.payloads();
  payloads[2].bytes.resize(payloads[2].bytes.size() / 2);
  add_data_track(encode_numbered_video(folder / "a.mp4", 80), "gpmd", payloads);
  const Recording recording = open_one(folder / "a.mp4");
  EXPECT_THAT(finding_coded(recording, "damaged-recording").message, HasSubstr("at 2.0 s"));
  EXPECT_EQ(recording.imus.at(0).samples.size(), 395);
  EXPECT_LT(worst_error(recording.imus.at(0), kPowerOn), kQuantisation);
  EXPECT_EQ(recording.cameras.at(0).stamps.size(), 80);
}

TEST_F(DeviceVideos, ALostPayloadLeavesAGap) {
  std::vector<TrackSample> payloads = gopro_log(5).payloads();
  payloads[1].microseconds += payloads[2].microseconds;
  payloads.erase(payloads.begin() + 2);
  add_data_track(encode_numbered_video(folder / "a.mp4", 100), "gpmd", payloads);
  EXPECT_LT(worst_error(open_one(folder / "a.mp4").imus.at(0), kPowerOn), 0.01);
}

TEST_F(DeviceVideos, NoImuIsPassedOverInSilence) {
  add_data_track(encode_numbered_video(folder / "sony.mp4", 20), "rtmd", {{1'000'000, "data"}});
  const Finding unknown = finding_coded(open_one(folder / "sony.mp4"), "unused-stream");
  EXPECT_EQ(unknown.severity, Severity::kWarn);
  EXPECT_THAT(unknown.message, HasSubstr("'rtmd'"));
  EXPECT_THAT(codes(open_one(folder / "sony.mp4", {.read_imus = false})),
              Not(Contains("unused-stream")));

  const GoProLog log = gopro_log(1);
  std::string stamps;
  for (const Stamp frame : log.frames) stamps += fmt::format("{}\n", frame + 7);
  folder.write("GX010001.txt", stamps);
  const Recording stamped = open_one(write_gopro(log));
  EXPECT_TRUE(stamped.imus.empty());
  EXPECT_EQ(stamped.cameras.at(0).stamps[0], kPowerOn + 7);
  EXPECT_EQ(finding_coded(stamped, "unused-stream").severity, Severity::kWarn);
}

TEST_F(DeviceVideos, CammIsTimedByItsTrack) {
  const auto reading = [](std::uint16_t kind, const Vec3& value) {
    const Eigen::Vector3f single = value.cast<float>();
    return little_endian(std::uint16_t{0}, kind, single.x(), single.y(), single.z());
  };
  std::vector<TrackSample> samples;
  for (int i = 0; i < 400; ++i) {
    const double t = 0.005 * i;
    samples.push_back({1000, i % 10 == 0 ? little_endian(std::uint16_t{0}, std::uint16_t{1},
                                                         4'000'000, 15'000'000)
                                         : reading(7, Vec3::Ones())});
    samples.push_back({1000, reading(3, true_force(t + 0.001))});
    samples.push_back({3000, reading(2, true_rate(t + 0.002))});
  }
  add_data_track(encode_numbered_video(folder / "a.mp4", 40), "camm", samples);
  const Recording recording = open_one(folder / "a.mp4");
  EXPECT_EQ(recording.imus.at(0).samples.size(), 400);
  EXPECT_LT(worst_error(recording.imus.at(0)), 1e-4);
  EXPECT_EQ(recording.cameras.at(0).stamps[3], 3 * kFramePeriod + 2'000'000);
  EXPECT_DOUBLE_EQ(recording.cameras.at(0).readout, 0.015);
}

std::string insta360_trailer(bool is_raw, bool has_index) {
  const Stamp tick = is_raw ? 1'000 : 1'000'000;
  std::string imu;
  for (int i = 0; i < 1000; ++i) {
    // The stamps are 2 ms late, as the camera's record says.
    imu += little_endian(static_cast<std::uint64_t>((kPowerOn + 2'000'000 * (i + 1)) / tick));
    for (const auto& [vector, range] :
         {std::pair<Vec3, double>(true_force(0.002 * i) / 9.80665, 16),
          {true_rate(0.002 * i), to_radians(2000)}}) {
      for (const double value : vector)
        imu += is_raw ? little_endian(
                            static_cast<std::uint16_t>(std::lround(32768 * (1 + value / range))))
                      : little_endian(value);
    }
  }
  std::string first_frame;
  for (Stamp rest = (kPowerOn + 100'000'000) / tick; rest > 0; rest >>= 7)
    first_frame += static_cast<char>((rest & 0x7F) | (rest > 0x7F ? 0x80 : 0));
  const std::string info = "\xC0\x01" + first_frame + "\xC9\x01" + little_endian(20.0) +
                           "\xE1\x01" + little_endian(2.0) + "\xE8\x01\x01\xF0\x03" +
                           static_cast<char>(is_raw);
  std::string trailer;
  std::string index;
  const auto add = [&](char id, const std::string& body) {
    const auto size = static_cast<std::uint32_t>(body.size());
    index += little_endian(id, '\0', size, static_cast<std::uint32_t>(trailer.size()));
    trailer += body + little_endian('\0', id, size) + (has_index && id != 0 ? "padding" : "");
  };
  add(4, little_endian(static_cast<std::uint64_t>((kPowerOn + 100'000'000) / tick), 0.006));
  add(3, imu + '\0');
  add(1, info);
  if (has_index) add(0, std::string(index));
  return trailer + std::string(32, '\0') +
         little_endian(static_cast<std::uint32_t>(trailer.size() + 72), 3) +
         "8db42d694ccc418790edff439fe026bf";
}

TEST_F(DeviceVideos, AnInsta360sTrailerIsReadInEachForm) {
  const std::string video = read_file(encode_numbered_video(folder / "plain.mp4", 30));
  for (const auto& [is_raw, has_index] : {std::pair(true, false), {false, false}, {true, true}}) {
    const std::vector inputs{
        folder.write("VID_00_1.insv", video + insta360_trailer(is_raw, has_index)),
        folder.write("VID_10_1.insv", video)};
    const Recording recording = open_recording(inputs);
    EXPECT_EQ(verdict_of(recording.findings), Verdict::kPass);
    EXPECT_EQ(recording.imus.at(0).samples.size(), 1000);
    EXPECT_LT(worst_error(recording.imus.at(0), kPowerOn), 0.005);
    for (const CameraStream& lens : recording.cameras)
      EXPECT_EQ(lens.stamps.at(2), kPowerOn + 100'000'000 + 2 * kFramePeriod - 3'000'000);
  }
}

TEST_F(DeviceVideos, AGyroflowLogBesideAVideoIsItsImu) {
  const fs::path video = encode_numbered_video(folder / "Flight.mp4", 20);
  const auto log_with = [&](char separator, bool has_accel) {
    std::string text =
        "GYROFLOW IMU LOG\r\nversion,1.3\r\nid,logger 7\r\norientation,YxZ\r\n"
        "frame_readout_time,15.5\r\nframe_readout_direction,1\r\nTSCALE,0.001\r\ngscale,1e-"
        "4\r\nascale,0.0001\r\n";
    text += has_accel ? "t,gx,gy,gz,ax,ay,az\r\n" : "t,gx,gy,gz\r\n";
    for (int ms = -100; ms < 1100; ms += 2) {
      const Vec3 rate = 1e4 * true_rate(1e-3 * ms);
      const Vec3 force = 1e4 * true_force(1e-3 * ms) / 9.80665;
      text += fmt::format("{},{:.1f},{:.1f},{:.1f}", ms, rate.x(), rate.y(), rate.z());
      text += has_accel ? fmt::format(",{:.1f},{:.1f},{:.1f}\r\n", force.x(), force.y(), force.z())
                        : "\r\n";
    }
    std::ranges::replace(text, ',', separator);
    if (separator == ';') std::ranges::replace(text, '.', ',');
    return folder.write("flight.GCSV", text);
  };
  for (const char separator : {',', ';', '\t'}) {
    const fs::path log = log_with(separator, true);
    for (const auto& inputs : {std::vector{video}, {log, video}, {folder.path()}}) {
      const Recording recording = open_recording(inputs);
      ASSERT_EQ(recording.imus.size(), 1);
      EXPECT_LT(worst_error(recording.imus[0]), 2e-4);
      EXPECT_EQ(recording.cameras.at(0).stamps[1], kFramePeriod);
      EXPECT_DOUBLE_EQ(recording.cameras[0].readout, -0.0155);
    }
  }
  const Recording grouped = open_one(
      folder.write("c.gcsv",
                   "CAMERA IMU LOG\ntscale;0,001\ngscale;0,001\nascale;0,001\nt;gx;gy;gz;ax;ay;az\n"
                   "996;1;2;3;4;5;1.001\n1.000;1;2;1.500;4;5;999\n1.004;1;2;3;4;5;998\n"));
  EXPECT_EQ(grouped.imus.at(0).samples.at(1).stamp, 1'000'000'000);
  EXPECT_EQ(grouped.imus.at(0).samples.at(1).gyro.z(), 1.5);
  const fs::path mixed = folder.write(
      "d.gcsv", "tscale;0.001\ngscale;1\nt;gx;gy;gz\n992;1;2;3\n996;1;2;3\n1.000;1;2;3\n");
  EXPECT_THAT([&] { open_one(mixed); }, FailsWith("d.gcsv", "thousands"));
  log_with(',', false);
  EXPECT_THAT(finding_coded(open_one(video), "unused-stream").message,
              HasSubstr("no accelerometer"));
  EXPECT_THAT(
      [&] { open_one(folder.write("b.gcsv", "GYROFLOW IMU LOG\nt,gx,gy,gz\n0,1,2,3\n1,1,2,3\n")); },
      FailsWith("b.gcsv", "tscale"));
}

TEST(Gpmf, AnyDamageIsMalformedOrHarmless) {
  const std::vector<TrackSample> payloads = gopro_log(3).payloads();
  std::mt19937 random(1);
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::vector<TrackSample> damaged = payloads;
    // The describing items come first.
    damaged[trial % 3].bytes[random() % 120] = static_cast<char>(random());
    GpmfReader reader;
    try {
      for (int i = 0; i < 3; ++i)
        reader.add_payload(damaged[i].bytes, i * Stamp{1'000'000'000}, 1'000'000'000);
    } catch (const Malformed&) {
      ++refused;
    }
    for (const Reading& reading : reader.finish().accel) ASSERT_TRUE(reading.value.allFinite());
  }
  EXPECT_GT(refused, 100);
}

TEST(ClockFit, FollowsAWarmingOscillatorPastBadMarks) {
  const auto truth = [](double count) {
    return count / 200 + 2e-9 * std::pow(count / 200, 2) * 20;
  };
  std::vector<ClockMark> marks;
  for (int second = 0; second < 600; ++second)
    marks.push_back(
        {200.0 * second, to_nanoseconds(truth(200.0 * second) + (second % 37 == 7 ? 0.004 : 0))});
  const ClockFit clock(marks, ClockFit::Marks::kPrecise, 0);
  // A line would miss by 2.4 ms at the ends.
  for (int count = 0; count < 120'000; count += 777)
    EXPECT_NEAR(to_seconds(clock(count)), truth(count), 1e-4);
}

TEST(RealDevices, RawGpmfPayloadsHaveTheirKnownCountsAndValues) {
  SKIP_WITHOUT_SHARED_DATA();
  struct Known {
    const char* file;
    std::size_t gyro, accel, exposures;
    Vec3 first_rate, first_force;
  };
  for (const Known& known :
       {Known{"hero5", 399, 199, 24, Vec3(153, 105, 185) / 3755, Vec3(-76, 387, 4084) / 418},
        {"hero6", 204, 204, 30, Vec3(345, -1211, -508) / 1878, Vec3(-23, 4171, 1315) / 418},
        {"hero7", 3369, 3369, 509, Vec3(-2897, 3478, 631) / 1878, Vec3(-343, -3427, 1631) / 418},
        {"hero11", 2192, 2192, 274, Vec3(62, 4, -6) / 939, Vec3(2, 632, 3870) / 417},
        {"Fusion", 3300, 197, 31, Vec3(312, 249, -432) / 939, Vec3(-4.028708, 2.38756, 6.715311)},
        {"consecutive1", 444, 444, 56, Vec3(-644, -169, 179) / 1878, Vec3(171, 2351, 4275) / 418},
        {"consecutive2", 648, 648, 82, Vec3(-479, 1101, 838) / 1878,
         Vec3(-183, 2259, 3523) / 418}}) {
    SCOPED_TRACE(known.file);
    const std::string bytes =
        read_file(shared_data(fmt::format("devices/gopro-gpmf-raw/{}.raw", known.file)));
    GpmfReader reader;
    FieldCursor devices = gpmf_items(bytes);
    for (Stamp time = 0; devices.left() > 0; time += 1'001'000'000) {
      const std::size_t start = devices.position();
      ASSERT_TRUE(next_gpmf_item(devices));
      reader.add_payload(bytes.substr(start, devices.position() - start), time, 1'001'000'000);
    }
    const Telemetry telemetry = reader.finish();
    ASSERT_EQ(telemetry.gyro.size(), known.gyro);
    ASSERT_EQ(telemetry.accel.size(), known.accel);
    EXPECT_EQ(telemetry.notes.exposures.size(), known.exposures);
    EXPECT_THAT(telemetry.gyro[0].value, MatrixNear(known.first_rate, 1e-9));
    EXPECT_THAT(telemetry.accel[0].value, MatrixNear(known.first_force, 1e-6));
    if (known.gyro != 2192) continue;
    EXPECT_NEAR(2191 / to_seconds(telemetry.gyro.back().stamp - telemetry.gyro[0].stamp), 199.25,
                0.005);
    EXPECT_NEAR(to_seconds(telemetry.gyro[0].stamp), 998.44345, 3e-5);
  }
}

TEST(RealDevices, FilesHaveTheirKnownCountsAndValues) {
  SKIP_WITHOUT_SHARED_DATA();
  const auto open = [](const char* name, std::size_t frames, std::size_t samples) {
    Recording recording = open_one(shared_data("devices") / name);
    EXPECT_EQ(recording.cameras.empty() ? 0 : recording.cameras[0].stamps.size(), frames) << name;
    EXPECT_EQ(recording.imus.empty() ? 0 : recording.imus[0].samples.size(), samples) << name;
    for (const CameraStream& camera : recording.cameras) {
      ImageCursor cursor(camera);
      for (std::size_t frame = 0; frame < frames; ++frame)
        EXPECT_FALSE(cursor.read(frame).empty()) << name;
    }
    return recording;
  };
  const Recording max = open("gopro-mp4/max-heromode.mp4", 315, 2082);
  const std::vector<Stamp> stamps = max.imus.at(0).stamps();
  EXPECT_NEAR(2081 / to_seconds(stamps.back() - stamps[0]), 197.45, 0.006);
  EXPECT_THAT(finding_coded(max, "stabilised").message, HasSubstr("HS HLevel"));
  EXPECT_NEAR(max.cameras.at(0).readout, 0.0206008, 1e-7);

  const Recording one_r = open("insta360/sample.insv", 30, 1178);
  EXPECT_EQ(one_r.imus.at(0).samples[0].stamp, 309'334'917'000 - 1'500'000);
  EXPECT_THAT(one_r.imus[0].samples[0].accel,
              MatrixNear(Vec3(707, -605, 395) / 1024 * 9.80665, 1e-9));
  EXPECT_NEAR(one_r.cameras.at(0).readout, 0.022278, 1e-6);

  const ImuSample px4 = open("px4-ulog/sample_log_small.ulg", 0, 1298).imus.at(0).samples[0];
  EXPECT_EQ(px4.stamp, 20'326'716'000);
  EXPECT_THAT(px4.accel, MatrixNear(Vec3(0.0012458, -0.154345, -9.634243), 1e-6));

  EXPECT_EQ(open("mars-logger", 25, 81).cameras.at(0).stamps[0], 28670339410000 + 5'000'000);
  EXPECT_EQ(open("made/drops.avi", 64, 0).cameras.at(0).stamps.back(), 3'900'000'000);
  EXPECT_EQ(open("made/two-streams.mp4", 20, 0).cameras.size(), 2);
  open("made/foxglove_video.mcap", 60, 628);
  open("made/ffmpeg_packet.mcap", 60, 628);
  EXPECT_THAT(topics_of(open("realsense-bag/single_depth_color_640x480.bag", 1, 0).cameras),
              ElementsAre("/device_0/sensor_1/Color_0/image/data"));
}

}  // namespace
}  // namespace boresight::io
