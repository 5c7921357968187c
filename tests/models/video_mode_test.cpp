#include "models/video_mode.h"

#include <opencv2/calib3d.hpp>
#include <random>

#include "models/tilted_sensor.h"
#include "tests/support/matchers.h"

namespace boresight::inline models {
namespace {

using test::MatrixNear;

/// Every parameter differs from its neighbours, so that no swap can hide.
Camera uneven_camera(std::string_view model) {
  std::mt19937 engine(3);
  const Lens start = Lens::starts(model, 450, {370, 250}).front();
  VecX parameters = start.parameters();
  for (double& value : parameters) value += std::uniform_real_distribution(0.001, 0.02)(engine);
  parameters[1] += 7;
  return {.size = {752, 480},
          .lens = start.with_parameters(parameters),
          .T_cam_body = Pose::exp(Vec6{0.1, -0.2, 0.15, 0.03, -0.05, 0.02}),
          .timeshift = 0.007,
          .line_delay = 3e-5};
}

/// Columns 40 to 639 and rows 60 to 459, with each 2 x 4 pixels binned to one.
ModeChange binned_window(int quarter_turns) {
  return {{40, 60}, {600, 400}, {300, 100}, quarter_turns};
}

/// The first new pixel is the mean of columns 40 and 41, and of rows 60 to 63.
Vec2 binned_pixel(const Vec2& old, int quarter_turns) {
  const double u = (old.x() - 40.5) / 2;
  const double v = (old.y() - 61.5) / 4;
  return std::array{Vec2(u, v), Vec2(99 - v, u), Vec2(299 - u, 99 - v),
                    Vec2(v, 299 - u)}[quarter_turns];
}

Calibration in_binned_window(const Calibration& given, int quarter_turns) {
  return in_video_mode(given, std::vector(given.rig.cameras.size(), binned_window(quarter_turns)));
}

TEST(VideoMode, KeepsEveryPointsPlaceInThePictureAndItsTime) {
  for (const std::string_view model : Lens::models()) {
    for (int turns = 0; turns < 4; ++turns) {
      SCOPED_TRACE(std::string(model) + " turned " + std::to_string(turns));
      const Camera old = uneven_camera(model);
      const Camera now = in_binned_window({{{old}, {Imu()}}}, turns).rig.cameras[0];
      EXPECT_EQ(now.size, (turns % 2 == 0 ? ImageSize{300, 100} : ImageSize{100, 300}));
      for (const Vec3& point : {Vec3(0.5, 0.3, 1.2), Vec3(-0.3, 0.4, 1), Vec3(0.1, -0.2, 0.9)}) {
        const Vec2 before = old.lens.project(old.T_cam_body * point).value();
        const Vec2 after = now.lens.project(now.T_cam_body * point).value();
        EXPECT_THAT(after, MatrixNear(binned_pixel(before, turns), 1e-9));
        const double lag = turns % 2 == 0 ? old.row_lag(before) : 3e-5 * (259.5 - 239.5);
        EXPECT_NEAR(now.timeshift + now.row_lag(after), old.timeshift + lag, 1e-12);
      }
    }
  }
}

TEST(VideoMode, LeavesTheFirstCameraAsTheBodyWithoutAnImu) {
  Rig rig{.cameras = {uneven_camera("pinhole-equi"), uneven_camera("pinhole-equi")}};
  rig.cameras[0].T_cam_body = {};
  rig.cameras[0].timeshift = 0;
  rig.cameras[1].T_cam_body = {.t = Vec3(-0.1, 0, 0)};
  const Rig turned = in_binned_window({rig}, 1).rig;
  EXPECT_TRUE(turned.cameras[0].T_cam_body.matrix().isIdentity(1e-15));
  EXPECT_EQ(turned.cameras[0].timeshift, 0);
  // What was to the right in the picture is now below.
  EXPECT_THAT(turned.cameras[1].T_cam_body,
              test::PoseNear(Pose{.t = Vec3(0, -0.1, 0)}, 1e-12, 1e-12));
}

TEST(VideoMode, PropagatesTheCovariance) {
  Calibration given{{{uneven_camera("pinhole-radtan")}, {Imu()}}};
  given.covariance.names = {"cam0.lens.fx",   "cam0.lens.fy",    "cam0.lens.p1",
                            "cam0.lens.p2",   "cam0.rotation.x", "cam0.rotation.y",
                            "cam0.timeshift", "cam0.line_delay", "imu0.gyro_matrix.xx"};
  const Vec<9> sigmas{1, 2, 3e-4, 4e-4, 5e-3, 6e-3, 3e-5, 2e-6, 1e-3};
  given.covariance.matrix = sigmas.cwiseAbs2().asDiagonal();
  given.covariance.matrix(0, 5) = given.covariance.matrix(5, 0) = 1e-3;
  const auto ratios = [](const Covariance& found, const VecX& expected) {
    return VecX(found.sigmas(found.names).value().cwiseQuotient(expected));
  };
  // The middle row moves by 20 rows, so the time shift's sigma is hypot(30, 20 x 2) microseconds.
  const Vec<9> upright{0.5, 0.5, 3e-4, 4e-4, 5e-3, 6e-3, 5e-5, 8e-6, 1e-3};
  EXPECT_TRUE(ratios(in_binned_window(given, 0).covariance, upright).isOnes(1e-6));
  const Covariance turned = in_binned_window(given, 1).covariance;
  ASSERT_EQ(turned.names.size(), 8);
  EXPECT_TRUE(ratios(turned, Vec<8>{0.5, 0.5, 4e-4, 3e-4, 6e-3, 5e-3, 5e-5, 1e-3}).isOnes(1e-6));
  // Half of fx has become fy, and the turn about y is one about -x.
  EXPECT_NEAR(turned.matrix(1, 4), -5e-4, 1e-10);
}

TEST(VideoMode, MovesThePhotometry) {
  Camera camera = uneven_camera("pinhole-equi");
  camera.photometry = {.vignette = Vignette{{370, 250}, 400, {1, 0.5}},
                       .pattern = FixedPattern{1, 2, {{0, 0}, {50, 70}}}};
  const auto after = [&](const ModeChange& change) {
    return in_video_mode({{{camera}}}, {&change, 1}).rig.cameras[0].photometry;
  };
  const FixedPattern turned = after({{40, 60}, {600, 400}, {600, 400}, 1}).pattern.value();
  EXPECT_THAT(turned.bad_pixels, testing::ElementsAre(std::array{389, 10}));
  EXPECT_EQ(turned.row_sigma, 2);
  const Photometry halved = after(ModeChange::resize(camera.size, {376, 240}));
  EXPECT_DOUBLE_EQ(halved.vignette.value().at({10, 20}),
                   camera.photometry.vignette->at({20.5, 40.5}));
  EXPECT_FALSE(halved.pattern);
}

TEST(VideoMode, IsCroppedAboutTheCentreAndCanBeUndone) {
  const ModeChange change = ModeChange::centred({1280, 800}, {640, 360}).value();
  EXPECT_EQ(change.new_pixel({0.5, 40.5}), Vec2(0, 0));
  EXPECT_EQ(change.undone({1280, 800}).new_pixel({0, 0}), Vec2(0.5, 40.5));
  EXPECT_FALSE(ModeChange::centred({1280, 720}, {2560, 720}));
}

TEST(TiltedSensor, IsStoodInForAsOpenCvProjectsIt) {
  const std::vector<double> k{0.4,  0.03, 2e-4, -5e-4, 1e-3, 0.7,   0.09,
                              2e-3, 3e-4, 0,    -2e-4, 0,    0.006, -0.009};
  const Lens plain("pinhole-radtan8",
                   (VecX(12) << 800, 802, 636, 403, VecX::Map(k.data(), 8)).finished());
  Camera camera{.size = {1280, 800}, .lens = plain};
  EXPECT_LT(absorb_prism_and_tilt(camera, Vec6::Map(&k[8])), 0.3);
  for (const Vec3& point : {Vec3(0.8, 0.4, 1), Vec3(-0.7, 0.4, 1), Vec3(0.5, -0.5, 1)}) {
    std::vector<cv::Point2d> pixels;
    cv::projectPoints(std::vector{cv::Point3d(point.x(), point.y(), point.z())}, cv::Vec3d(),
                      cv::Vec3d(), cv::Matx33d(800, 0, 636, 0, 802, 403, 0, 0, 1), k, pixels);
    const Vec2 truth(pixels[0].x, pixels[0].y);
    EXPECT_THAT(camera.lens.project(camera.T_cam_body * point).value(), MatrixNear(truth, 0.2));
    EXPECT_GT((plain.project(point).value() - truth).norm(), 0.5);
  }
}

}  // namespace
}  // namespace boresight::inline models
