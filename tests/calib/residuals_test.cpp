#include <gtest/gtest.h>

#include "calib/cameras/link_cost.h"
#include "calib/cameras/ray_cost.h"
#include "calib/cameras/view_cost.h"
#include "calib/markers/marker_costs.h"
#include "calib/markers/odometry_costs.h"
#include "calib/terms/feature_cost.h"
#include "calib/terms/frame_cost.h"
#include "calib/terms/imu_cost.h"
#include "tests/calib/simulated.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"

namespace boresight::calib {
namespace {

// Each case holds a `residual` and its blocks, which are away from their bases.

struct OnTrajectory {
  RandomValues random;
  Trajectory trajectory{.pieces = {{{1.0, 0.2, 2}, {{random.pose()}}}},
                        .gravity = random.vector(5),
                        .scale_error = 0.1};

  OnTrajectory() {
    std::vector<PoseBlock>& knots = trajectory.pieces[0].knots;
    for (int i = 0; i < kSplineOrder; ++i)
      knots.push_back({knots.back().base * random.pose(0.3, 0.1), random.vector<6>(0.1)});
  }
};

template <bool IsIdeal>
struct ImuCase : OnTrajectory {
  BiasSpline biases{trajectory.pieces[0].grid, 2, {random.vector<6>(), random.vector<6>()}};
  ImuParameters imu{{random.pose(1, 0.1), random.vector<6>(0.1)},
                    0.02,
                    random.vector<15>(0.05),
                    random.vector<9>(0.01),
                    random.vector<6>(0.03),
                    0.01};
  std::vector<ImuReading> readings{{1.23, random.vector(), random.vector()},
                                   {1.37, random.vector(), random.vector()}};
  ImuCost residual{trajectory, 0, 1, biases, IsIdeal ? nullptr : &imu, readings, 0.5, 2};
};

struct FrameCase : OnTrajectory {
  Pose T_cam_rig = random.pose();
  PoseBlock T_rig_body{random.pose(), random.vector<6>(0.1)};
  CameraClock clock{0, 0.03, 0.002, -2};
  Vec3 lens = random.vector();
  double readout = 0.4;
  FrameCost residual{trajectory.pieces[0],
                     {to_nanoseconds(1.25), random.pose(0.5)},
                     {random.vector<100>().reshaped(10, 10), random.vector<10>()},
                     T_cam_rig,
                     T_rig_body,
                     clock,
                     std::vector<FreeBlock>{{CameraBlock::kLens, block_of(lens)},
                                            {CameraBlock::kReadout, block_of(readout)}}};
};

struct WithMarker : OnTrajectory {
  MarkerModel marker{{}, 0, {{}, random.pose(), random.pose(), 1.1, 0.5, 0.7}};
  MarkerSample sample{random.pose(), random.vector<6>(), 0.01};

  WithMarker() {
    for (const std::span<double> block : marker.blocks()) {
      for (double& value : block) value += random.vector(0.1).x();
    }
  }
};

struct MarkerSplineCase : WithMarker {
  MarkerSplineCost residual{trajectory.pieces[0], 1.25, marker, sample};
};

struct MarkerFramesetCase : WithMarker {
  PoseBlock T_rig_board{random.pose(), random.vector<6>(0.1)};
  MarkerFramesetCost residual{T_rig_board, marker, sample};
};

struct WithOdometry : OnTrajectory {
  OdometryModel odometry{0, {}, 0, {{}, random.pose(), {}, 1.1, 0.5, 0.7}};
  Increment increment{random.vector<6>(), random.vector<6>(), 0.01};

  WithOdometry() {
    for (const std::span<double> block : odometry.blocks()) {
      for (double& value : block) value += random.vector(0.1).x();
    }
  }
};

struct OdometrySplineCase : WithOdometry {
  OdometrySplineCost residual{trajectory.pieces[0], {1.05, 1.33}, odometry, increment};
};

struct OdometryFramesetCase : WithOdometry {
  PoseBlock before{random.pose(), random.vector<6>(0.1)};
  PoseBlock after{before.base * random.pose(0.5, 0.5), random.vector<6>(0.1)};
  OdometryFramesetCost residual{before, after, odometry, increment};
};

/// Two views of a landmark through a rolling shutter and a corrected lens.
struct InScene : OnTrajectory {
  Camera camera = sim::example_rigs::mono().cameras[0];
  Scene scene{{{camera,
                LensCorrection(camera),
                {random.pose(), random.vector<6>(0.1)},
                0.02,
                1e-4,
                30,
                0.5}}};

