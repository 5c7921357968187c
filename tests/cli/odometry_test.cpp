#include <fmt/format.h>

#include <map>
#include <nlohmann/json.hpp>

#include "io/trajectory_file.h"
#include "tests/cli/program.h"
#include "tests/support/matchers.h"

namespace boresight::cli {
namespace {

using ::testing::HasSubstr;

/// Runs a command into `out`, which must succeed, and returns its summary.
nlohmann::json run_into_out(const TempFolder& folder, std::vector<std::string> arguments) {
  arguments.insert(arguments.end(), {"-o", "out"});
  const ProgramResult run = run_boresight(folder.path(), arguments);
  EXPECT_EQ(run.status, 0) << run.out << run.err;
  return nlohmann::json::parse(read_file(folder / "out/summary.json"));
}

TEST(VioCommand, NavigatesOnSimulatedImagesAlikeOnAnyNumberOfThreads) {
  const TempFolder folder;
  ASSERT_EQ(run_boresight(folder.path(), {"simulate", "--data", "room", "--seconds", "9", "--rate",
                                          "10", "-o", "<b>sim"})
                .status,
            0);
  const nlohmann::json summary =
      run_into_out(folder, {"vio", "<b>sim/truth/calibration.yaml", "<b>sim"});
  EXPECT_LT(summary["ate_m"], 0.02);
  EXPECT_THAT(read_file(folder / "out/report.html"), ::testing::Not(HasSubstr("<b>sim")));
  const std::string trajectory = read_file(folder / "out/trajectory.txt");
  run_into_out(folder, {"vio", "<b>sim/truth/calibration.yaml", "<b>sim", "--threads", "1"});
  EXPECT_EQ(read_file(folder / "out/trajectory.txt"), trajectory);

  const nlohmann::json again = run_into_out(
      folder, {"evaluate", "out/trajectory-covariance.txt", "<b>sim/truth/trajectory.txt"});
  EXPECT_NEAR(again["ate_m"], summary["ate_m"], 1e-5);
  EXPECT_NEAR(again["nees"]["rotation"], summary["nees"]["rotation"], 0.01);
}

TEST(VioCommand, TakesTracksAndExplainsWhatItCannotUse) {
  const TempFolder folder;
  const auto run = [&](const std::vector<std::string>& arguments) {
    return run_boresight(folder.path(), arguments);
  };
  ASSERT_EQ(
      run({"simulate", "--data", "tracks", "--seconds", "12", "--features", "40", "-o", "sim"})
          .status,
      0);
  const nlohmann::json summary =
      run_into_out(folder, {"vio", "sim/truth/camchain.yaml", "sim", "--imu", "sim/truth/imu.yaml",
                            "--cameras", "cam1"});
  EXPECT_LT(summary["ate_m"], 0.05);
  ASSERT_EQ(summary["cameras"].size(), 1);
  EXPECT_EQ(summary["cameras"][0]["name"], "cam1");

  ASSERT_EQ(
      run({"simulate", "--data", "corners", "--rig", "fisheye", "--seconds", "2", "-o", "board"})
          .status,
      0);
  const auto expect_refusal = [&](std::vector<std::string> arguments, const char* cause) {
    arguments.insert(arguments.end(), {"-o", "no"});
    const ProgramResult result = run(arguments);
    EXPECT_EQ(result.status, 1);
    EXPECT_THAT(result.err, HasSubstr(cause));
  };
  expect_refusal({"vio", "sim/truth/camchain.yaml", "sim", "--cameras", "left"}, "cam0, cam1");
  expect_refusal({"vio", "sim/truth/camchain.yaml", "sim", "--estimator", "direct"}, "images");
  expect_refusal({"vio", "sim/truth/camchain.yaml", "sim", "--loop-closure"}, "images");
  expect_refusal({"vio", "sim/truth/camchain.yaml", "sim", "--no-imu", "--estimator", "aac"},
                 "IMU");
  expect_refusal({"vio", "sim/truth/camchain.yaml", "sim", "--no-imu", "--cameras", "cam0"}, "two");
  expect_refusal({"vio", "board/truth/camchain.yaml", "sim"}, "640 x 640");
  expect_refusal({"vio", "board/truth/camchain.yaml", "board"}, "corners");
  expect_refusal({"calibrate", "sim", "--target", "board/truth/target.yaml"}, "feature tracks");
  folder.write("late.txt", "1 0 0 0 0 0 0 1\n2 0 0 0 0 0 0 1\n");
  expect_refusal({"evaluate", "late.txt", "sim/truth/trajectory.txt"}, "one clock");
  folder.write("bad.txt", "1 0 0 0 5 0 0 1\n2 0 0 0 0 0 0 1\n");
  expect_refusal({"evaluate", "bad.txt", "late.txt"}, "rotation");
}

TEST(TrajectoryFile, ThreeFormatsHoldTheSamePose) {
  const TempFolder folder;
  const Pose expected{so3::exp(Vec3(0, 0, kPi / 2)), {1, 2, 3}};
  Findings findings;
  for (const char* row :
       {"{}\t1 2  3 0 0 0.70710678 0.70710678\n", "{}000000000,1,2,3,0.70710678,0,0,0.70710678,9\n",
        "0 -1 0 1 1 0 0 2 0 0 1 3\n"}) {
    const std::string text = "# a comment, with a comma\n" + fmt::format(fmt::runtime(row), 1) +
                             fmt::format(fmt::runtime(row), 2);
    const PoseTrack track = io::read_trajectory(folder.write("poses", text), findings);
    EXPECT_THAT(track.poses[1].pose, PoseNear(expected, 1e-6, 1e-9));
    EXPECT_EQ(track.poses[1].stamp - track.poses[0].stamp, 1'000'000'000);
  }
  const PoseTrack exact{{{-1'500'000'001, expected}, {1'700'000'000'123'456'789, expected}}};
  const PoseTrack read =
      io::read_trajectory(folder.write("poses", io::trajectory_text(exact)), findings);
  EXPECT_EQ(read.poses[0].stamp, exact.poses[0].stamp);
  EXPECT_EQ(read.poses[1].stamp, exact.poses[1].stamp);
  EXPECT_TRUE(findings.empty());
}

TEST(EvaluateCommand, AgreesWithEvo) {
  SKIP_WITHOUT_SHARED_DATA();
  const TempFolder folder;
  const auto ate = [&](const std::string& estimate, const std::string& truth) -> double {
    return run_into_out(folder, {"evaluate", shared_data("trajectories/" + estimate),
                                 shared_data("trajectories/" + truth)})["ate_m"];
  };
  EXPECT_NEAR(ate("fr2_desk_ORB.txt", "fr2_desk_groundtruth.txt") / 0.008119, 1, 0.01);
  EXPECT_NEAR(ate("KITTI_00_ORB.txt", "KITTI_00_gt.txt") / 1.303450, 1, 1e-5);
}

TEST(VioCommand, NavigatesOnRealRecordings) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [name, limit] :
       {std::pair{"tumvi-calib-imu1", 0.012}, {"euroc-v101-tracks", 0.04}}) {
    const TempFolder folder;
    const std::filesystem::path recording = shared_data("recordings") / name;
    const nlohmann::json summary =
        run_into_out(folder, {"vio", recording / "reference/published-camchain.yaml", recording,
                              "--imu", recording / "imu.yaml"});
    EXPECT_LT(summary["ate_m"], limit) << name;
    EXPECT_GT(summary["span_s"], 23) << name;
  }
}

TEST(VioCommand, BlamesOnlyWhatIsWrongOnRealRecordings) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [name, expected] :
       {std::pair{"euroc-v101-rest", "untested-rotation"}, {"euroc-mh03", "lens-misfit"}}) {
    const TempFolder folder;
    const std::filesystem::path recording = shared_data("recordings") / name;
    const nlohmann::json summary =
        run_into_out(folder, {"vio", recording / "reference/published-camchain.yaml", recording,
                              "--imu", recording / "imu.yaml"});
    EXPECT_EQ(summary["verdict"], "warn") << name;
    std::vector<std::string> codes;
    for (const nlohmann::json& finding : summary["findings"]) codes.push_back(finding["code"]);
    EXPECT_THAT(codes, ::testing::Contains(expected));
    EXPECT_THAT(codes, ::testing::Each(::testing::Not(::testing::StartsWith("wrong-")))) << name;
  }
}

TEST(VioCommand, RunsEveryEstimatorAlikeOnAnyNumberOfThreads) {
  const TempFolder folder;
  ASSERT_EQ(run_boresight(folder.path(), {"simulate", "--data", "room", "--seconds", "12", "--rate",
                                          "10", "-o", "sim"})
                .status,
            0);
  std::vector<std::string> command{
      "vio", "sim/truth/calibration.yaml", "sim", "--estimator", "all", "--loop-closure"};
  const nlohmann::json summary = run_into_out(folder, command);
  EXPECT_EQ(summary["verdict"], "pass") << summary["findings"];
  EXPECT_TRUE(summary["loops"].empty());
  EXPECT_TRUE(has_released_keys("vio-all-estimators", folder / "out/summary.json"));
  ASSERT_EQ(summary["estimators"].size(), 5);
  std::map<std::string, std::string> files;
  for (const nlohmann::json& entry : summary["estimators"]) {
    EXPECT_LT(entry["ate_m"], 0.02) << entry["name"];
    const nlohmann::json& changes = entry["cameras"][1]["changes"];
    if (!changes.empty()) {
      EXPECT_LT(changes.at("stereo-translation")["size"], 1.5) << entry["name"];
    }
    const std::string name = fmt::format("out/trajectory-{}.txt", entry["name"].get<std::string>());
    files[name] = read_file(folder / name);
  }
  command.insert(command.end(), {"--threads", "1"});
  run_into_out(folder, command);
  for (const auto& [name, text] : files) EXPECT_EQ(read_file(folder / name), text) << name;

  std::filesystem::remove_all(folder / "sim/mav0/imu0");
  const nlohmann::json alone =
      run_into_out(folder, {"vio", "sim/truth/calibration.yaml", "sim", "--no-imu"});
  EXPECT_EQ(alone["estimator"], "window");
  EXPECT_LT(alone["ate_m"], 0.03);
}

TEST(VioCommand, OptimisersNavigateOnRealTracks) {
  SKIP_WITHOUT_SHARED_DATA();
  const TempFolder folder;
  const std::filesystem::path recording = shared_data("recordings/euroc-v101-tracks");
  const nlohmann::json summary =
      run_into_out(folder, {"vio", recording / "reference/published-camchain.yaml", recording,
                            "--imu", recording / "imu.yaml", "--estimator", "all"});
  ASSERT_EQ(summary["estimators"].size(), 4);
  for (const nlohmann::json& entry : summary["estimators"])
    EXPECT_LT(entry["ate_m"], 0.04) << entry["name"];
}

}  // namespace
}  // namespace boresight::cli
