// What holds for every format. tests/cli/convert_consumers.py checks the files themselves against
// their consumers' rules.

#include <fmt/format.h>

#include <random>

#include "io/calibrations/calibration_file.h"
#include "io/calibrations/format_limits.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace boresight::io {
namespace {

using test::FailsWith;
using test::MatrixNear;
using test::PoseNear;

bool has_code(const Findings& findings, std::string_view code) {
  return std::ranges::count(findings, code, &Finding::code) > 0;
}

/// A side-by-side pair, turned any way on its IMU.
Calibration random_pair(std::string_view model, std::mt19937& engine) {
  const auto random = [&](int size, double limit) {
    VecX values(size);
    for (double& value : values) value = std::uniform_real_distribution(-limit, limit)(engine);
    return values;
  };
  Rig rig{.imus = {{.topic = "/rig/imu", .noise = ImuNoise{1e-4, 2e-5, 3e-3, 4e-4, 400}}}};
  Pose T_cam_imu = Pose::exp(random(6, 1.8));
  for (const std::string name : {"left", "right"}) {
    const Lens start = Lens::starts(model, 450, {370, 250}).front();
    const VecX parameters = start.parameters() + random(start.size(), 0.01).cwiseAbs();
    rig.cameras.push_back(
        {name, "/rig/" + name, {752, 480}, start.with_parameters(parameters), T_cam_imu, 0.007});
    rig.cameras.back().line_delay = engine() % 2 == 0 ? 3e-5 : 0;
    T_cam_imu = Pose{so3::exp(random(3, 0.1)), Vec3(-0.2, 0, 0) + random(3, 0.02)} * T_cam_imu;
  }
  return {rig};
}

/// A lens that the format holds with no refit.
std::string_view plain_model(std::string_view format) {
  return format == "openicc" ? "pinhole-equi" : "pinhole-none";
}

LoadedCalibration load_files(const std::vector<NamedFile>& files) {
  const test::TempFolder folder;
  for (const NamedFile& file : files) folder.write(file.name, file.content);
  return load_calibration_files({&folder.path(), 1});
}

void expect_same_or_reported(const Rig& back, const Rig& given, const Findings& findings) {
  ASSERT_EQ(back.cameras.size(), has_code(findings, "cameras-dropped") ? 1 : 2);
  ASSERT_EQ(back.has_imu(), !has_code(findings, "imu-dropped"));
  const bool lost_details = has_code(findings, "details-dropped");
  for (std::size_t i = 0; i < back.cameras.size(); ++i) {
    const Camera& a = back.cameras[i];
    const Camera& b = given.cameras[i];
    const Vec3 point(0.4, -0.3, 1);
    EXPECT_EQ(a.size, b.size);
    EXPECT_THAT(a.lens.project(point).value(), MatrixNear(b.lens.project(point).value(), 1e-9));
    EXPECT_THAT(a.T_cam_body,
                PoseNear(back.has_imu() ? b.T_cam_body : given.T_a_b(i, 0), 1e-9, 1e-9));
    EXPECT_NEAR(a.timeshift, has_code(findings, "timeshift-dropped") ? 0 : b.timeshift, 1e-12);
    EXPECT_NEAR(a.line_delay, has_code(findings, "line-delay-dropped") ? 0 : b.line_delay, 1e-15);
    EXPECT_TRUE(lost_details || a.name == b.name) << a.name;
  }
  if (!back.has_imu() || (lost_details && !back.imus[0].noise)) return;
  const auto values = [](const ImuNoise& n) {
    return (Vec<5>() << n.gyro_density, n.gyro_walk, n.accel_density, n.accel_walk, n.rate_hz)
        .finished();
  };
  EXPECT_THAT(values(back.imus[0].noise.value()),
              MatrixNear(values(given.imus[0].noise.value()), 1e-15));
}

TEST(EveryFormat, ReadsBackWhatItDoesNotReportAsLost) {
  std::mt19937 engine(5);
  int trips = 0;
  for (const CalibrationFormat* format : calibration_formats()) {
    if (format->read == nullptr || format->write == nullptr) continue;
    for (const std::string_view model : Lens::models()) {
      SCOPED_TRACE(fmt::format("{} in {}", model, format->name));
      const Calibration given = random_pair(model, engine);
      Findings findings;
      if (!format->limits.has(Trait::kEverything) && !exact_lenses(given.rig, format->limits)) {
        EXPECT_THAT([&] { calibration_files(given, format->name); }, FailsWith(std::string(model)));
        continue;
      }
      const LoadedCalibration back = load_files(calibration_files(given, format->name, findings));
      EXPECT_EQ(back.format, format->name);
      EXPECT_EQ(verdict_of(back.findings), Verdict::kPass);
      expect_same_or_reported(back.calibration.rig, given.rig, findings);
      // ROVIO's topics are in its launch file, which is not read.
      if (format->limits.has(Trait::kTopics) && format->name != "rovio") {
        EXPECT_EQ(back.calibration.rig.cameras[0].topic, "/rig/left");
      }
      ++trips;
    }
  }
  EXPECT_GT(trips, 70);
}

TEST(EveryFormat, AnswersDamageWithAnErrorOrAFiniteRig) {
  std::mt19937 engine(6);
  int refused = 0;
  for (const CalibrationFormat* format : calibration_formats()) {
    if (format->read == nullptr || format->write == nullptr) continue;
    const std::vector<NamedFile> whole =
        calibration_files(random_pair(plain_model(format->name), engine), format->name);
    for (int trial = 0; trial < 40; ++trial) {
      std::vector<NamedFile> files = whole;
      std::string& text = files[engine() % files.size()].content;
      const std::size_t at = engine() % text.size();
      const std::array<const char*, 8> kScraps{"", "\n", "nan", "1e999", "[", "}", "'", "-"};
      text.replace(at, trial % 4 == 0 ? text.size() : engine() % 12,
                   kScraps[engine() % kScraps.size()]);
      try {
        const Rig rig = load_files(files).calibration.rig;
        ASSERT_FALSE(rig.cameras.empty());
        for (const Camera& camera : rig.cameras) {
          EXPECT_TRUE(camera.lens.parameters().allFinite() &&
                      camera.T_cam_body.matrix().allFinite())
              << text;
        }
      } catch (const Error& error) {
        EXPECT_NE(error.place(), "") << error.what();
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 200);
}

TEST(EveryFormat, ReportsWhatALargerRigLoses) {
  std::mt19937 engine(7);
  Calibration given = random_pair("pinhole-equi", engine);
  given.rig.cameras.push_back(random_pair("pinhole-equi", engine).rig.cameras[0]);
  given.rig.cameras[1].timeshift = 0.009;
  given.rig.imus[0].intrinsics.gyro_matrix(0, 0) = 1.01;
  given.rig.imus[0].noise.reset();
  const auto said = [&](std::string_view format) {
    Findings findings;
    calibration_files(given, format, findings);
    std::string text;
    for (const Finding& finding : findings) {
      if (finding.severity == Severity::kWarn)
        text += finding.code() + ' ' + finding.message + '\n';
    }
    return text;
  };
  using testing::HasSubstr;
  EXPECT_THAT(said("vins-fusion"),
              testing::AllOf(HasSubstr("cameras-dropped"), HasSubstr("+2.000 ms for right"),
                             HasSubstr("imu-intrinsics-dropped"), HasSubstr("imu-noise-assumed")));
  EXPECT_THAT(said("orbslam3"), HasSubstr("+7.000 ms for left, +9.000 ms for right"));
  EXPECT_THAT(said("basalt"), HasSubstr("ignores cam_time_offset_ns"));
  EXPECT_THAT(said("ros"), HasSubstr("poses-dropped"));
  EXPECT_EQ(said("boresight"), "");
  given.rig.imus.clear();
  EXPECT_THAT([&] { said("openvins"); }, FailsWith("poses on an IMU"));
}

std::string file_text(const std::vector<NamedFile>& files, std::string_view name) {
  const auto file = std::ranges::find(files, name, &NamedFile::name);
  return file == files.end() ? "" : file->content;
}

class Estimators : public testing::Test {
 protected:
  std::string written(std::string_view format, std::string_view file) {
    findings.clear();
    return file_text(calibration_files(given, format, findings), file);
  }
  /// The warnings of an export, as code and message.
  std::string warnings(std::string_view format) {
    written(format, "");
    std::string text;
    for (const Finding& finding : findings) {
      if (finding.severity == Severity::kWarn) text += finding.code() + ' ' + finding.message;
    }
    return text;
  }

  std::mt19937 engine{10};
  Calibration given = random_pair("pinhole-equi", engine);
  Findings findings;
};

TEST_F(Estimators, AreGivenTheSettingsThatTheyNeedToStart) {
  using testing::HasSubstr;
  given.rig.cameras[0].line_delay = 0;
  EXPECT_THAT(written("vins-mono", "vins_mono.yaml"), HasSubstr("\nestimate_td: 0\n"));
  given.rig.cameras[0].line_delay = 3e-5;
  EXPECT_THAT(written("vins-mono", "vins_mono.yaml"), HasSubstr("\nestimate_td: 1\n"));
  EXPECT_THAT(written("vins-fusion", "vins_fusion.yaml"), HasSubstr("\nestimate_td: 0\n"));
  EXPECT_THAT(written("okvis2", "okvis2.yaml"),
              testing::AllOf(HasSubstr("  p_dbow: 0.4\n"),
                             HasSubstr("  drift_percentage_heuristic: 1.35\n")));
  EXPECT_TRUE(has_code(findings, "estimator-caveat"));
  EXPECT_THAT(written("openvins", "estimator_config.yaml"),
              testing::AllOf(HasSubstr("\ninit_dyn_use: true"), HasSubstr("\nuse_stereo: true")));
  given.rig.cameras[1].size = {640, 480};
  EXPECT_THAT(written("openvins", "estimator_config.yaml"), HasSubstr("\nuse_stereo: false"));
}

TEST_F(Estimators, AreNotGivenCamerasThatFaceApartAsAPair) {
  for (const bool faces_back : {false, true}) {
    Pose& T_cam_imu = given.rig.cameras[1].T_cam_body;
    if (faces_back) T_cam_imu = Pose{so3::exp(Vec3(0, 3, 0))} * T_cam_imu;
    for (const char* format : {"vins-fusion", "basalt", "kimera"})
      EXPECT_EQ(warnings(format).find("overlap in only 0 %") != std::string::npos, faces_back)
          << format;
  }
}

TEST_F(Estimators, AreGivenRawImageTopics) {
  given.rig.cameras[0].topic = "/rig/image_raw/compressed";
  for (const auto& [format, file] : {std::pair("openvins", "kalibr_imucam_chain.yaml"),
                                     {"vins-fusion", "vins_fusion.yaml"},
                                     {"vins-mono", "vins_mono.yaml"},
                                     {"rovio", "rovio.launch"}}) {
    EXPECT_THAT(written(format, file), testing::HasSubstr("\"/rig/image_raw\"")) << format;
    EXPECT_TRUE(has_code(findings, "compressed-topic")) << format;
  }
  // Kalibr reads the bag itself.
  EXPECT_THAT(written("kalibr", "camchain.yaml"), testing::HasSubstr("image_raw/compressed"));
}

TEST_F(Estimators, AreNeverGivenHalfAnImuWithoutAWarning) {
  for (const std::string topic : {"/camera/imu", "/camera/gyro/sample", "/camera/accel/sample",
                                  "/device_0/sensor_2/Gyro_0/imu/data", "/d/Accel_0/imu/data"}) {
    given.rig.imus[0].topic = topic;
    for (const std::string& format : export_format_names()) {
      if (format == "mrcal" || format == "ros-ini") continue;  // They have no fisheye.
      findings.clear();
      const auto names_topic = [&](const NamedFile& file) {
        return file.content.find(topic) != std::string::npos;
      };
      const bool is_written =
          std::ranges::any_of(calibration_files(given, format, findings), names_topic);
      EXPECT_EQ(has_code(findings, "half-imu-topic"), is_written && topic != "/camera/imu")
          << topic << " in " << format;
    }
  }
}

TEST(EveryFormat, KeepsNamesOutOfPathsAndCommands) {
  std::mt19937 engine(8);
  for (const std::string& format : export_format_names()) {
    SCOPED_TRACE(format);
    Calibration given = random_pair(plain_model(format), engine);
    for (Camera& camera : given.rig.cameras) camera.name = "../]\"$(x)\n<";
    Findings findings;
    const std::vector<NamedFile> files = calibration_files(given, format, findings);
    for (const NamedFile& file : files)
      EXPECT_THAT(file.name, testing::MatchesRegex("[A-Za-z0-9_/]+[.a-z]+"));
    if (export_format(format).read != nullptr) {
      EXPECT_EQ(load_files(files).calibration.rig.cameras[0].size, given.rig.cameras[0].size);
      continue;
    }
    EXPECT_TRUE(has_code(findings, "name-changed"));
    EXPECT_THAT(files[0].content, testing::AllOf(testing::Not(testing::HasSubstr("$(")),
                                                 testing::HasSubstr("_2_optical_frame")));
  }
}

Lens lens_in(const std::string& text) {
  return load_files({{"camera.txt", text}}).calibration.rig.cameras.at(0).lens;
}

TEST(ForeignLenses, ProjectAsTheirOwnFormulasSay) {
  const Vec3 point(std::sin(0.5), 0, std::cos(0.5));
  const auto u = [&](const std::string& text) { return lens_in(text).project(point).value().x(); };
  const double r = std::tan(0.5);
  EXPECT_NEAR(u("7 SIMPLE_RADIAL 640 480 500 320 240 0.1"), 319.5 + 500 * r * (1 + 0.1 * r * r),
              1e-9);
  EXPECT_NEAR(u("1 RADIAL_FISHEYE 640 480 500 320 240 0.1 0.2"),
              319.5 + 250 * (1 + 0.1 / 4 + 0.2 / 16), 1e-9);
  EXPECT_NEAR(u("{'lensmodel': 'LENSMODEL_STEREOGRAPHIC', 'intrinsics': [500, 500, 320, 240,],\n"
                "'extrinsics': [0, 0, 0, 0, 0, 0], 'imagersize': [640, 480], "
                "'optimization_inputs': b'{#,',}"),
              320 + 1000 * std::tan(0.25), 1e-9);
  EXPECT_NEAR(
      u(R"({"value0": {"T_imu_cam": [{"px": 0, "py": 0, "pz": 0, "qx": 0, "qy": 0, "qz": 0, "qw": 1}],
                   "resolution": [[640, 480]], "intrinsics": [{"camera_type": "ucm",
                   "intrinsics": {"fx": 500, "fy": 500, "cx": 320, "cy": 240, "alpha": 0.6}}]}})"),
      320 + 500 * point.x() / (0.6 + 0.4 * point.z()), 1e-9);
  EXPECT_NEAR(u("height: 480\nwidth: 640\ndistortion_model: equidistant\nd: [0.1, 0, 0, 0]\n"
                "k: [500, 0, 320, 0, 500, 240, 0, 0, 1]\n---\n"),
              320 + 250 * (1 + 0.1 / 4), 1e-9);
}

TEST(ForeignLenses, AreRefusedWhenAmbiguousOrBeyondOurModels) {
  const auto opencv = [](const char* skew, const char* coefficients) {
    return [=] {
      lens_in(
          fmt::format("image_width: 640\nimage_height: 480\ndist_coeff: [[{}]]\n"
                      "camera_matrix: [[500, {}, 320], [0, 500, 240], [0, 0, 1]]",
                      coefficients, skew));
    };
  };
  EXPECT_NO_THROW(opencv("0", "0.1, 0, 0, 0, 0.2")());
  EXPECT_THAT(opencv("0", "0.1, 0, 0, 0"), FailsWith("camera.txt", "fisheye_model"));
  EXPECT_THAT(opencv("0.5", "0.1, 0, 0, 0, 0"), FailsWith("skew"));
  EXPECT_THAT(opencv("0", "0, 0, 0, 0, 0, 0, 0, 0, 0.1, 0, 0, 0"), FailsWith("thin-prism"));
  EXPECT_THAT([] { lens_in("1 THIN_PRISM_FISHEYE 640 480 1 2 3"); },
              FailsWith("line 1", "THIN_PRISM"));
  EXPECT_THAT([] { lens_in("1 PINHOLE 8 8 9 9 4 4\n2 PINHOLE 8 8 9 9 4 4"); },
              FailsWith("rigs.txt"));
}

TEST(ForeignLenses, AreDoubtedWhenWidthAndHeightAreSwapped) {
  EXPECT_TRUE(load_files({{"a.txt", "1 PINHOLE 752 480 450 450 370 250"}}).findings.empty());
  EXPECT_TRUE(has_code(load_files({{"a.txt", "1 PINHOLE 480 752 450 450 370 250"}}).findings,
                       "image-size-doubtful"));
}

TEST(SeveralFiles, MakeNoRigUnlessTheyPlaceTheirCameras) {
  std::mt19937 engine(9);
  for (const char* format : {"ros", "mrcal", "opencv", "kalibr"}) {
    std::vector<NamedFile> files;
    for (const char* name : {"a.txt", "b.txt"}) {
      Calibration lone = random_pair("pinhole-radtan", engine);
      lone.rig.cameras.resize(1);
      files.push_back({name, calibration_files(lone, format).at(0).content});
    }
    EXPECT_THAT([&] { load_files(files); }, FailsWith("b.txt", "one file at a time")) << format;
  }
}

TEST(EurocSensors, ArePlacedOnTheImuWhenItIsNotTheBody) {
  const Rig rig =
      load_files({{"cam0/sensor.yaml",
                   "T_BS: {data: [1,0,0,1, 0,1,0,2, 0,0,1,3, 0,0,0,1]}\nresolution: [8, "
                   "8]\nintrinsics: [9, 9, 4, 4]\n"
                   "distortion_model: equidistant\ndistortion_coefficients: [0, 0, 0, 0]"},
                  {"imu0/sensor.yaml", "T_BS: {data: [0,-1,0,0, 1,0,0,0, 0,0,1,5, 0,0,0,1]}"}})
          .calibration.rig;
  EXPECT_EQ(rig.cameras.at(0).T_cam_body * Vec3(1, 0, 0), Vec3(-1, -1, 2));
}

}  // namespace
}  // namespace boresight::io
