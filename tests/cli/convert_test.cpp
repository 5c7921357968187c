#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "io/calibrations/calibration_file.h"
#include "tests/cli/program.h"
#include "tests/support/matchers.h"

namespace boresight::cli {
namespace {

using ::testing::HasSubstr;

class ConvertCommand : public ::testing::Test {
 protected:
  ConvertCommand() {
    // About 200 degrees across the image.
    const char* fisheye =
        "camera_model: ds, intrinsics: [-0.17, 0.59, 130, 130, 255, 256], "
        "distortion_model: none, resolution: [512, 512], timeshift_cam_imu: 0.007";
    folder.write(
        "chain.yaml",
        fmt::format("cam0: {{{0}, T_cam_imu: [0,1,0,0.05, -1,0,0,0, 0,0,1,0, 0,0,0,1]}}\n"
                    "cam1: {{{0}, T_cam_imu: [0,1,0,-0.05, -1,0,0,0, 0,0,1,0, 0,0,0,1]}}\n",
                    fisheye));
    folder.write("noise.yaml",
                 "rostopic: /mine\nupdate_rate: 100\ngyroscope_noise_density: 0.001\n"
                 "gyroscope_random_walk: 0.002\naccelerometer_noise_density: "
                 "0.003\naccelerometer_random_walk: 0.004\n");
  }

  ProgramResult run(const std::vector<std::string>& arguments) const {
    return run_boresight(folder.path(), arguments);
  }
  nlohmann::json summary() const {
    return nlohmann::json::parse(read_file(folder / "out/summary.json"));
  }

