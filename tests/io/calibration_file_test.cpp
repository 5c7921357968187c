#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "io/calibrations/calibration_file.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/text/yaml_values.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

using test::FailsWith;
using test::PoseNear;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kVersionOneSample = "tests/io/samples/calibration-v1.yaml";
constexpr const char* kPinholeKeys =
    "camera_model: pinhole, intrinsics: [400, 401, 320, 240], distortion_model: none, "
    "resolution: [640, 480]";
constexpr const char* kQuarterTurn = "[[0, -1, 0, 1], [1, 0, 0, 2], [0, 0, 1, 3], [0, 0, 0, 1]]";

Calibration load_calibration(std::string_view text) {
  const test::TempFolder folder;
  return read_calibration(folder.write("any-name.txt", text));
}

auto loading(const std::string& text) {
  return [text] { load_calibration(text); };
}

std::string replaced(std::string text, std::string_view old, std::string_view by) {
  return text.replace(text.find(old), old.size(), by);
}

/// A camera for each model, with every number different and using all of its bits.
Calibration random_calibration(const std::vector<std::string_view>& models) {
  std::mt19937 engine(1);
  const auto random = [&](int size) {
    VecX values(size);
    for (double& value : values) value = std::uniform_real_distribution(0.1, 0.9)(engine);
    return values;
  };
  Calibration calibration;
  for (const std::string_view model : models) {
    const Lens kind = Lens::starts(model, 1, Vec2::Zero()).front();
    calibration.rig.cameras.push_back({fmt::format("my \"{}\": #", model),
                                       "/a/image",
                                       {640, 480},
                                       kind.with_parameters(random(kind.size())),
                                       Pose::exp(random(6)),
                                       random(1)[0],
                                       {0}});
  }
  calibration.rig.imus.push_back(
      {"imu0",
       "yes",
       ImuNoise{1e-5, 2e-5, 3e-3, 4e-3, 400},
       {random(9).reshaped(3, 3), random(9).reshaped(3, 3), random(9).reshaped(3, 3)}});
  calibration.covariance = {parameter_names::pose(0), random(36).reshaped(6, 6)};
  return calibration;
}

TEST(OurFormat, HoldsEverythingExactly) {
  Calibration written = random_calibration(Lens::models());
  written.rig.cameras[0].line_delay = 3.1e-5;
  written.rig.imus[0].intrinsics.accel_levers(0, 2) = 0.02;
  written.rig.imus.push_back(
      {.name = "no noise", .T_imu_body = Pose::exp(Vec6::Ones()), .timeshift = -0.25});
  const std::string text = calibration_files(written, "boresight").at(0).content;
  const Calibration back = load_calibration(text);
  ASSERT_EQ(back.rig.cameras.size(), written.rig.cameras.size());
  for (std::size_t i = 0; i < back.rig.cameras.size(); ++i) {
    const Camera& a = back.rig.cameras[i];
    const Camera& b = written.rig.cameras[i];
    EXPECT_EQ(std::tie(a.name, a.topic, a.size, a.timeshift, a.overlaps),
              std::tie(b.name, b.topic, b.size, b.timeshift, b.overlaps));
    EXPECT_EQ(a.lens.model(), b.lens.model());
    EXPECT_EQ(a.lens.parameters(), b.lens.parameters());
    EXPECT_EQ(a.T_cam_body.matrix(), b.T_cam_body.matrix());
  }
  EXPECT_EQ(back.rig.imus.at(0).intrinsics.g_sensitivity,
            written.rig.imus[0].intrinsics.g_sensitivity);
  EXPECT_EQ(back.rig.cameras[0].line_delay, 3.1e-5);
  EXPECT_EQ(back.rig.imus.at(0).intrinsics.accel_levers(0, 2), 0.02);
  EXPECT_THAT(back.rig.imus.at(1).T_imu_body, PoseNear(Pose::exp(Vec6::Ones()), 1e-12, 1e-12));
  EXPECT_EQ(back.rig.imus.at(1).timeshift, -0.25);
  EXPECT_FALSE(back.rig.imus.at(1).noise);
  EXPECT_EQ(back.covariance.matrix, written.covariance.matrix);
  EXPECT_EQ(calibration_files(back, "boresight").at(0).content, text);
}

