#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "calib/guidance/guide.h"
#include "math/lie/so3.h"
#include "tests/calib/simulated.h"
#include "tests/support/example_rigs.h"

namespace boresight::calib {
namespace {

using testing::HasSubstr;

/// Feeds a guide the first `seconds` of a recording, and then its prediction.
Guidance guidance_after(const sim::BoardRecording& recording, double seconds) {
  const CalibrationInput all = input_from(recording);
  CalibrationInput rig{all.boards, {{"cam0", "", all.cameras[0].size}}};
  Guide guide(rig, all.has_imu());
  auto sample = all.imus[0].samples.begin();
  for (const View& view : all.cameras[0].views) {
    if (to_seconds(view.stamp - recording.start) > seconds) break;
    for (; sample != all.imus[0].samples.end() && sample->stamp <= view.stamp; ++sample)
      guide.add_sample(*sample);
    guide.add_frame(0, view);
  }
  guide.take(predict(guide.so_far()));
  return guide.guidance();
}

double fill_of(const Guidance& guidance, const std::string& name) {
  return std::ranges::find(guidance.gauges, name, &Gauge::name)->fill;
}

TEST(Guide, SaysEnoughOnlyWhenTheResultIsGood) {
  const sim::BoardRecording recording = sim::simulate_board_recording(
      sim::example_rigs::mono(), targets::AprilGrid(), {.motion = {25}});
  EXPECT_THAT(guidance_after(recording, -1).advice, HasSubstr("into view"));
  EXPECT_FALSE(guidance_after(recording, 2.5).is_enough);
  const Guidance late = guidance_after(recording, 25);
  EXPECT_TRUE(late.is_enough) << late.advice << late.uncertainty;
  EXPECT_THAT(late.advice, HasSubstr("enough"));
  const Vec6 error = calibrate(input_from(recording))
                         .calibration.rig.cameras[0]
                         .T_cam_body.minus(recording.rig.cameras[0].T_cam_body);
  EXPECT_LT(to_degrees(error.head<3>().norm()), 0.2);
  EXPECT_LT(error.tail<3>().norm(), 0.004);
}

TEST(Guide, AsksForTheRotationThatIsMissing) {
  Rig rig = sim::example_rigs::mono();
  rig.cameras[0].T_cam_body.R.setIdentity();
  for (int axis = 0; axis < 3; ++axis) {
    const sim::BoardRecording recording =
        sim::simulate_board_recording(rig, targets::AprilGrid(),
                                      {.motion = {.duration = 30,
                                                  .turn = 0.5 * Vec3::Unit(axis),
                                                  .shift = {0.2, 0.2, 0.2},
                                                  .face_target = false,
                                                  .pace = 1.5}});
    const Guidance guidance = guidance_after(recording, 30);
    EXPECT_FALSE(guidance.is_enough);
    for (int other = 0; other < 3; ++other)
      EXPECT_NEAR(fill_of(guidance, std::string("Rotation ") + "xyz"[other]), other == axis ? 1 : 0,
                  0.2);
    EXPECT_THAT(guidance.advice,
                HasSubstr(axis == 0 ? "about the IMU's y axis" : "about the IMU's x axis"));
  }
}

TEST(Guide, IsNotSatisfiedByABoardThatStaysSquareOn) {
  const sim::BoardRecording recording = sim::simulate_board_recording(
      sim::example_rigs::without_imu(sim::example_rigs::mono()), targets::AprilGrid(),
      {.motion = {.turn = Vec3::Zero(), .shift = {0.02, 0.02, 0}, .face_target = false}});
  const Guidance guidance = guidance_after(recording, 20);
  EXPECT_FALSE(guidance.is_enough);
  EXPECT_LT(fill_of(guidance, "Tilt"), 0.3);
  EXPECT_LT(fill_of(guidance, "Distance"), 0.1);
  EXPECT_THAT(guidance.advice, HasSubstr("Bring the board to the"));
}

TEST(ViewGauges, NameTheEmptySideTheMissingSlantAndBlur) {
  const std::vector<Vec3> points = targets::board_points(targets::AprilGrid());
  const Camera camera = sim::example_rigs::mono().cameras[0];
  ViewGauges gauges(camera.size, targets::Board(), points);
  // The board faces the camera with its y up. These turn its left, upper and lower edge away.
  for (const Vec3& turn : {Vec3(0, 0.5, 0), Vec3(-0.5, 0, 0), Vec3(0.5, 0, 0)}) {
    const Mat3 R = so3::exp(turn) * so3::exp({kPi, 0, 0});
    const Pose T_cam_board{R, Vec3(0, 0, 1.2) - R * points.back() / 2};
    View view;
    for (int id = 0; id < std::ssize(points); ++id)
      view.corners.push_back({camera.lens.project(T_cam_board * points[id]).value(), id, 1, 4});
    gauges.add(view);
  }
  EXPECT_THAT(gauges.tilt().advice, HasSubstr("right edge further"));
  EXPECT_NEAR(gauges.tilt().fill, 0.75, 0.05);
  EXPECT_LT(gauges.sharpness().fill, 0.5);

  View most;
  for (int u = 0; u < 420; u += 20) {
    for (int v = 0; v < 480; v += 20) most.corners.push_back({Vec2(u, v)});
  }
  gauges.add(most);
  EXPECT_THAT(gauges.coverage("the board", "it").advice, HasSubstr("to the right of it"));
}

TEST(MotionGauges, DoNotTakeTurningInGravityForAcceleration) {
  MotionGauges gauges;
  for (int i = 0; i < 6000; ++i) {
    const double time = i / 200.0;
    gauges.add({to_nanoseconds(time),
                {3 * std::cos(3 * time), 0, 0},
                so3::exp({-std::sin(3 * time), 0, 0}) * Vec3(0, 0, 9.81) +
                    Vec3(2 * std::sin(5 * time), 0, 0)},
               true);
  }
  std::vector<double> fills;
  for (const Gauge& gauge : gauges.gauges({})) fills.push_back(gauge.fill);
  EXPECT_THAT(fills, testing::Pointwise(testing::DoubleNear(0.05), {1, 0, 0, 1, 0, 0}));
}

}  // namespace

}  // namespace boresight::calib
