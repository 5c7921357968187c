#include <nlohmann/json.hpp>

#include "io/calibrations/calibration_file.h"
#include "math/lie/so3.h"
#include "tests/cli/program.h"
#include "tests/support/matchers.h"

namespace boresight::cli {
namespace {

using ::testing::HasSubstr;

nlohmann::json summary_in(const std::filesystem::path& folder) {
  return nlohmann::json::parse(read_file(folder / "summary.json"));
}

/// Calibrates a folder of the public data into `out`, and returns its summary.
nlohmann::json calibrate_shared(const TempFolder& folder, const std::string& name, int status = 0) {
  const ProgramResult run =
      run_boresight(folder.path(), {"calibrate", shared_data(name), "--target",
                                    shared_data(name + "/target.yaml"), "-o", "out"});
  EXPECT_EQ(run.status, status) << run.out << run.err;
  return summary_in(folder / "out");
}

void expect_rig_near(const std::filesystem::path& found, const std::filesystem::path& reference,
                     double degrees, double metres, double seconds) {
  const Rig rig = io::read_calibration(found).rig;
  const Rig truth = io::read_calibration(reference).rig;
  for (std::size_t i = 0; i < truth.cameras.size(); ++i) {
    EXPECT_THAT(rig.cameras[i].T_cam_body * truth.cameras[i].T_cam_body.inverse(),
                PoseNear(Pose(), degrees, metres));
    EXPECT_NEAR(rig.cameras[i].timeshift, truth.cameras[i].timeshift, seconds);
  }
}

TEST(CalibrateCommand, TheDemoFindsItsTruthAndItsRecordingServesEveryOption) {
  const TempFolder folder;
  const ProgramResult demo = run_boresight(folder.path(), {"demo", "-o", "demo"});
  ASSERT_EQ(demo.status, 0) << demo.out << demo.err;
  EXPECT_THAT(demo.out, HasSubstr("truth"));
  EXPECT_EQ(summary_in(folder / "demo")["verdict"], "pass");
  EXPECT_TRUE(has_released_keys("demo", folder / "demo/summary.json"));
  for (const char* file : {"demo/camchain.yaml", "demo/calibration.yaml"}) {
    expect_rig_near(folder / file, folder / "demo/truth/camchain.yaml", 0.02, 1e-3, 5e-5);
  }

  const Calibration found = io::read_calibration(folder / "demo/calibration.yaml");
  const Lens& lens = found.rig.cameras[0].lens;
  const VecX error =
      lens.parameters() -
      io::read_calibration(folder / "demo/truth/calibration.yaml").rig.cameras[0].lens.parameters();
  EXPECT_LT(error.cwiseQuotient(found.covariance.sigmas(parameter_names::lens(0, lens)).value())
                .head<4>()
                .cwiseAbs()
                .maxCoeff(),
            3);

  ASSERT_EQ(run_boresight(folder.path(), {"detect", "demo/mav0", "--target",
                                          "demo/truth/target.yaml", "-o", "corners"})
                .status,
            0);
  const auto calibrate = [&](const std::string& output, std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(),
                     {"calibrate", "corners", "--target", "demo/truth/target.yaml", "-o", output});
    return run_boresight(folder.path(), arguments);
  };
  ASSERT_EQ(calibrate("again", {"--threads", "1", "--imu", "demo/imu.yaml"}).status, 0);
  EXPECT_EQ(read_file(folder / "again/calibration.yaml"),
            read_file(folder / "demo/calibration.yaml"));

  ASSERT_EQ(calibrate("alone", {"--no-imu", "--models", "pinhole-radtan5"}).status, 0);
  EXPECT_FALSE(std::filesystem::exists(folder / "alone/imu.yaml"));
  EXPECT_EQ(io::read_calibration(folder / "alone/calibration.yaml").rig.cameras[0].lens.model(),
            "pinhole-radtan5");
  EXPECT_EQ(io::read_calibration(folder / "alone/camchain.yaml").rig.cameras[0].lens.model(),
            "pinhole-radtan");
  EXPECT_THAT(summary_in(folder / "alone").dump(), HasSubstr("lens-refitted"));

  ASSERT_EQ(calibrate("fixed", {"--cams", "demo/truth/camchain.yaml"}).status, 0);
  expect_rig_near(folder / "fixed/camchain.yaml", folder / "demo/truth/camchain.yaml", 0.02, 1e-3,
                  5e-5);
  EXPECT_EQ(calibrate("no", {"--cams", "demo/camchain.yaml", "--models", "ds-none"}).status, 2);