TEST(OurFormat, ReadsVersionOneAndShowsSigmasBesideValues) {
  const Calibration calibration = read_calibration(test::source_path(kVersionOneSample));
  const Camera& camera = calibration.rig.cameras.at(0);
  EXPECT_EQ(camera.lens.parameters(), (Vec6() << 350, 351, 365.5, 249.5, -0.25, 0.5625).finished());
  EXPECT_EQ(camera.T_cam_body * Vec3(1, 0, 0), Vec3(0.065, -1.02, -0.008));
  const Imu& imu = calibration.rig.imus.at(0);
  EXPECT_EQ(imu.noise.value().gyro_walk, 2.2e-5);
  EXPECT_EQ(imu.intrinsics.gyro_matrix(1, 0), 0.01);
  EXPECT_THAT(calibration_files(calibration, "boresight").at(0).content,
              testing::AllOf(HasSubstr("fx: 350.0  # +- 0.5\n"), HasSubstr("fy: 351.0\n"),
                             HasSubstr("timeshift: 0.007  # +- 0.01 ms\n")));
}

TEST(OurFormat, RefusesNewerVersionsSlipsAndCutFiles) {
  const std::string sample = test::read_file(test::source_path(kVersionOneSample));
  EXPECT_THAT(loading(replaced(sample, "version: 1", "version: 99")),
              FailsWith("format 99", "newer"));
  EXPECT_THAT(loading(replaced(sample, "xi:", "k1:")), FailsWith("cameras[0].lens", "'k1'"));
  EXPECT_THAT(loading(replaced(sample, "0.5625", "1.5")), FailsWith("alpha cannot be 1.5"));
  EXPECT_THAT(loading(replaced(sample, "[-1.0,", "[1.0,")), FailsWith("not a rotation"));
  EXPECT_THAT(loading(sample.substr(0, sample.find("imus:"))), FailsWith("'imus' is missing"));
  EXPECT_THAT(loading("size: 1\n"), FailsWith("any-name.txt", "camchain.yaml"));
}

TEST(Kalibr, HoldsEveryLensThatClaimsToFit) {
  for (const std::string_view model : Lens::models()) {
    SCOPED_TRACE(model);
    const Calibration written = random_calibration({model, model});
    const Camera& camera = written.rig.cameras[1];
    if (!camera.lens.fits_kalibr()) {
      EXPECT_THAT([&] { calibration_files(written, "kalibr"); }, FailsWith(std::string(model)));
      continue;
    }
    const Camera back =
        load_calibration(calibration_files(written, "kalibr").at(0).content).rig.cameras.at(1);
    EXPECT_EQ(back.lens.model(), model == "pinhole-none" ? "pinhole-radtan" : model);
    const Vec3 point(0.1, -0.2, 1);
    EXPECT_EQ(back.lens.project(point).value(), camera.lens.project(point).value());
    EXPECT_EQ(back.T_cam_body.matrix(), camera.T_cam_body.matrix());
    EXPECT_EQ(back.timeshift, camera.timeshift);
  }
}

TEST(Kalibr, PutsACameraModelsOwnParametersFirst) {
  const Calibration sample = read_calibration(test::source_path(kVersionOneSample));
  const std::vector<NamedFile> files = calibration_files(sample, "kalibr");
  EXPECT_THAT(files.at(0).content, HasSubstr("[-0.25, 0.5625, 350.0, 351.0, 365.5, 249.5]"));
  EXPECT_THAT(YamlNode::parse(files[0].content, "").keys(), ElementsAre("cam0"));
  const Lens omni = load_calibration(
                        "cam0: {camera_model: omni, intrinsics: [2, 900, 901, 3, 4], resolution: "
                        "[8, 8], distortion_model: radtan, distortion_coeffs: [5, 6, 7, 8]}")
                        .rig.cameras[0]
                        .lens;
  EXPECT_EQ(omni.parameters(), (VecX(9) << 900, 901, 3, 4, 2, 5, 6, 7, 8).finished());
}

TEST(Kalibr, ChainsCamerasWithoutAnImu) {
  const Calibration chain = load_calibration(
      fmt::format("cam0: {{{0}}}\ncam1: {{{0}, T_cn_cnm1: {1}}}\ncam2: {{{0}, T_cn_cnm1: {1}}}",
                  kPinholeKeys, kQuarterTurn));
  EXPECT_FALSE(chain.rig.has_imu());
  EXPECT_EQ(chain.rig.cameras.at(2).T_cam_body * Vec3(1, 0, 0), Vec3(-2, 3, 6));
  const std::vector<NamedFile> files = calibration_files(chain, "kalibr");
  ASSERT_EQ(files.size(), 1);
  EXPECT_THAT(files[0].content, testing::Not(HasSubstr("imu")));
  EXPECT_THAT(read_pose(YamlNode::parse(files[0].content, "")["cam2"]["T_cn_cnm1"]),
              PoseNear(chain.rig.cameras[1].T_cam_body, 1e-9, 1e-9));
}