  InScene() {
    scene.cameras[0].correction.values = random.vector<LensCorrection::kSize>(0.05);
    const Pose near = random.pose();
    for (int i = 0; i < 2; ++i)
      scene.views.push_back({.stamp = to_nanoseconds(1.25),
                             .T_world_cam = {near * random.pose(0.1, 0.2), random.vector<6>(0.05)},
                             .motion = {random.vector<6>()}});
    scene.landmarks.push_back(
        {{{0, {400, 380}}, {1, {250, 90}}}, so3::exp(Vec3(0.2, 0.3, 0.5)), {0.05, -0.03, 0.4}});
  }
};

template <int Index>
struct FeatureCase : InScene {
  FeatureCost residual{scene, scene.landmarks[0], scene.landmarks[0].observations[Index]};
};

/// Once a lens model is chosen, its own parameters take the correction's place.
struct WithOwnLens : InScene {
  WithOwnLens() { scene.cameras[0].take_lens(camera.lens); }
};

struct OwnLensCase : WithOwnLens {
  FeatureCost residual{scene, scene.landmarks[0], scene.landmarks[0].observations[1]};
};

struct ViewPoseCase : InScene {
  ViewPoseCost residual{scene, scene.views[1], trajectory};
};

struct LinkCase {
  RandomValues random;
  PoseBlock T_rig_board{random.pose(), random.vector<6>(0.1)};
  PoseBlock T_cam_rig{random.pose(), random.vector<6>(0.1)};
  PoseBlock T_cam_board{T_cam_rig.base * T_rig_board.base, random.vector<6>(0.2)};
  double lag = 0.02;
  LinkCost residual{{random.vector<6>(), random.vector<36>().reshaped(6, 6)},
                    T_cam_board,
                    T_rig_board,
                    T_cam_rig,
                    lag,
                    0.5,
                    2};
};

struct RayCase {
  Lens lens = sim::example_rigs::mono().cameras[0].lens;
  VecX parameters = lens.parameters();
  std::vector<RayPixel> pairs{{Vec3(0.3, 0.1, 1).normalized(), {500, 300}},
                              {Vec3(-0.2, 0.4, 1).normalized(), {280, 400}}};
  RayCost residual{lens, parameters, pairs};
};

/// A fisheye near a bent board, with every block free and corners on both sides of Huber's bend.
struct ViewCase {
  RandomValues random;
  std::vector<Vec3> points = targets::board_points(targets::Checkerboard{});
  CameraState camera{
      .size = {640, 480},
      .model = {.points = points,
                .lens = make_lens("pinhole-equi", {200, 200, 320, 240, 0.01, 0, 0, 0}),
                .sigma_px = 3,
                .modes = std::make_shared<MatX>(1e-3 * MatX::Random(3 * std::ssize(points), 2)),
                .shape = Vec2(0.3, -0.2),
                .shape_is_free = true,
                .pupil = {0.003, 0.002},
                .pupil_is_free = true,
                .readout = 1e-4,
                .readout_is_free = true,
                .image_rows = 480,
                .decentring = Decentring{{1e-4, -2e-4}, {320, 240}, 200}}};
  PoseBlock T_rig_board{{so3::exp(Vec3(2.8, 0.3, 0.1)), {-0.06, 0.1, 0.15}},
                        random.vector<6>(0.003)};
  PoseBlock T_cam_rig{random.pose(0.1, 0.01), random.vector<6>(0.003)};
  ViewFit view = seen();
  SharedBlocks shared{{&camera, 1}};
  ViewCost residual{camera.model, view, T_rig_board, T_cam_rig, shared.of(0)};

  ViewFit seen() {
    ViewFit result{.T_cam_board = T_cam_rig.base * T_rig_board.base,
                   .motion = ViewMotion{random.vector<6>()}};
    for (int id = 0; id < std::ssize(points); ++id)
      result.corners.push_back({{*camera.model.lens.project(result.T_cam_board * points[id]) +
                                     random.vector<2>(id % 9 == 0 ? 30 : 1),
                                 id}});
    return result;
  }
};

/// Two bent boards in one view, of which the second is free in the layout.
struct LayoutCase {
  RandomValues random;
  std::vector<Vec3> points =
      targets::BoardSet({targets::Checkerboard{4, 3}, targets::Checkerboard{5, 3}}).points();
  CameraState camera{
      .size = {640, 480},
      .model = {.points = points,
                .lens = make_lens("pinhole-none", {300, 300, 320, 240}),
                .modes = std::make_shared<MatX>(1e-3 * MatX::Random(3 * std::ssize(points), 2)),
                .shape = Vec2(0.3, -0.2),
                .shape_is_free = true,
                .layout = std::make_shared<BoardLayout>(
                    BoardLayout{{{0, 12, true}, {12, 15, true, random.pose(0.5, 0.1), 1.2, 0}}}),
                .layout_steps = random.vector<7>(0.1)}};
  PoseBlock T_rig_board{{so3::exp(Vec3(2.8, 0.3, 0.1)), {-0.06, 0.1, 0.7}},
                        random.vector<6>(0.003)};
  PoseBlock T_cam_rig;
  ViewFit view = seen();
  SharedBlocks shared{{&camera, 1}};
  ViewCost residual{camera.model, view, T_rig_board, T_cam_rig, shared.of(0)};

