#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "io/base/output_folder.h"
#include "io/calibrations/calibration_file.h"
#include "io/recordings/euroc_writer.h"
#include "io/target_file.h"
#include "io/trajectory_file.h"
#include "sim/board_recording.h"
#include "sim/example_rigs.h"
#include "tests/cli/program.h"
#include "tests/support/matchers.h"
#include "tests/support/robots.h"

namespace boresight::cli {
namespace {

using testing::HasSubstr;

class WholeRobots : public testing::Test {
 protected:
  ProgramResult run(const std::vector<std::string>& arguments, int status = 0) const {
    ProgramResult result = run_boresight(folder.path(), arguments);
    EXPECT_EQ(result.status, status) << result.out << result.err;
    return result;
  }

  nlohmann::json summary() const {
    return nlohmann::json::parse(read_file(folder / "out/summary.json"));
  }

  void simulate(const std::string& name, const std::vector<std::string>& more) const {
    std::vector<std::string> arguments{"simulate", "--data", "corners", "--seconds",
                                       "12",       "-o",     name};
    arguments.insert(arguments.end(), more.begin(), more.end());
    run(arguments);
  }

  /// A ground robot before a board, as "drive", with its cameras' calibration and its odometry.
  void drive(const Pose& T_base_cam, double wheel_scale = 1.02) const {
    const Rig rig = sim::example_rigs::mono();
    const auto motion = std::make_shared<PathMotion>(
        20, [&](double t) { return weaving_base(t) * T_base_cam * rig.cameras[0].T_cam_body; });
    const sim::BoardRecording recording = sim::simulate_board_recording(
        rig, targets::AprilGrid(), board_on_wall(0, {0.33, 0.33, 0}), motion, {.frames = {{10}}});
    io::OutputFolder output(folder / "drive", {});
    io::CameraStream camera{
        .name = "cam0", .size = rig.cameras[0].size, .views = recording.cameras[0].views};
    for (const View& view : camera.views) camera.stamps.push_back(view.stamp);
    io::write_euroc_corners(output, 0, camera);
    io::write_euroc_imu(output, 0, {.name = "imu0", .samples = recording.imu.samples});
    output.write("target.yaml", io::board_yaml(recording.board));
    output.write(io::calibration_files({rig}, "kalibr"));
    output.write("odometry.txt",
                 io::trajectory_text(wheel_odometry(weaving_base, recording.start, 20, wheel_scale,
                                                    0.03, sim::Random(1))));
    output.commit();
  }