TEST(Kalibr, RefusesChainsThatAreBrokenOrSayTwoThings) {
  const auto chain = [](const char* pattern) {
    return loading(fmt::format(fmt::runtime(pattern), kPinholeKeys, kQuarterTurn));
  };
  EXPECT_THAT(chain("cam0: {{{0}}}\ncam1: {{{0}}}"), FailsWith("cam1", "'T_cn_cnm1' is missing"));
  EXPECT_THAT(chain("cam0: {{{0}}}\ncam2: {{{0}}}"), FailsWith("cam2 but no cam1"));
  EXPECT_THAT(chain("cam0: {{{0}, distortion_coeffs: [0.1]}}"), FailsWith("no coefficients"));
  EXPECT_THAT(chain("cam0: {{{0}, T_cam_imu: {1}}}\ncam1: {{{0}, T_cam_imu: {1}, T_cn_cnm1: {1}}}"),
              FailsWith("cam1.T_cn_cnm1", "90.00 degrees"));
}

TEST(Kalibr, PassesOnTheMarkOfAFailedCalibration) {
  const test::TempFolder folder;
  Findings findings;
  read_calibration(
      folder.write("chain", fmt::format("# FAILED CALIBRATION\ncam0: {{{}}}", kPinholeKeys)),
      findings);
  EXPECT_EQ(findings.at(0).code(), "marked-as-failed");
}

TEST(Kalibr, DoesNotTakeASlipInAnOptionalKeyForItsAbsence) {
  const test::TempFolder folder;
  Findings findings;
  read_calibration(
      folder.write("chain", fmt::format("cam0: {{{}, timeshift_cam_IMU: 0.007}}", kPinholeKeys)),
      findings);
  EXPECT_THAT(findings.at(0).message, HasSubstr("'timeshift_cam_IMU'"));
  EXPECT_THAT(loading(fmt::format("cam0: {{{}, T_cam_imu: }}", kPinholeKeys)),
              FailsWith("'T_cam_imu' has no value"));
  EXPECT_THAT(loading("\n"), FailsWith("empty"));
}

TEST(KalibrImu, WritesTheFlatFormAndReadsBoth) {
  const test::TempFolder folder;
  const Imu imu{.topic = "/imu/raw", .noise = ImuNoise{1e-5, 2e-5, 3e-3, 4e-3, 400}};
  const std::string flat = kalibr_imu_yaml(imu);
  EXPECT_THAT(flat, HasSubstr("\ngyroscope_noise_density: 1.0e-05"));
  EXPECT_THAT(flat, HasSubstr("\naccelerometer_random_walk: 0.004"));
  EXPECT_EQ(kalibr_imu_yaml(read_kalibr_imu(folder.write("flat.yaml", flat))), flat);

  const Imu nested = read_kalibr_imu(folder.write(
      "nested.yaml", "imu0:\n  rostopic: /imu/raw\n" + imu_noise_yaml(imu.noise.value(), 2) +
                         "  gyroscopes:\n    M: [[2, 0, 0], [0, 1, 0], [0, 0, 1]]\n"
                         "    A: [[0, 0, 0], [0, 0, 0], [0.5, 0, 0]]\n"
                         "    C_gyro_i: [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]\n"));
  EXPECT_THAT(kalibr_imu_yaml(nested), testing::StartsWith(flat));
  const Imu again = read_kalibr_imu(folder.write("again.yaml", kalibr_imu_yaml(nested)));
  EXPECT_EQ(again.intrinsics.gyro_matrix, nested.intrinsics.gyro_matrix);
  EXPECT_EQ(again.intrinsics.g_sensitivity, nested.intrinsics.g_sensitivity);
  EXPECT_EQ(nested.intrinsics.measure({0, Vec3::UnitY(), Vec3::UnitY()}, {}).gyro, Vec3(2, 0, 0.5));
  EXPECT_THAT([&] { read_kalibr_imu(folder.write("zero.yaml", replaced(flat, "0.004", "0"))); },
              FailsWith("accelerometer_random_walk", "not positive"));
}

