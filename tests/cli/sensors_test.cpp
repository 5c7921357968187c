#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <opencv2/core.hpp>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "io/calibrations/calibration_file.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/images/image_file.h"
#include "io/recordings/imu_log.h"
#include "io/recordings/imu_table.h"
#include "sim/resting_imu.h"
#include "tests/calib/posed_imu.h"
#include "tests/cli/program.h"
#include "tests/support/matchers.h"

namespace boresight::cli {
namespace {

using testing::HasSubstr;

/// Runs a command into `out`, expects it to succeed, and returns its summary.
nlohmann::json summary_after(const TempFolder& folder, std::vector<std::string> arguments,
                             const std::string& out) {
  arguments.insert(arguments.end(), {"-o", out});
  const ProgramResult result = run_boresight(folder.path(), arguments);
  EXPECT_EQ(result.status, 0) << result.out << result.err;
  return nlohmann::json::parse(read_file(folder / out / "summary.json"));
}

std::vector<double> numbers_in(std::string text) {
  std::ranges::replace(text, ',', ' ');
  std::istringstream stream(text);
  std::vector<double> numbers;
  for (double value = 0; stream >> value;) numbers.push_back(value);
  return numbers;
}

Vec6 allan_row(const std::string& table, int tau) {
  return Vec6(numbers_in(table.substr(table.find(fmt::format("\n{},", tau)))).data() + 1);
}

TEST(ImuNoiseCommand, GivesTheDeviationsOfARealLog) {
  SKIP_WITHOUT_SHARED_DATA();
  const TempFolder folder;
  summary_after(folder, {"imu-noise", shared_data("imu/adis16405-static")}, "out");
  const std::string table = read_file(folder / "out/allan.csv");
  for (auto [tau, expected] :
       {std::pair(1, Vec6{0.040900, 0.043017, 0.038668, 7.2073e-4, 5.1221e-4, 6.2064e-4}),
        std::pair(100, Vec6{0.007224, 0.008442, 0.008173, 3.3812e-4, 2.8453e-4, 2.4064e-4})}) {
    expected.head<3>() *= to_radians(1);
    expected.tail<3>() *= kStandardGravity;
    EXPECT_THAT(Vec6(allan_row(table, tau).cwiseQuotient(expected)),
                MatrixNear(Vec6::Ones(), 0.005));
  }
}

TEST(ImuNoiseCommand, ReadsALongLogAsAShortOneAndMarksBounds) {
  const TempFolder folder;
  const ImuLog log = sim::simulate_rest({.rate_hz = 1000}, 300, sim::Random(1));
  std::string table = "t [ms],ax [g],ay [g],az [g],gx [deg/s],gy [deg/s],gz [deg/s]\n";
  for (std::size_t i = 0; i < log.size(); ++i) {
    const Vec3 accel = log.at(i).accel / kStandardGravity;
    const Vec3 gyro = log.at(i).gyro * to_degrees(1);
    table += fmt::format("{},{:.6f},{:.6f}\n", i == 5000 ? 9'999'999 : i + 1,
                         fmt::join(accel.begin(), accel.end(), ","),
                         fmt::join(gyro.begin(), gyro.end(), ","));
  }
  const std::filesystem::path file = folder.write("rest.csv", table);
  const io::OpenedImuLog opened = io::open_imu_log({&file, 1}, {.from_s = 1}, {});
  ASSERT_EQ(opened.log.size(), log.size() - 1001);
  EXPECT_THAT(channels_of(opened.log.at(0)), MatrixNear(channels_of(log.at(1000)), 1e-5));
  EXPECT_THAT(channels_of(opened.log.at(opened.log.size() - 1)),
              MatrixNear(channels_of(log.at(log.size() - 1)), 1e-5));

  const auto summary = summary_after(folder, {"imu-noise", file, "--stated-rate", "2000"}, "out");
  EXPECT_THAT(summary["findings"].dump(), HasSubstr("imu-rate-misstated"));
  EXPECT_EQ(summary["gyroscope"]["random_walk"]["upper_bound"], true);
  EXPECT_THAT(read_file(folder / "out/imu.yaml"),
              testing::ContainsRegex("gyroscope_random_walk[^\n]*upper bound"));
  EXPECT_NEAR(io::read_kalibr_imu(folder / "out/imu.yaml").noise.value().accel_density, 2e-3, 4e-5);
}

TEST(ImuIntrinsicsCommand, GivesThePublishedValuesOfARealLog) {
  SKIP_WITHOUT_SHARED_DATA();
  const TempFolder folder;
  const auto summary = summary_after(
      folder, {"imu-intrinsics", shared_data("imu/xsens-positions"), "--gravity", "9.81744"},
      "out");
  for (const auto& [key, file] : {std::pair("accelerometer", "test_imu_acc.calib"),
                                  std::pair("gyroscope", "test_imu_gyro.calib")}) {
    const std::vector<double> published =
        numbers_in(read_file(shared_data("imu/xsens-positions") / file));
    for (int i = 0; i < 9; ++i)
      EXPECT_NEAR(summary[key]["misalignment"][i / 3][i % 3], published.at(i), 0.002) << key;
    for (int i = 0; i < 3; ++i)
      EXPECT_NEAR(summary[key]["scale"][i].get<double>() / published.at(9 + 4 * i), 1, 0.002)
          << key;
  }
}

TEST(ImuIntrinsicsCommand, LetsCalibrateAndVioWorkFromRawCounts) {
  const TempFolder folder;
  const Imu truth{.noise = ImuNoise(), .intrinsics = calib::raw_intrinsics(sim::Random(1))};
  const std::string posed =
      io::imu_table(calib::posed_samples(truth.intrinsics, 40, sim::Random(2)));
  summary_after(folder, {"imu-intrinsics", folder.write("poses.csv", posed)}, "imu");
  for (const std::string data : {"corners", "tracks"})
    summary_after(folder, {"simulate", "--data", data, "--seconds", "15"}, data);
  for (const char* data : {"corners", "tracks"}) {
    const std::filesystem::path table = folder / data / "mav0/imu0/data.csv";
    Findings ignored;
    std::vector<ImuSample> samples = io::read_imu_table(table, ignored).samples;
    for (ImuSample& sample : samples) sample = truth.intrinsics.measure(sample, {});
    io::write_bytes(table, io::imu_table(samples));
  }
  // The poses were logged at half the rate, and nothing else is amiss.
  const auto findings = summary_after(
      folder,
      {"calibrate", "corners", "--target", "corners/truth/target.yaml", "--imu", "imu/imu.yaml"},
      "out")["findings"];
  ASSERT_EQ(findings.size(), 1) << findings;
  EXPECT_EQ(findings[0]["code"], "imu-rate-misstated");
  EXPECT_THAT(
      io::read_calibration(folder / "out/calibration.yaml").rig.cameras[0].T_cam_body,
      PoseNear(
          io::read_calibration(folder / "corners/truth/calibration.yaml").rig.cameras[0].T_cam_body,
          0.1, 0.003));
  EXPECT_LT(summary_after(folder, {"vio", "out/calibration.yaml", "tracks"}, "vio")["ate_m"], 0.05);
  EXPECT_LT(summary_after(folder, {"vio", "out/camchain.yaml", "tracks", "--imu", "out/imu.yaml"},
                          "vio")["ate_m"],
            0.05);
  EXPECT_THAT(run_boresight(folder.path(), {"imu-noise", "poses.csv", "-o", "noise"}).err,
              HasSubstr("raw counts"));
}

TEST(StereoCommand, LinesUpTheCornersOfRealPairs) {
  SKIP_WITHOUT_SHARED_DATA();
  const TempFolder folder;
  for (const char* name : {"opencv-stereo", "euroc-aprilgrid-stereo"}) {
    const std::filesystem::path images = shared_data("images") / name;
    summary_after(folder, {"calibrate", images, "--target", images / "target.yaml"}, "calibration");
    EXPECT_LT(
        summary_after(folder, {"stereo", "calibration/calibration.yaml", images, "--frames", "1"},
                      "out")["board"]["rms_px"],
        0.3)
        << name;
  }
}

TEST(StereoAndPhotometricCommands, WriteFilesThatAgreeWithEachOtherAndTheTruth) {
  const TempFolder folder;
  summary_after(folder, {"simulate", "--seconds", "15", "--rate", "2"}, "in");
  const auto stereo = summary_after(folder,
                                    {"stereo", "in/truth/camchain.yaml", "in", "--target",
                                     "in/truth/target.yaml", "--frames", "1"},
                                    "stereo");
  EXPECT_LT(stereo["board"]["rms_px"], 0.05);
  const std::string name = io::list_folder(folder / "stereo/depth").at(0).stem();
  const cv::Mat1w depth = io::read_image(folder / "stereo/depth" / (name + ".png"));
  const cv::Mat1w disparity = io::read_image(folder / "stereo/disparity" / (name + ".png"));
  const int place =
      static_cast<int>(std::max_element(disparity.begin(), disparity.end()) - disparity.begin());
  EXPECT_NEAR(depth(place),
              -16e3 * stereo["cameras"][1]["P"][0][3].get<double>() / disparity(place), 1);
  const std::string cloud = read_file(folder / "stereo/clouds" / (name + ".ply"));
  EXPECT_EQ(cloud.size() - cloud.find("end_header\n") - 11, 15 * cv::countNonZero(depth));

  summary_after(
      folder,
      {"photometric", "in/truth/calibration.yaml", "in", "--target", "in/truth/target.yaml"},
      "photo");
  const cv::Mat1w vignette = io::read_image(folder / "photo/cam1/vignette.png");
  EXPECT_NEAR(static_cast<double>(vignette(0, 0)) / vignette(240, 320), 0.7, 0.03);
  EXPECT_EQ(numbers_in(read_file(folder / "photo/cam0/pcalib.txt")).size(), 256);
  summary_after(folder,
                {"calibrate", "in", "--target", "in/truth/target.yaml", "--cams",
                 "photo/calibration.yaml", "--no-imu"},
                "again");
  EXPECT_TRUE(
      io::read_calibration(folder / "again/calibration.yaml").rig.cameras[1].photometry.vignette);
  EXPECT_THAT(read_file(folder / "again/report.html"), HasSubstr("From the nearest stamp of cam0"));
}

TEST(PhotometricCommand, TakesExposuresInAnyUsualTable) {
  const TempFolder folder;
  folder.write("camera.yaml",
               "cam0: {camera_model: pinhole, intrinsics: [50, 50, 32, 32], distortion_model: "
               "none, resolution: [64, 64]}");
  std::array<std::string, 3> tables{"", "", "#timestamp [ns],exposure [ns]\n"};
  for (int step = 0; step < 10; ++step) {
    const Stamp stamp = 1'700'000'000'000'000'000 + step * Stamp{50'000'000};
    cv::Mat1b image(64, 64);
    for (int i = 0; i < 4096; ++i)
      image(i) = cv::saturate_cast<uchar>(255 * std::sqrt(std::exp2(step - 6) * i / 4096));
    folder.write(fmt::format("sweep/{}.png", stamp), io::encode_png(image));
    tables[0] += fmt::format("{}\n", std::exp2(step));
    tables[1] += fmt::format("{:05} {:.3f} {}\n", step, to_seconds(stamp), std::exp2(step));
    if (step != 3) tables[2] += fmt::format("{},{}\n", stamp, 1000 << step);
  }
  for (const std::string& table : tables) {
    summary_after(
        folder,
        {"photometric", "camera.yaml", "sweep", "--exposures", folder.write("times.txt", table)},
        "out");
    EXPECT_NEAR(numbers_in(read_file(folder / "out/cam0/pcalib.txt")).at(128), 64.25, 2);
  }
  EXPECT_THAT(run_boresight(folder.path(), {"photometric", "camera.yaml", "sweep", "--exposures",
                                            folder.write("times.txt", "1\n2\n"), "-o", "out"})
                  .err,
              HasSubstr("2 rows for 10 frames"));
}

}  // namespace

}  // namespace boresight::cli
