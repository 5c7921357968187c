#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "sim/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"
#include "tests/vio/filmed_walk.h"
#include "vio/loops/pose_graph.h"
#include "vio/loops/relocalise.h"

namespace boresight::vio {
namespace {

using features::Descriptor;

TEST(PoseGraph, ExactEdgesGiveBackThePosesFromADriftedStart) {
  RandomValues random;
  for (const bool keep_tilt : {true, false}) {
    std::vector<Pose> truth;
    std::vector<Pose> drifted;
    std::vector<PoseEdge> edges;
    for (std::size_t i = 0; i < 30; ++i) {
      const auto far = static_cast<double>(i);
      truth.push_back(random.pose());
      drifted.push_back(
          Pose{so3::exp(0.02 * far * Vec3(keep_tilt ? 0 : 0.5, 0, 1)), {0.05 * far, 0, 0}} *
          truth[i]);
      for (const std::size_t from : {i - 1, i / 3}) {
        if (i > 0) edges.push_back({from, i, truth[from].inverse() * truth[i]});
      }
    }
    const std::vector<Pose> solved = solve_pose_graph(drifted, edges, keep_tilt);
    for (std::size_t i = 0; i < truth.size(); ++i)
      EXPECT_THAT(solved[i], PoseNear(truth[i], 1e-3, 1e-5));
  }
}

TEST(PoseGraph, AnEdgesJacobianAgreesWithFiniteDifferences) {
  RandomValues random;
  for (int trial = 0; trial < 5; ++trial) {
    const Pose from = random.pose();
    const Pose to = random.pose();
    PoseEdge edge{0, 1, (from.inverse() * to).plus(random.vector<6>(0.3))};
    edge.sqrt_information += random.vector<6>() * random.vector<6>().transpose();
    Mat<6, 12> jacobian;
    const MatX expected = numeric_jacobian(
        [&](const VecX& step) -> VecX {
          return edge.error(from.plus(step.head<6>()), to.plus(step.tail<6>()), jacobian);
        },
        12);
    edge.error(from, to, jacobian);
    EXPECT_THAT(MatX(jacobian), MatrixNear(expected, 1e-6));
  }
}

TEST(Relocalise, UsesTheRimOfAFisheyeAndStatesItsUncertaintyAtTheBody) {
  VecX lens(8);
  lens << 150, 150, 319.5, 319.5, 0, 0, 0, 0;
  const Camera camera{"cam0",
                      "",
                      {640, 640},
                      Lens("pinhole-equi", lens),
                      {so3::exp(Vec3(0.3, 1, 0)), {0.5, -0.3, 0.2}}};
  RandomValues random;
  std::mt19937_64 bits(1);
  for (const double from_degrees : {73, 91}) {
    const Pose truth = random.pose();
    std::vector<MapPoint> earlier;
    Place later;
    Mat6 expected = Mat6::Zero();
    for (int i = 0; i < 120; ++i) {
      const double radius = 150 * to_radians(from_degrees + random.uniform(0, 15));
      const Vec2 pixel = camera.size.centre() + radius * random.vector<2>().normalized();
      const Vec3 point = truth * camera.T_cam_body.inverse() *
                         Vec3(camera.lens.unproject(pixel).value() * random.uniform(2, 5));
      later.keypoints.push_back({pixel, {bits(), bits(), bits(), bits()}});
      earlier.push_back({later.keypoints.back(), point});
      const Mat<3, 6> jacobian = numeric_jacobian(
          [&](const VecX& step) -> VecX {
            return (camera.T_cam_body * truth.plus(step).inverse() * point).normalized();
          },
          6);
      expected += square(150 / camera.size.pixel_scale()) * jacobian.transpose() * jacobian;
    }
    const Relocalisation found = relocalise(earlier, later, camera).value();
    EXPECT_THAT(found.T_world_body, PoseNear(truth, 1e-3, 1e-4));
    EXPECT_THAT(found.information, MatrixNear(expected, 1e-3 * expected.norm()));
  }
}

TEST(Relocalise, NeedsTheWholeViewToAgreeAndMoreThanRepeatedTexture) {
  const Camera camera = sim::example_rigs::mono().cameras[0];
  for (unsigned seed = 1; seed <= 5; ++seed) {
    RandomValues random(seed);
    std::mt19937_64 bits(seed);
    const Pose truth = random.pose(0.04, 0.1);
    // `look` gives a corner's descriptor in the earlier and the later view.
    const auto attempt =
        [&](const std::function<std::pair<Descriptor, Descriptor>(const Vec2&)>& look) {
          std::vector<MapPoint> earlier;
          Place later;
          for (int i = 0; i < 120; ++i) {
            const Vec2 pixel(random.uniform(30, 610), random.uniform(30, 450));
            const Vec3 point = truth * camera.T_cam_body.inverse() *
                               Vec3(camera.lens.unproject(pixel).value() * random.uniform(2, 5));
            const auto [before, after] = look(pixel);
            earlier.push_back({{pixel, before}, point});
            later.keypoints.push_back({pixel + random.vector<2>(0.3), after});
          }
          return relocalise(earlier, later, camera);
        };
    const auto any = [&] { return Descriptor{bits(), bits(), bits(), bits()}; };
    const auto same = [](const Descriptor& look) { return std::pair{look, look}; };
    EXPECT_THAT(attempt([&](const Vec2&) { return same(any()); }).value().T_world_body,
                PoseNear(truth, 0.1, 0.01));
    // The same poster on another wall.
    EXPECT_FALSE(attempt([&](const Vec2& pixel) {
      return pixel.x() < 320 ? same(any()) : std::pair{any(), any()};
    }));
    // A checkerboard, with its two kinds of corner.
    const std::array kinds{any(), any()};
    EXPECT_FALSE(attempt([&](const Vec2&) { return same(kinds[bits() % 2]); }));
  }
}

void expect_only_true_loops(const Validation& validation, const PoseTrack& truth) {
  const std::vector<StampedPose>& poses = validation.as_given.trajectory.poses;
  const auto true_pose = [&](std::size_t i) {
    return truth.poses[pose_at(truth, poses[i].stamp).value()].pose;
  };
  EXPECT_GT(validation.closure->loops.size(), 10);
  for (const Loop& loop : validation.closure->loops) {
    EXPECT_THAT(poses[loop.earlier].pose.inverse() * loop.T_world_body,
                PoseNear(true_pose(loop.earlier).inverse() * true_pose(loop.later), 2, 0.15));
  }
}

FilmedWalk::Sensor dark_between(double from, double to) {
  return [=](std::size_t, double time, cv::Mat& image) {
    image.convertTo(image, CV_8U, time > from && time < to ? 0.004 / 257 : 1.0 / 257);
  };
}

TEST(LoopClosure, MendsTheDriftOfAPoorImuAcrossDarkness) {
  Rig rig = sim::example_rigs::mono();
  rig.imus[0].noise = ImuNoise{2e-3, 2e-4, 2e-2, 1e-2};
  const FilmedWalk walk(rig, 42, {.frame_rate_hz = 10, .tracks = {1}}, dark_between(27, 30));
  const Validation validation = walk.validate_with(rig, "window", true);
  expect_only_true_loops(validation, walk.truth());
  // No loop can say where the rig was in the dark, or tell the scale better than this IMU.
  const auto error_in_the_light = [&](PoseTrack track) {
    std::erase_if(track.poses,
                  [](const StampedPose& at) { return std::abs(to_seconds(at.stamp) - 29) < 2; });
    return compare_trajectories(track, walk.truth(), Alignment::kSimilarity).value().position_rmse;
  };
  EXPECT_LT(error_in_the_light(validation.trajectory()),
            0.5 * error_in_the_light(validation.as_given.trajectory));
  ASSERT_EQ(validation.closure->relocalisations.size(), 1);
  EXPECT_NEAR(
      validation.time_of(
          validation.trajectory().poses[validation.closure->relocalisations[0].later].stamp),
      31, 1.1);
  EXPECT_LT(validation.closure->drift().value().share, 0.01);
}

TEST(LoopClosure, RecognisesPlacesInSoftDimVideoWhoseExposureHunts) {
  const Rig rig = sim::example_rigs::mono();
  const FilmedWalk walk(rig, 28, {.frame_rate_hz = 10, .tracks = {1}}, dark_between(0, 0),
                        {.blur_px = 1.6, .noise = 0.005, .sixteen_bits = true, .shot_noise = 0.015},
                        {.seconds = 0.02, .gain = 0.35, .swing_stops = 0.7});
  expect_only_true_loops(walk.validate_with(rig, "window", true), walk.truth());
}

TEST(LoopClosure, StereoAloneStartsAgainAfterDarknessAndFindsItsPlace) {
  Rig rig = halved_rig(sim::example_rigs::stereo());
  const FilmedWalk walk(rig, 33, {.frame_rate_hz = 10, .tracks = {1}}, dark_between(22, 25));
  rig.imus.clear();
  const Validation validation = walk.validate_with(rig, "window", true);
  EXPECT_FALSE(validation.as_given.divergence);
  expect_only_true_loops(validation, walk.truth());
  PoseTrack lit = validation.trajectory();
  std::erase_if(lit.poses,
                [](const StampedPose& at) { return std::abs(to_seconds(at.stamp) - 23.5) < 3; });
  EXPECT_GT(validation.open_ate.value(), 0.3);
  EXPECT_LT(compare_trajectories(lit, walk.truth()).value().position_rmse, 0.05);
}

}  // namespace
}  // namespace boresight::vio