TEST(OurFormat, ReadsVersionTwoAndWritesItBackAsItWas) {
  const std::string sample =
      test::read_file(test::source_path("tests/io/samples/calibration-v2.yaml"));
  const Calibration calibration = load_calibration(sample);
  const Photometry& photometry = calibration.rig.cameras.at(0).photometry;
  EXPECT_EQ(photometry.vignette.value().at({365.5 + 300, 249.5}), 0.75);
  EXPECT_EQ(photometry.response.value().at(63.75), 32);
  EXPECT_EQ(photometry.noise.value().gain, 0.25);
  EXPECT_THAT(photometry.pattern.value().bad_pixels, ElementsAre(std::array{3, 4}));
  EXPECT_EQ(calibration.rig.imus.at(0).intrinsics.offset.accel, Vec3(0.5, 0, -0.25));
  EXPECT_EQ(calibration.rig.cameras[0].line_delay, 3e-5);
  EXPECT_EQ(calibration.rig.imus[0].intrinsics.accel_levers(0, 1), 0.03);
  EXPECT_EQ(calibration.rig.imus.at(1).T_imu_body.t.x(), 0.125);
  EXPECT_EQ(calibration.rig.imus.at(1).timeshift, -0.002);
  const std::string written = calibration_files(calibration, "boresight").at(0).content;
  EXPECT_THAT(written, HasSubstr(sample.substr(sample.find("    photometry:"), 600)));
  EXPECT_THAT(loading(replaced(sample, "gains: [1.0, 0.875, 0.625]", "gains: [1.0]")),
              FailsWith("gains", "two numbers"));
}

TEST(OurFormat, MarksLengthsWithNoUnitWhichNoExportPassesOffAsMetres) {
  const std::string sample =
      test::read_file(test::source_path("tests/io/samples/calibration-v3.yaml"));
  const Calibration calibration = load_calibration(sample);
  EXPECT_TRUE(calibration.rig.lacks_unit());
  EXPECT_NEAR(calibration.rig.T_a_b(1, 0).t.norm(), 1, 1e-9);
  for (const char* format : {"boresight", "kalibr"}) {
    const std::string written = calibration_files(calibration, format).at(0).content;
    EXPECT_THAT(written, HasSubstr("NOT IN METRES"));
    EXPECT_TRUE(load_calibration(written).rig.lacks_unit()) << format;
  }
  for (const char* format : {"ros", "opencv", "orbslam3"})
    EXPECT_THAT([&] { calibration_files(calibration, format); }, FailsWith("unit")) << format;
  EXPECT_THAT(loading(replaced(sample, "length_unit: none", "length_unit: mm")), FailsWith("none"));
}

TEST(OurFormat, HoldsAClockDriftAndItsReferenceExactly) {
  const std::string sample =
      test::read_file(test::source_path("tests/io/samples/calibration-v2-drift.yaml"));
  const Calibration calibration = load_calibration(sample);
  EXPECT_EQ(calibration.rig.cameras.at(0).clock_drift, -1.25e-4);
  EXPECT_EQ(calibration.rig.cameras[0].drift_reference, 1'700'000'015'123'456'789);
  const std::size_t start = sample.find("    # The time shift at");
  const std::string keys = sample.substr(start, sample.find("\nimus:") - start);
  EXPECT_THAT(calibration_files(calibration, "boresight").at(0).content, HasSubstr(keys));
  EXPECT_THAT(loading(replaced(sample, "1700000015123456789", "1.7e18")),
              FailsWith("drift_reference_ns", "whole nanoseconds"));
  EXPECT_THAT(loading(replaced(sample, "drift_reference_ns", "reference")),
              FailsWith("'drift_reference_ns' is missing"));

  // Files exist that have the drift's covariance, and no value.
  const Calibration bare = load_calibration(replaced(sample, keys, ""));
  EXPECT_EQ(bare.rig.cameras.at(0).clock_drift, 0);
  EXPECT_EQ(bare.covariance.names, calibration.covariance.names);
  EXPECT_EQ(bare.covariance.matrix, calibration.covariance.matrix);
}

TEST(OtherFormats, ReportAClockDriftOnlyIfThereIsOne) {
  Calibration calibration = random_calibration({"pinhole-radtan"});
  for (const double drift : {0.0, 5e-5}) {
    calibration.rig.cameras[0].clock_drift = drift;
    for (const std::string& format : export_format_names()) {
      // Two lack this lens, and a ZED has two cameras.
      if (format == "basalt" || format == "openicc" || format == "zed") continue;
      Findings findings;
      calibration_files(calibration, format, findings);
      EXPECT_EQ(std::ranges::count(findings, "clock-drift-dropped", &Finding::code),
                drift != 0 && format != "boresight")
          << format;
    }
  }
}

}  // namespace
}  // namespace boresight::io
