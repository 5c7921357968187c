#include "calib/compare/check.h"
#include "calib/markers/motion_alignment.h"
#include "tests/calib/simulated.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"
#include "tests/support/robots.h"

namespace boresight::calib {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

constexpr double kWheelScale = 1.03;
constexpr double kWheelDelay = 0.045;

/// A stereo rig that drives about before a board. The lenses are known, since a level camera cannot
/// find its own.
struct Rover {
  Rig rig = sim::example_rigs::stereo();
  Pose T_base_cam{so3::exp(Vec3(0.02, -0.05, 0.06)) * kLevelFromCamera, {0.3, 0.05, 0.4}};
  CalibrationOptions options{.known_cameras = rig};
  std::function<Pose(double)> base = weaving_base;

  CalibrationInput record(bool with_imu, std::uint64_t seed = 1) const {
    const auto motion = std::make_shared<PathMotion>(
        25, [&](double t) { return base(t) * T_base_cam * rig.cameras[0].T_cam_body; });
    const sim::BoardRecording recording =
        sim::simulate_board_recording(rig, targets::AprilGrid(), board_on_wall(0, {0.33, 0.33, 0}),
                                      motion, {.seed = seed, .frames = {{10}}});
    CalibrationInput input = input_from(recording);
    input.odometry =
        wheel_odometry(base, recording.start, 25, kWheelScale, kWheelDelay, sim::Random(seed));
    if (!with_imu) input.imus.clear();
    return input;
  }