  ViewFit seen() {
    ViewFit result{.T_cam_board = T_rig_board.base};
    const VecX positions = camera.model.positions();
    for (int id = 0; id < std::ssize(points); ++id)
      result.corners.push_back(
          {{camera.model.lens.project(result.T_cam_board * Vec3(positions.segment<3>(3L * id)))
                    .value() +
                random.vector<2>(),
            id}});
    return result;
  }
};

template <class Case>
class EveryResidual : public testing::Test {};
using ResidualCases =
    testing::Types<ImuCase<true>, ImuCase<false>, FrameCase, FeatureCase<0>, FeatureCase<1>,
                   OwnLensCase, ViewPoseCase, LinkCase, RayCase, ViewCase, MarkerSplineCase,
                   MarkerFramesetCase, OdometrySplineCase, OdometryFramesetCase, LayoutCase>;
TYPED_TEST_SUITE(EveryResidual, ResidualCases, );

TYPED_TEST(EveryResidual, HasTheDerivativesThatFiniteDifferencesGive) {
  TypeParam own;
  const Residual& residual = own.residual;
  const std::vector<double*>& blocks = residual.blocks();
  const int rows = residual.num_residuals();
  std::vector<VecX> storage;
  std::vector<double*> jacobians;
  storage.reserve(blocks.size());
  for (const int size : residual.parameter_block_sizes())
    jacobians.push_back(storage.emplace_back(rows * size).data());
  VecX values(rows);
  ASSERT_TRUE(residual.Evaluate(blocks.data(), values.data(), jacobians.data()));

  for (std::size_t i = 0; i < blocks.size(); ++i) {
    SCOPED_TRACE(testing::Message() << "block " << i);
    const int size = residual.parameter_block_sizes()[i];
    const auto moved_by = [&](const VecX& step) {
      VecX block = Eigen::Map<VecX>(blocks[i], size) + step;
      std::vector<double*> moved = blocks;
      moved[i] = block.data();
      VecX result(rows);
      EXPECT_TRUE(residual.Evaluate(moved.data(), result.data(), nullptr));
      return result;
    };
    const MatX jacobian = JacobianMap<>(jacobians[i], rows, size);
    const MatX gradient = numeric_jacobian(
        [&](const VecX& step) { return Vec<1>(moved_by(step).squaredNorm() / 2); }, size);
    // A ViewCost's rows stand for its corners' only through the gradient, and its Jacobian leaves
    // out terms of the second order in the pupil's shift and the readout time.
    constexpr bool kIsReduced = std::is_same_v<decltype(own.residual), ViewCost>;
    EXPECT_THAT(MatX(values.transpose().lazyProduct(jacobian)),
                MatrixNear(gradient, (kIsReduced ? 1e-3 : 1e-6) * (1 + gradient.norm())));
    if (kIsReduced) continue;
    EXPECT_THAT(jacobian, MatrixNear(numeric_jacobian(moved_by, size), 1e-5));
  }
}

TEST(ReducedView, PredictsTheCostOfItsCorners) {
  RandomValues random;
  const std::vector<Vec3> points = targets::board_points(targets::Board());
  // One view of a plane cannot fix all of a pinhole's parameters, so the second case lacks rank.
  for (const Lens& lens : {sim::example_rigs::mono().cameras[0].lens,
                           make_lens("pinhole-none", {400, 400, 320, 240})}) {
    const CornerModel model{points, lens, 0.5};
    ViewFit view{.T_cam_board = {so3::exp(Vec3(2.8, 0.3, 0.1)), {-0.3, 0.3, 1.2}}, .weight = 0.5};
    for (int id = 0; id < std::ssize(points); ++id) {
      view.corners.push_back(
          {{*lens.project(view.T_cam_board * points[id]) + random.vector<2>(0.2), id, 0.7F}});
    }
    const ReducedView reduced = reduce(view_equations(model, view, view.T_cam_board, true));
    const VecX step = random.vector<14>(2e-4).head(6 + lens.size());
    const Lens moved = lens.with_parameters(lens.parameters() + step.tail(lens.size()));
    double cost = 0;
    for (const CornerFit& fit : view.corners) {
      const Vec2 error =
          *moved.project(view.T_cam_board.plus(step.head<6>()) * points[fit.corner.id]) -
          fit.corner.pixel;
      cost += 0.5 * square(0.7 / 0.5) * error.squaredNorm();
    }
    EXPECT_NEAR((reduced.residual + reduced.jacobian * step).squaredNorm() + reduced.remainder,
                cost, 1e-3 * cost);
  }
}

}  // namespace
}  // namespace boresight::calib
