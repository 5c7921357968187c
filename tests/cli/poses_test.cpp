// A marker's poses, from an arm and from motion capture.

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "io/calibrations/calibration_file.h"
#include "io/trajectory_file.h"
#include "math/lie/so3.h"
#include "sim/random.h"
#include "tests/cli/program.h"
#include "tests/support/matchers.h"

namespace boresight::cli {
namespace {

const Pose kImuFromMarker{so3::exp(Vec3(0.9, -0.4, 2.0)), Vec3(0.05, -0.12, 0.08)};
const Pose kLabFromWorld{so3::exp(Vec3(0.1, 0.2, -1.3)), Vec3(2, -1, 0.5)};
constexpr double kPoseDelay = 0.04;

class MarkerPoses : public testing::Test {
 protected:
  /// Simulates corners, and returns the marker's poses as motion capture would give them.
  PoseTrack record() {
    EXPECT_EQ(run_boresight(folder.path(), {"simulate", "--data", "corners", "--rig", "mono",
                                            "--seconds", "20", "-o", "sim"})
                  .status,
              0);
    truth = io::read_calibration(folder / "sim/truth/calibration.yaml").rig.cameras[0];
    Findings ignored;
    PoseTrack track = io::read_trajectory(folder / "sim/truth/trajectory.txt", ignored);
    sim::Random random(1);
    for (auto& [stamp, pose] : track.poses) {
      stamp += to_nanoseconds(kPoseDelay);
      Vec6 noise;
      for (int i = 0; i < 6; ++i) noise[i] = random.normal(i < 3 ? 2e-3 : 5e-4);
      pose = (kLabFromWorld * pose * kImuFromMarker).plus(noise);
    }
    return track;
  }

  nlohmann::json calibrate(std::vector<std::string> arguments, int status = 0) const {
    arguments.insert(arguments.begin(), {"calibrate", "-o", "out"});
    const ProgramResult run = run_boresight(folder.path(), arguments);
    EXPECT_EQ(run.status, status) << run.out << run.err;
    return nlohmann::json::parse(read_file(folder / "out/summary.json"));
  }

  nlohmann::json calibrate_with(const PoseTrack& poses, bool uses_imu, int status = 0) const {
    folder.write("poses.txt", io::trajectory_text(poses));
    std::vector<std::string> arguments{
        "sim", "--target", "sim/truth/target.yaml", "--poses", "poses.txt", "--export", "urdf"};
    if (!uses_imu) arguments.emplace_back("--no-imu");
    return calibrate(arguments, status);
  }

  static Pose marker_of(const nlohmann::json& summary) {
    Mat4 matrix;
    for (int i = 0; i < 16; ++i)
      matrix(i / 4, i % 4) = summary.at("poses").at(0).at("T_cam0_marker").at(i / 4).at(i % 4);
    return Pose::from_matrix(matrix);
  }

  TempFolder folder;
  Camera truth;
};

TEST_F(MarkerPoses, ArePlacedWithAnImuAndWithout) {
  const PoseTrack poses = record();
  for (const bool uses_imu : {true, false}) {
    SCOPED_TRACE(uses_imu);
    const nlohmann::json summary = calibrate_with(poses, uses_imu);
    const nlohmann::json& found = summary.at("poses").at(0);
    for (const nlohmann::json& finding : summary.at("findings")) {
      // The URDF cannot hold the camera's time shift.
      EXPECT_TRUE(finding.at("severity") == "info" || finding.at("code") == "timeshift-dropped")
          << finding;
    }
    EXPECT_THAT(marker_of(summary), PoseNear(truth.T_cam_body * kImuFromMarker, 0.1, 0.002));
    const double error_ms = found.at("timeshift_ms").get<double>() +
                            1e3 * (kPoseDelay + (uses_imu ? 0 : truth.timeshift));
    EXPECT_LT(std::abs(error_ms),
              std::min(0.5, 4 * found.at("sigma").at("timeshift_ms").get<double>()));
    EXPECT_NEAR(found.at("scale"), 1, 2e-3);
    EXPECT_NEAR(found.at("noise").at("translation_mm"), 0.5, 0.15);
    const Calibration stored = io::read_calibration(folder / "out/calibration.yaml");
    EXPECT_THAT(stored.marker_in_first_camera(0).first, PoseNear(marker_of(summary), 1e-5, 1e-7));
    EXPECT_THAT(read_file(folder / "out/urdf/rig.urdf"),
                testing::HasSubstr("<parent link=\"marker\"/>"));
  }
}

TEST_F(MarkerPoses, AreReadInWhicheverWayFits) {
  PoseTrack poses = record();
  for (auto& [stamp, pose] : poses.poses) {
    pose = pose.inverse();
    const Vec<4> q = so3::to_quaternion(pose.R);
    pose = {so3::from_quaternion(Vec<4>(q[3], q[0], q[1], q[2])), 1000 * pose.t};
    stamp -= to_nanoseconds(1e5);
  }
  const nlohmann::json summary = calibrate_with(poses, false);
  EXPECT_THAT(marker_of(summary), PoseNear(truth.T_cam_body * kImuFromMarker, 0.1, 0.002));
  EXPECT_EQ(summary["poses"][0]["inverted"], true);
  EXPECT_EQ(summary["poses"][0]["units_per_m"], 1000);
  EXPECT_EQ(summary["verdict"], "warn");
}

TEST_F(MarkerPoses, OfAnotherMotionFailAndPlaceNothing) {
  PoseTrack poses = record();
  for (std::size_t i = 0; i < poses.poses.size() / 2; ++i)
    std::swap(poses.poses[i].pose, poses.poses[poses.poses.size() - 1 - i].pose);
  const nlohmann::json summary = calibrate_with(poses, true, 3);
  EXPECT_FALSE(summary.contains("poses"));
  EXPECT_THAT(summary["findings"].dump(), testing::HasSubstr("poses-disagree"));
}

TEST_F(MarkerPoses, ThatAreMissingAreNamed) {
  record();
  for (const std::string name : {"poses.csv", "/mocap/pose"}) {
    const ProgramResult run = run_boresight(
        folder.path(),
        {"calibrate", "sim", "--target", "sim/truth/target.yaml", "--poses", name, "-o", "out"});
    EXPECT_EQ(run.status, 1);
    EXPECT_THAT(run.err, testing::HasSubstr(name));
    EXPECT_EQ(run.err.find("no topic") != std::string::npos, name.starts_with('/')) << run.err;
  }
}

TEST_F(MarkerPoses, ShowAMovedMarkerToCheckAndCompare) {
  PoseTrack poses = record();
  calibrate_with(poses, false);
  std::filesystem::rename(folder / "out", folder / "first");
  const auto check = [&](std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {"check", "first/calibration.yaml", "sim", "--target",
                                         "sim/truth/target.yaml"});
    return run_boresight(folder.path(), arguments);
  };
  EXPECT_THAT(check({}).out, testing::HasSubstr("[untested-marker]"));
  EXPECT_THAT(check({"--poses", "poses.txt"}).out, testing::HasSubstr("info [marker-moved]"));