  double imu_height() const { return (T_base_cam * rig.cameras[0].T_cam_body).t.z(); }
};

Pose base_from_camera(const CalibrationResult& result) {
  return result.calibration.marker_in_first_camera(0).first.inverse();
}

TEST(AlignMotions, FindsAnyPoseFromAnyMotionsAndAllButTheHeightFromLevelOnes) {
  RandomValues random;
  for (int trial = 0; trial < 20; ++trial) {
    const bool is_level = trial % 2 == 0;
    const Pose T_body_marker = random.pose();
    std::vector<RelativeMotion> motions;
    for (int i = 0; i < 10; ++i) {
      Pose marker = random.pose(0.5, 0.5);
      if (is_level)
        marker = {so3::exp(Vec3(0, 0, so3::log(marker.R).z())), {marker.t.x(), marker.t.y(), 0}};
      motions.push_back(
          {T_body_marker * marker * T_body_marker.inverse(), {marker.R, 1.3 * marker.t}});
    }
    const MotionAlignment found = align_motions(motions, true);
    Pose error = T_body_marker.inverse() * found.T_body_marker;
    if (is_level) error.t.z() = 0;
    EXPECT_THAT(error, PoseNear(Pose(), 0.01, 1e-3)) << trial;
    EXPECT_NEAR(found.scale, 1.3, 1e-3);
  }
}

TEST(Wheels, PlaceTheBaseInThePlaneAndLeaveTheHeightsOpen) {
  const Rover rover;
  for (const bool with_imu : {true, false}) {
    SCOPED_TRACE(with_imu);
    const CalibrationResult result = calibrate(rover.record(with_imu), rover.options);
    EXPECT_EQ(verdict_of(result.findings), Verdict::kWarn)
        << testing::PrintToString(codes(result.findings));
    EXPECT_THAT(finding_text(result, "heights-undetermined"),
                HasSubstr(with_imu ? "cam0 or cam1 or imu0" : "cam0 or cam1 above"));
    Pose found = base_from_camera(result);
    EXPECT_LT(std::abs(found.t.z()), 0.05);
    found.t.z() = rover.T_base_cam.t.z();
    EXPECT_THAT(found, PoseNear(rover.T_base_cam, 0.2, 5e-3));
    const Marker& base = result.calibration.rig.markers.at(0);
    EXPECT_NEAR(base.scale, kWheelScale, 3e-3);
    EXPECT_NEAR(base.timeshift, -kWheelDelay - (with_imu ? 0 : rover.rig.cameras[0].timeshift),
                1e-3);
  }
}

TEST(Wheels, HaveSigmasThatCoverTheirErrors) {
  const Rover rover;
  constexpr int kSeeds = 12;
  Vec<4> squares = Vec<4>::Zero();
  for (int seed = 1; seed <= kSeeds; ++seed) {
    CalibrationInput input = rover.record(false, seed);
    input.heights = {{"cam0", 0.4, 1e-4}};
    const Calibration found = calibrate(input, rover.options).calibration;
    const auto [pose, covariance] = found.marker_in_first_camera(0);
    const Vec6 errors =
        pose.minus(rover.T_base_cam.inverse()).cwiseQuotient(covariance.diagonal().cwiseSqrt());
    const Marker& base = found.rig.markers[0];
    const auto sigma = [&](const std::vector<std::string>& name) {
      return found.covariance.sigmas(name).value()[0];
    };
    squares += Vec<4>(errors[1], std::hypot(errors[3], errors[5]) / std::sqrt(2),
                      (base.scale - kWheelScale) / sigma(parameter_names::marker_scale(0)),
                      (base.timeshift + kWheelDelay + rover.rig.cameras[0].timeshift) /
                          sigma(parameter_names::marker_timeshift(0)))
                   .cwiseAbs2();
  }
  // The RMS of twelve normal errors is within these for 99.9 % of seeds.
  for (const double rms : Vec<4>((squares / kSeeds).cwiseSqrt()))
    EXPECT_THAT(rms, testing::AllOf(testing::Gt(0.35), testing::Lt(1.75)));
}

TEST(Wheels, PassOnceTheHeightsAreGivenUnlessTheyContradictTheCameras) {
  const Rover rover;
  CalibrationInput input = rover.record(true);
  input.heights = {{"cam0", 0.4, 0.002}};
  EXPECT_THAT(finding_text(calibrate(input, rover.options), "heights-undetermined"),
              HasSubstr("height of imu0 above"));

  input.heights.push_back({"imu0", rover.imu_height(), 0.002});
  const CalibrationResult result = calibrate(input, rover.options);
  EXPECT_EQ(verdict_of(result.findings), Verdict::kPass)
      << testing::PrintToString(codes(result.findings));
  EXPECT_THAT(base_from_camera(result), PoseNear(rover.T_base_cam, 0.2, 5e-3));
  expect_truth(result, rover.rig, 0.2, 5e-3, 3e-4);

  // With no odometry their difference still places the IMU.
  CalibrationInput without = input;
  without.odometry.reset();
  const CalibrationResult alone = calibrate(without, rover.options);
  EXPECT_EQ(verdict_of(alone.findings), Verdict::kPass)
      << testing::PrintToString(codes(alone.findings));
  expect_truth(alone, rover.rig, 0.2, 5e-3, 3e-4);

  input.heights.push_back({"cam1", 0.45, 0.002});
  EXPECT_THAT(finding_text(calibrate(input, rover.options), "heights-disagree"),
              StartsWith("fail"));
}

TEST(Wheels, OfAnotherDriveFailAndPlaceNothing) {
  const Rover rover;
  CalibrationInput input = rover.record(false);
  input.odometry = wheel_odometry([](double t) { return weaving_base(0.6 * t); },
                                  input.odometry.value().poses[0].stamp, 25, 1, 0, sim::Random(1));
  const CalibrationResult result = calibrate(input, rover.options);
  EXPECT_THAT(finding_text(result, "odometry-disagrees"), StartsWith("fail"));
  EXPECT_THAT(result.calibration.rig.markers, testing::IsEmpty());
}

TEST(Wheels, DoNotPassADriveThatLeavesTheBaseOpen) {
  const auto straight = [](double t) {
    return Pose{Mat3::Identity(), {0.3 * std::sin(1.3 * t) - 0.4, 0, -0.4}};
  };
  const auto one_arc = [](double t) {
    const Mat3 R = so3::exp(Vec3(0, 0, 0.25 * std::sin(1.3 * t) + 0.1 * std::sin(2.9 * t)));
    return Pose{R, Vec3(-0.4, 0.8, -0.4) - R * Vec3(0, 0.8, 0)};
  };
  const auto on_the_spot = [](double t) { return Pose{weaving_base(t).R, {-0.4, 0, -0.4}}; };
  for (const std::function<Pose(double)>& path :
       {std::function<Pose(double)>(straight), {one_arc}, {on_the_spot}}) {
    const Rover rover{.base = path};
    CalibrationInput input = rover.record(false);
    input.heights = {{"cam0", 0.4, 0.002}};
    const Findings findings = calibrate(input, rover.options).findings;
    EXPECT_EQ(verdict_of(findings), Verdict::kFail) << testing::PrintToString(codes(findings));
  }
}

TEST(Wheels, SurviveAResetAndASpinningWheel) {
  const Rover rover;
  CalibrationInput input = rover.record(false);
  std::vector<StampedPose>& poses = input.odometry.value().poses;
  const Pose reset = poses[400].pose.inverse();
  for (std::size_t i = 400; i < poses.size(); ++i) poses[i].pose = reset * poses[i].pose;
  for (std::size_t i = 800; i < poses.size(); ++i)
    poses[i].pose.t.x() += 0.01 * std::min(30.0, static_cast<double>(i - 800));
  input.heights = {{"cam0", 0.4, 0.002}};
  const CalibrationResult result = calibrate(input, rover.options);
  EXPECT_THAT(finding_text(result, "odometry-placed"), HasSubstr("far off"));
  EXPECT_THAT(base_from_camera(result), PoseNear(rover.T_base_cam, 0.2, 5e-3));
  EXPECT_NEAR(result.calibration.rig.markers.at(0).timeshift,
              -kWheelDelay - rover.rig.cameras[0].timeshift, 1e-3);
}

TEST(Wheels, AreTheRulerWhereNothingElseHasASize) {
  Rover rover;
  rover.rig.cameras.resize(1);
  rover.options.known_cameras = rover.rig;
  CalibrationInput input = rover.record(false);
  input.boards = targets::AprilGrid{.tag_size = 0.03};
  input.board_has_size = false;
  const CalibrationResult result = calibrate(input, rover.options);
  EXPECT_TRUE(result.calibration.rig.is_metric);
  EXPECT_NEAR(targets::element_size(result.measured_boards.value().front()), kWheelScale * 0.088,
              3e-4);
  EXPECT_THAT(Vec2(base_from_camera(result).t.head<2>()),
              MatrixNear(Vec2(kWheelScale * rover.T_base_cam.t.head<2>()), 5e-3));
}

}  // namespace
}  // namespace boresight::calib