  TempFolder folder;
};

TEST_F(ConvertCommand, GivesEachOfSeveralFormatsAFolderThatOtherCommandsRead) {
  const ProgramResult done = run({"convert", "chain.yaml", "--imu", "noise.yaml", "--to", "basalt",
                                  "kalibr", "basalt", "-o", "out"});
  ASSERT_EQ(done.status, 0) << done.err;
  EXPECT_EQ(summary()["input_format"], "kalibr");
  EXPECT_EQ(summary()["exports"].size(), 2);
  EXPECT_EQ(summary()["exports"][0]["files"][0], "basalt/basalt_calib.json");
  const Imu imu = io::read_calibration(folder / "out/kalibr").rig.imus.at(0);
  EXPECT_EQ(imu.topic, "/mine");
  EXPECT_EQ(imu.noise.value().accel_walk, 0.004);
  EXPECT_THAT(run({"compare", "chain.yaml", "out/basalt"}).out, HasSubstr("cam1 lens: 0.000 px"));
}

TEST_F(ConvertCommand, SaysHowFarARefitReaches) {
  ASSERT_EQ(run({"convert", "chain.yaml", "--to", "mrcal", "-o", "out"}).status, 0);
  const nlohmann::json refit = summary()["exports"][0]["refits"][0];
  EXPECT_EQ(summary()["verdict"], "warn");
  EXPECT_LT(refit["reach_deg"], 90);
  EXPECT_LT(refit["coverage"], 0.8);
  const Lens given = io::read_calibration(folder / "chain.yaml").rig.cameras[0].lens;
  const Lens written = io::read_calibration(folder / "out/cam0.cameramodel").rig.cameras[0].lens;
  const Vec3 ray(0.9, -0.7, 1);
  EXPECT_LE((given.project(ray).value() - written.project(ray).value()).norm(), refit["max_px"]);
}

TEST_F(ConvertCommand, FailsARefitThatIsOfNoUse) {
  // No fisheye model has tangential distortion.
  folder.write("cameras.txt", "1 OPENCV 640 480 500 500 320 240 0 0 0.03 0.03\n");
  const ProgramResult done = run({"convert", "cameras.txt", "--to", "basalt", "-o", "out"});
  EXPECT_EQ(done.status, 3);
  EXPECT_THAT(done.out, HasSubstr("fail [lens-refitted]"));
}

TEST_F(ConvertCommand, ChoosesCameras) {
  ASSERT_EQ(
      run({"convert", "chain.yaml", "--cameras", "cam1", "--to", "vins-mono", "-o", "out"}).status,
      0);
  EXPECT_THAT(io::read_calibration(folder / "out").rig.cameras.at(0).T_cam_body.t,
              MatrixNear(Vec3(-0.05, 0, 0), 1e-12));
  EXPECT_THAT(run({"convert", "chain.yaml", "--cameras", "cam2", "--to", "ros", "-o", "other"}).err,
              HasSubstr("no camera 'cam2'"));
}

TEST_F(ConvertCommand, WritesNothingUnlessItCanWriteAllAndSparesItsInput) {
  folder.write("in/cameras.txt", "1 PINHOLE 640 480 500 500 320 240\n");
  const ProgramResult lacking = run({"convert", "in", "--to", "ros", "okvis", "-o", "out"});
  EXPECT_EQ(lacking.status, 1);
  EXPECT_THAT(lacking.err, HasSubstr("IMU"));
  EXPECT_EQ(run({"convert", "in", "--to", "okvs", "-o", "out"}).status, 2);
  EXPECT_FALSE(std::filesystem::exists(folder / "out"));
  EXPECT_THAT(run({"convert", "in", "--to", "colmap", "-o", "in"}).err,
              HasSubstr("replace the input"));
}

std::string factory_sample(const std::string& name) {
  return test::source_path("tests/io/samples/calibrations/" + name);
}

TEST_F(ConvertCommand, RefusesAModeThatCannotBe) {
  const auto with = [&](std::vector<std::string> more) {
    more.insert(more.begin(), {"convert", "chain.yaml", "--to", "kalibr", "-o", "out"});
    return run(more);
  };
  for (const char* crop : {"100", "100x", "100x100+5", "100x100+a+b", "0x10"})
    EXPECT_EQ(with({"--crop", crop}).status, 2) << crop;
  EXPECT_EQ(with({"--scale", "-1"}).status, 2);
  EXPECT_EQ(with({"--turn", "45"}).status, 2);
  EXPECT_THAT(with({"--crop", "500x500+20+0"}).err, HasSubstr("does not lie within"));
  EXPECT_THAT(with({"--scale", "1e-9"}).err, HasSubstr("would be 0 x 0"));
  EXPECT_THAT(with({"--mode", "HD"}).err, HasSubstr("no video mode 'HD'"));
  EXPECT_THAT(with({"--amend", factory_sample("oak.json")}).err, HasSubstr("amends a dump"));
  EXPECT_FALSE(std::filesystem::exists(folder / "out"));
}

TEST_F(ConvertCommand, CompareSaysWhetherTheFactorysCalibrationIsGoodEnough) {
  // The sample's stereo pair at 640 x 400, on an IMU.
  const auto write_ours = [&](double baseline) {
    folder.write(
        "ours.yaml",
        fmt::format(
            "cam0: {{{0}, intrinsics: [400, 400.25, 317.75, 201.25], "
            "distortion_coeffs: [0.037, -0.06, -0.0003, 0.0005], "
            "T_cam_imu: [0,1,0,0.05, -1,0,0,0, 0,0,1,0, 0,0,0,1]}}\n"
            "cam1: {{{0}, intrinsics: [402.5, 402.75, 321.75, 197.75], "
            "distortion_coeffs: [0.047, -0.07, 0.0004, -0.0002], "
            "T_cn_cnm1: [0.9998,0,0.02,{1}, 0,1,0,0.0003, -0.02,0,0.9998,-0.0004, 0,0,0,1]}}\n",
            "camera_model: pinhole, distortion_model: radtan, resolution: [640, 400]", -baseline));
    return run({"compare", factory_sample("oak.json"), "ours.yaml", "-o", "out"});
  };
  const ProgramResult same = write_ours(0.0746);
  EXPECT_THAT(same.out,
              testing::AllOf(HasSubstr("oak.json is good enough"), HasSubstr("places no IMU"),
                             HasSubstr("left for cam0, right for cam1")));
  EXPECT_EQ(summary()["verdict"], "pass");
  EXPECT_LT(summary()["cameras"][1]["lens_px"], 0.1);
  EXPECT_THAT(write_ours(0.0776).out,
              testing::AllOf(HasSubstr("is not good enough"), HasSubstr("differs by 3.00 mm")));
}

TEST_F(ConvertCommand, CompareLooksPastARationalLensesRippleOnTheAxis) {
  // The second is 0.5 % longer on the axis, and within 0.05 % of the first beyond 10 degrees.
  folder.write("a.txt", "1 PINHOLE 640 400 400 400 320 200\n");
  folder.write("b.txt", "1 FULL_OPENCV 640 400 402 402 320 200 298.5 0 0 0 0 300 0 0\n");
  folder.write("c.txt", "1 FULL_OPENCV 640 400 402 402 320 200 0.001 0 0 0 0 0.001 0 0\n");
  EXPECT_THAT(run({"compare", "a.txt", "b.txt"}).out, HasSubstr("info [different-focal-length]"));
  EXPECT_THAT(run({"compare", "a.txt", "c.txt"}).out, HasSubstr("warn [different-focal-length]"));
}

TEST_F(ConvertCommand, CompareAndCheckTakeTheModeThatMatches) {
  const std::string zed = factory_sample("zed.conf");
  ASSERT_EQ(run({"convert", zed, "--mode", "HD", "--to", "kalibr", "-o", "hd"}).status, 0);
  EXPECT_THAT(run({"compare", "hd", zed}).out,
              testing::AllOf(HasSubstr("of which HD was taken"), HasSubstr("cam1 lens: 0.000 px")));
  ASSERT_EQ(run({"simulate", "--rig", "hd/camchain.yaml", "--data", "corners", "--seconds", "8",
                 "-o", "sim"})
                .status,
            0);
  const ProgramResult checked =
      run({"check", zed, "sim/mav0", "--target", "sim/truth/target.yaml"});
  EXPECT_EQ(checked.status, 0) << checked.out << checked.err;
  EXPECT_THAT(checked.out, HasSubstr("of which HD was taken"));
}

TEST_F(ConvertCommand, CalibrateExportsAndKeepsItsResultWhenAnExportCannotBeMade) {
  ASSERT_EQ(
      run({"simulate", "--rig", "mono", "--data", "corners", "--seconds", "8", "-o", "sim"}).status,
      0);
  const auto calibrate = [&](std::vector<std::string> more) {
    more.insert(more.begin(), {"calibrate", "sim/mav0", "--target", "sim/truth/target.yaml",
                               "--models", "pinhole-radtan", "-o", "out"});
    return run(more);
  };
  EXPECT_EQ(calibrate({"--export", "okvs"}).status, 2);
  EXPECT_EQ(calibrate({"--no-imu", "--export", "okvis"}).status, 1);
  EXPECT_FALSE(std::filesystem::exists(folder / "out"));

  std::filesystem::remove_all(folder / "sim/mav0/imu0");
  const ProgramResult done = calibrate({"--export", "okvis", "ros"});
  EXPECT_EQ(done.status, 3);
  EXPECT_THAT(done.out, HasSubstr("fail [export-failed] The format okvis"));
  EXPECT_EQ(summary()["exports"][0]["format"], "ros");
  EXPECT_EQ(io::read_calibration(folder / "out/ros/cam0.yaml").rig.cameras[0].lens.parameters(),
            io::read_calibration(folder / "out/calibration.yaml").rig.cameras[0].lens.parameters());
}

}  // namespace
}  // namespace boresight::cli