  TempFolder folder;
};

TEST_F(WholeRobots, GetASetOfBoardsWhoseIdsDiffer) {
  run({"target", "--count", "3", "--cols", "5", "--rows", "4", "-o", "set"});
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(
        std::get<targets::AprilGrid>(io::read_board(folder / fmt::format("set/target{}.yaml", i)))
            .first_id,
        20 * i);
    EXPECT_THAT(read_file(folder / fmt::format("set/target{}.pdf", i)),
                testing::StartsWith("%PDF"));
  }
  EXPECT_NE(read_file(folder / "set/target1.svg"), read_file(folder / "set/target2.svg"));
  EXPECT_THAT(run({"target", "--count", "17", "-o", "many"}, 1).err, HasSubstr("586"));
  EXPECT_FALSE(std::filesystem::exists(folder / "many"));
  run({"target", "--count", "2", "--type", "checkerboard", "-o", "plain"}, 2);
}

TEST_F(WholeRobots, RefuseBoardsThatCannotBeToldApart) {
  simulate("sim", {"--rig", "mono"});
  folder.write("other.yaml", io::board_yaml(targets::AprilGrid{.first_id = 30}));
  // An input may still follow the option.
  const ProgramResult result = run({"calibrate", "--target", "sim/truth/target.yaml", "--target",
                                    "other.yaml", "sim", "-o", "out"},
                                   1);
  EXPECT_THAT(result.err, testing::AllOf(HasSubstr("other.yaml"), HasSubstr("ids 30 to 35")));
}

TEST_F(WholeRobots, JoinRecordingsOfDifferentBoardsInEitherOrder) {
  folder.write("checker.yaml", io::board_yaml(targets::Checkerboard{9, 6, 0.06, 0.06}));
  simulate("brisk", {"--rig", "stereo"});
  simulate("slow", {"--rig", "stereo", "--target", "checker.yaml", "--seed", "2"});
  std::filesystem::remove_all(folder / "slow/mav0/imu0");
  run({"calibrate", "brisk", "--with", "slow", "--target", "brisk/truth/target.yaml", "--target",
       "checker.yaml", "-o", "out"});
  EXPECT_EQ(summary()["verdict"], "pass");
  EXPECT_EQ(summary()["recordings"][1]["used"], true);
  EXPECT_THAT(read_file(folder / "out/report.html"), HasSubstr("What was joined"));
  run({"calibrate", "slow", "--with", "brisk", "--target", "checker.yaml", "--target",
       "brisk/truth/target.yaml", "-o", "swapped"});
  EXPECT_EQ(read_file(folder / "swapped/camchain.yaml"), read_file(folder / "out/camchain.yaml"));
  run({"check", "out/calibration.yaml", "brisk", "--with", "slow", "--target",
       "brisk/truth/target.yaml", "--target", "checker.yaml"});
  EXPECT_THAT(run({"calibrate", "brisk", "--with", "brisk/", "-o", "out"}, 1).err,
              HasSubstr("twice"));
}

TEST_F(WholeRobots, JoinRealStillsToARealRecording) {
  SKIP_WITHOUT_SHARED_DATA();
  run({"calibrate", shared_data("recordings/euroc-imu-april"), "--with",
       shared_data("images/euroc-aprilgrid-stereo"), "-o", "out"});
  const nlohmann::json found = summary();
  EXPECT_EQ(found["verdict"], "pass");
  EXPECT_EQ(found["recordings"][1]["used"], true);
  for (const char* name : {"fx", "cx", "cy"})
    EXPECT_LT(found["cameras"][0]["sigma"]["lens"][name],
              found["recordings"][0]["cameras"][0]["sigma"]["lens"][name])
        << name;
}

TEST_F(WholeRobots, TakeTheirHeightsFromTheUserOrAUrdf) {
  const Pose T_base_cam{kLevelFromCamera, {0.3, 0.05, 0.4}};
  const double imu_height = (T_base_cam * sim::example_rigs::mono().cameras[0].T_cam_body).t.z();
  drive(T_base_cam);
  const auto calibrate = [&](std::vector<std::string> arguments, int status = 0) {
    arguments.insert(arguments.begin(), {"calibrate", "drive", "--cams", "drive/camchain.yaml",
                                         "--odometry", "drive/odometry.txt", "-o", "out"});
    return run(arguments, status);
  };
  const auto base_from_camera = [&] {
    return io::read_calibration(folder / "out/calibration.yaml")
        .marker_in_first_camera(0)
        .first.inverse();
  };
  EXPECT_THAT(calibrate({}).out, HasSubstr("warn [heights-undetermined]"));
  EXPECT_NEAR(summary()["poses"][0]["scale"], 1.02, 0.005);
  EXPECT_NEAR(summary()["poses"][0]["timeshift_ms"], -30, 2);

  calibrate({"--heights", "cam0=0.4:0.001", fmt::format("imu0={}", imu_height)});
  EXPECT_EQ(summary()["verdict"], "pass");
  EXPECT_THAT(base_from_camera(), PoseNear(T_base_cam, 0.2, 5e-3));

  // Our own export is such a URDF, with the rig on the base.
  run({"convert", "out/calibration.yaml", "--to", "urdf", "-o", "robot"});
  EXPECT_THAT(read_file(folder / "robot/rig.urdf"), HasSubstr("<parent link=\"base_link\"/>"));
  calibrate({"--urdf", "robot/rig.urdf"});
  EXPECT_EQ(summary()["verdict"], "pass");
  EXPECT_THAT(base_from_camera(), PoseNear(T_base_cam, 0.2, 5e-3));

  EXPECT_THAT(calibrate({"--urdf", "robot/rig.urdf", "--heights", "cam0=mast"}, 1).err,
              HasSubstr("cam0_optical_frame"));
  EXPECT_THAT(calibrate({"--heights", "cam7=0.4"}, 1).err, HasSubstr("cam0, imu0"));
  for (const char* wrong : {"0.4", "cam0=400", "cam0=0.4:0", "cam0=", "cam0=nan"})
    calibrate({"--heights", wrong}, 2);
}

TEST_F(WholeRobots, ShowAMovedBaseAndChangedWheelsToCompare) {
  const auto calibrate = [&](const char* output) {
    run({"calibrate", "drive", "--cams", "drive/camchain.yaml", "--odometry", "drive/odometry.txt",
         "-o", output});
  };
  drive({kLevelFromCamera, {0.3, 0.05, 0.4}});
  calibrate("first");
  drive({kLevelFromCamera, {0.3, 0.075, 0.4}}, 1.05);
  calibrate("second");
  EXPECT_THAT(run({"compare", "first/calibration.yaml", "second/calibration.yaml"}).out,
              testing::AllOf(testing::ContainsRegex("warn .marker-moved.* and 2[3-7]\\.[0-9]+ "),
                             HasSubstr("[marker-scale-changed]")));
}

}  // namespace
}  // namespace boresight::cli