  for (auto& [stamp, pose] : poses.poses) pose = pose * Pose{Mat3::Identity(), Vec3(0, 0.02, 0)};
  calibrate_with(poses, false);
  const ProgramResult moved = check({"--poses", "poses.txt"});
  EXPECT_EQ(moved.status, 3);
  EXPECT_THAT(moved.out, testing::ContainsRegex("fail .marker-moved.* and (19|20)\\.[0-9]+ "));
  EXPECT_THAT(
      run_boresight(folder.path(), {"compare", "first/calibration.yaml", "out/calibration.yaml"})
          .out,
      testing::HasSubstr("warn [marker-moved]"));
}

TEST_F(MarkerPoses, ServeTheOdometryAsTruthOncePlaced) {
  PoseTrack poses = record();
  const auto as_given = [](PoseTrack track) {
    for (auto& [stamp, pose] : track.poses) pose = Pose{pose.R, 1000 * pose.t}.inverse();
    return track;
  };
  calibrate_with(as_given(poses), true);
  ASSERT_EQ(run_boresight(folder.path(), {"simulate", "--data", "tracks", "--rig", "mono",
                                          "--seconds", "15", "-o", "walk"})
                .status,
            0);
  Findings ignored;
  poses = io::read_trajectory(folder / "walk/truth/trajectory.txt", ignored);
  for (auto& [stamp, pose] : poses.poses) {
    stamp += to_nanoseconds(kPoseDelay);
    pose = kLabFromWorld * pose * kImuFromMarker;
  }
  folder.write("walk.txt", io::trajectory_text(as_given(poses)));
  const auto errors = [&](const char* flag, const char* file) {
    const ProgramResult run = run_boresight(
        folder.path(), {"vio", "out/calibration.yaml", "walk", flag, file, "-o", "vio"});
    EXPECT_EQ(run.status, 0) << run.out << run.err;
    return nlohmann::json::parse(read_file(folder / "vio/summary.json"));
  };
  const nlohmann::json direct = errors("--truth", "walk/truth/trajectory.txt");
  const nlohmann::json through_marker = errors("--poses", "walk.txt");
  EXPECT_NEAR(through_marker.at("ate_m"), direct.at("ate_m"), 2e-3);
  EXPECT_NEAR(through_marker.at("ate_deg"), direct.at("ate_deg"), 0.1);
}

TEST_F(MarkerPoses, OfARealArmSettleTheBoardsHalfTurns) {
  SKIP_WITHOUT_SHARED_DATA();
  const std::string images = shared_data("images/arm-checkerboard");
  const nlohmann::json summary = calibrate({images, "--poses", images});
  // With a view numbered the wrong way round, the error would be over 100 px.
  EXPECT_LT(summary["poses"][0]["rms_px"], 10);
  EXPECT_EQ(summary["poses"][0]["poses"], 19);
  // Where OpenCV's hand-eye puts the camera on the flange.
  EXPECT_THAT(marker_of(summary).inverse().t, MatrixNear(Vec3(-0.032, -0.039, 0.076), 0.015));
}

}  // namespace
}  // namespace boresight::cli