  folder.write("corners/mav0/imu0/data.csv",
               "1000000000,0,0,0,0,0,9.8\n1005000000,0,0,0,0,0,9.8\n");
  const ProgramResult apart = calibrate("no", {});
  EXPECT_EQ(apart.status, 1);
  EXPECT_THAT(apart.err, HasSubstr("span only 0.005 s"));
  EXPECT_FALSE(std::filesystem::exists(folder / "no"));
}

TEST(CalibrateCommand, TakesTheSceneWithNoTargetAndChecksOnIt) {
  const TempFolder folder;
  const auto run = [&](const std::vector<std::string>& arguments) {
    const ProgramResult result = run_boresight(folder.path(), arguments);
    EXPECT_EQ(result.status, 0) << result.out << result.err;
  };
  run({"simulate", "--data", "tracks", "--seconds", "25", "--rate", "10", "-o", "walk"});
  run({"calibrate", "walk", "-o", "out"});
  EXPECT_EQ(summary_in(folder / "out")["source"], "scene");
  expect_rig_near(folder / "out/camchain.yaml", folder / "walk/truth/camchain.yaml", 0.15, 0.01,
                  5e-4);
  run({"check", "out/calibration.yaml", "walk"});

  Calibration turned = io::read_calibration(folder / "walk/truth/calibration.yaml");
  for (Camera& camera : turned.rig.cameras)
    camera.T_cam_body.R *= so3::exp(Vec3(0, to_radians(2), 0));
  folder.write("turned.yaml", io::calibration_files(turned, "boresight").at(0).content);
  const ProgramResult gate = run_boresight(folder.path(), {"check", "turned.yaml", "walk"});
  EXPECT_EQ(gate.status, 3);
  EXPECT_THAT(gate.out, HasSubstr("wrong-rotation"));
}

TEST(CalibrateCommand, RealRecordingsNeedNoBoardButMustMove) {
  SKIP_WITHOUT_SHARED_DATA();
  const TempFolder folder;
  const std::filesystem::path flight = shared_data("recordings/euroc-mh03");
  ASSERT_EQ(run_boresight(folder.path(), {"calibrate", flight, "-o", "out"}).status, 0);
  expect_rig_near(folder / "out/camchain.yaml", flight / "reference/board-camchain.yaml", 0.3, 0.02,
                  3e-4);
  // A checkerboard stands in this room.
  const ProgramResult rest = run_boresight(
      folder.path(), {"calibrate", shared_data("recordings/euroc-v101-rest"), "-o", "rest"});
  EXPECT_EQ(rest.status, 1);
  EXPECT_THAT(rest.err, HasSubstr("hardly"));
}

TEST(CalibrateCommand, TumViAgreesWithItsPublishedCalibration) {
  SKIP_WITHOUT_SHARED_DATA();
  const TempFolder folder;
  const nlohmann::json summary = calibrate_shared(folder, "recordings/tumvi-calib-imu1");
  EXPECT_EQ(summary["source"], "board+scene");
  for (const nlohmann::json& camera : summary["cameras"]) {
    EXPECT_GE(camera["frames_detected"], 1030);
    EXPECT_LT(camera["rms_px"], 0.13);
  }
  expect_rig_near(folder / "out/camchain.yaml",
                  shared_data("recordings/tumvi-calib-imu1/reference/published-camchain.yaml"),
                  0.15, 2e-3, 3e-4);
}

TEST(CalibrateCommand, EurocAgreesWithItsPublishedCalibration) {
  SKIP_WITHOUT_SHARED_DATA();
  const TempFolder folder;
  calibrate_shared(folder, "recordings/euroc-imu-april");
  expect_rig_near(folder / "out/camchain.yaml",
                  shared_data("recordings/euroc-imu-april/reference/published-camchain.yaml"), 0.5,
                  0.01, 3e-4);
  calibrate_shared(folder, "images/euroc-aprilgrid-stereo");
  const Rig rig = io::read_calibration(folder / "out/camchain.yaml").rig;
  EXPECT_NEAR(rig.cameras[0].lens.parameters()[0], 461.16, 0.005 * 461.16);
  EXPECT_NEAR(rig.T_a_b(1, 0).t.norm(), 0.11003, 5e-4);
}

TEST(CalibrateCommand, CheckerboardsFitAtLeastAsWellAsInOpenCV) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [name, opencv_rms] :
       {std::pair{"opencv-stereo", 0.195}, {"fisheye-stereo", 0.177}, {"fisheye-mono", 0.416}}) {
    const TempFolder folder;
    const nlohmann::json summary = calibrate_shared(folder, std::string("images/") + name);
    for (const nlohmann::json& camera : summary["cameras"]) {
      EXPECT_EQ(camera["frames_detected"], camera["frames"]) << name;
      EXPECT_LT(camera["rms_px"], opencv_rms) << name;
    }
  }
}

TEST(CalibrateCommand, HardBoardsAreFoundAndFit) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [name, boards, rms] : {std::tuple{"fisheye-extreme", 14, 0.6},
                                          {"thermal-faint", 6, 0.4},
                                          {"charuco", 13, 0.234},
                                          {"circles", 11, 0.113},
                                          {"circles-asymmetric", 11, 0.153},
                                          {"thermal-circles", 24, 0.15}}) {
    const TempFolder folder;
    // By refits that leave one view out, these eight fix the principal point to no better than 4 %
    // of the focal length, so the verdict is a failure.
    const int status = std::string_view{name} == "thermal-faint" ? 3 : 0;
    const nlohmann::json summary = calibrate_shared(folder, std::string("images/") + name, status);
    for (const nlohmann::json& camera : summary["cameras"]) {
      EXPECT_GE(camera["frames_detected"], boards) << name;
      EXPECT_LT(camera["rms_px"], rms) << name;
    }
    if (std::string_view{name} != "thermal-circles") continue;
    EXPECT_NEAR(
        io::read_calibration(folder / "out/camchain.yaml").rig.cameras[0].lens.parameters()[0],
        440.72, 0.005 * 440.72);
  }
}

}  // namespace
}  // namespace boresight::cli
