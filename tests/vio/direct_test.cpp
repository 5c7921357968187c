#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <opencv2/imgproc.hpp>
#include <optional>
#include <string>
#include <vector>

#include "features/tracking/frame_cleaner.h"
#include "math/linear/dense.h"
#include "sim/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"
#include "tests/vio/filmed_walk.h"
#include "vio/estimators/direct/multilevel_patch.h"
#include "vio/estimators/direct/robocentric_state.h"
#include "vio/shared/estimators.h"

namespace boresight::vio {
namespace {

cv::Mat blobs(int seed) {
  cv::Mat image(240, 320, CV_32F);
  cv::RNG(seed).fill(image, cv::RNG::NORMAL, 120, 250);
  cv::GaussianBlur(image, image, {}, 3);
  return image;
}

cv::Mat striped(const cv::Mat& scene, double sigma) {
  cv::Mat stripes(1, scene.cols, CV_32F);
  cv::RNG(9).fill(stripes, cv::RNG::NORMAL, 0, sigma);
  cv::Mat image;
  const cv::Mat light = scene + cv::repeat(stripes, scene.rows, 1);
  light.convertTo(image, CV_16U, 1, 8000);
  return image;
}

TEST(RobocentricState, CarriesItsCovarianceAsFiniteDifferencesDo) {
  Rig rig = sim::example_rigs::stereo();
  rig.imus[0].noise = ImuNoise{0, 0, 0, 0};
  std::vector<ImuSample> samples;
  for (int i = 0; i < 100; ++i)
    samples.push_back({to_nanoseconds(0.005 * i), {0.2, -0.3, 0.1}, {1, 2, 9}});
  const InitialState start{.state = {{so3::exp(Vec3(0.2, -0.1, 1))}, {0.5, -0.4, 0.2}}};
  const CameraParameters parameters(rig, CalibrationPrior{});
  const int size = 15 + parameters.size();
  // A point is found by one camera, and 0.3 s later sought in either.
  const auto carried = [&](const VecX& step) {
    Rig moved = rig;
    parameters.apply(step.segment(15, parameters.size()), moved);
    InitialState from = start;
    from.state.T_world_imu = start.state.T_world_imu.plus(step.head<6>());
    from.state.velocity =
        from.state.T_world_imu.R *
        Vec3(start.state.T_world_imu.R.transpose() * start.state.velocity + step.segment<3>(6));
    from.state.bias = {step.segment<3>(9), step.segment<3>(12)};
    RobocentricState state(moved, from, CalibrationPrior{});
    state.propagate(samples, 0);
    state.add_point(0, -to_nanoseconds(rig.cameras[0].timeshift), {400, 150}, 0.4 + step[size],
                    0.05);
    state.propagate(samples, to_nanoseconds(0.3));
    return state;
  };
  MatX prior = MatX::Zero(size + 1, size + 1);
  prior.topLeftCorner(size, size) = RobocentricState(rig, start, CalibrationPrior{}).covariance();
  prior(size, size) = square(0.05);
  for (const std::size_t camera : {0, 1}) {
    const Stamp frame = to_nanoseconds(0.3 - rig.cameras[camera].timeshift);
    const MatX jacobian = numeric_jacobian(
        [&](const VecX& step) -> VecX {
          return carried(step).predict(0, camera, frame).value().pixel;
        },
        size + 1);
    const Mat2 expected =
        product(product(jacobian, prior), jacobian.transpose()) + square(0.2) * Mat2::Identity();
    const RobocentricState state = carried(VecX::Zero(size + 1));
    EXPECT_THAT(state.covariance_of(state.predict(0, camera, frame).value()),
                MatrixNear(expected, 0.02 * expected.norm()));
  }
}

TEST(MultilevelPatch, IsFoundUnderAWarpAndAnotherBrightnessAndNotElsewhere) {
  const IntensityReader reader(Camera{});
  RandomValues random;
  for (int seed = 1; seed <= 10; ++seed) {
    const cv::Mat scene = blobs(seed);
    const Mat2 warp = 1.1 * so3::exp(Vec3(0, 0, random.uniform(-1, 1))).topLeftCorner<2, 2>();
    const Vec2 centre(160, 120);
    const Vec2 truth = centre + Vec2(random.uniform(-25, 25), random.normal(0.5));
    const Vec2 shift = truth - warp * centre;
    cv::Mat moved;
    cv::warpAffine(
        scene, moved,
        cv::Matx23d(warp(0, 0), warp(0, 1), shift.x(), warp(1, 0), warp(1, 1), shift.y()),
        scene.size());
    const MultilevelPatch patch =
        MultilevelPatch::extract(reader.read(striped(scene, 0)), centre).value();
    const Mat2 along_a_line = Vec2(15 * 15, 1).asDiagonal();
    const std::optional<PatchMatch> match =
        patch.find(reader.read(striped(0.6 * moved + 300, 0)), centre, along_a_line, warp);
    ASSERT_TRUE(match) << seed;
    EXPECT_THAT(match->pixel, MatrixNear(truth, 0.15));
    EXPECT_FALSE(patch.find(reader.read(striped(blobs(seed + 50), 0)), centre, along_a_line, warp));
  }
}

TEST(IntensityReader, UndoesResponseAndVignette) {
  Camera camera{.size = {64, 48}};
  camera.photometry.vignette = Vignette{{0, 0}, 100, {1, 0.5}};
  camera.photometry.response = InverseResponse{255, {0, 51, 255}};
  const IntensityImage image =
      IntensityReader(camera).read(cv::Mat(48, 64, CV_8U, cv::Scalar(100)));
  EXPECT_NEAR(image.levels[0].at<float>(0, 0), 40, 1e-3);
  EXPECT_NEAR(image.levels[0].at<float>(30, 40), 40 / 0.75, 1e-3);
}

TEST(FrameCleaner, TakesOutStripesAndRepeatsAndFindsNoTextureInThem) {
  const Camera camera;
  features::FrameCleaner cleaner(camera, {});
  cv::Mat cleaned;
  for (int i = 1; i <= 20; ++i) cleaned = cleaner.clean(i, striped(blobs(i), 6));
  cv::Mat left;
  cv::subtract(cleaned, striped(blobs(20), 0), left, cv::noArray(), CV_32F);
  EXPECT_LT(cv::norm(left.colRange(1, 320), left.colRange(0, 319)) / std::sqrt(319 * 240),
            0.25 * 6 * std::sqrt(2))
      << "steps from column to column";
  EXPECT_TRUE(cleaner.clean(21, striped(blobs(20), 6)).empty());
  EXPECT_EQ(cv::norm(cleaner.clean(22, striped(blobs(1), 0)), striped(blobs(1), 0)), 0)
      << "no stripes";

  cv::Mat noise(240, 320, CV_32F);
  cv::RNG(1).fill(noise, cv::RNG::NORMAL, 0, 3);
  EXPECT_THAT(detect_patches(IntensityReader(camera).read(striped(noise, 20)), {}, 50),
              ::testing::IsEmpty());
  EXPECT_EQ(
      detect_patches(IntensityReader(camera).read(striped(blobs(1) + noise, 6)), {}, 20).size(),
      20);
}

TEST(DirectFilter, HandsOverBetweenAVisualAndAThermalCamera) {
  Rig rig = halved_rig(sim::example_rigs::stereo());
  cv::Mat last;
  const FilmedWalk walk(rig, 24, {.frame_rate_hz = 30, .tracks = {1}},
                        [&](std::size_t camera, double time, cv::Mat& image) {
                          // One fires at 15 Hz, and the other at 10 Hz.
                          if (std::lround(30 * time) % (2 + camera) != camera)
                            return image.release();
                          const bool blind =
                              camera == 0 ? time > 8 && time < 12 : time > 16 && time < 20;
                          cv::Mat noise(image.size(), CV_32F);
                          cv::RNG(std::lround(1e3 * time) + 1).fill(noise, cv::RNG::NORMAL, 0, 2);
                          image.convertTo(image, CV_32F,
                                          blind         ? 0
                                          : camera == 0 ? 1 / 257.0
                                                        : -1 / 200.0,
                                          camera == 0 ? 4 : 0);
                          image += noise * (camera == 0 ? 0.5 : 1);
                          if (camera == 0) return image.convertTo(image, CV_8U);
                          const bool frozen = time > 13.5 && time < 14.1;
                          last = image = frozen ? last : striped(image, 3);
                        });
  for (const char* estimator : {"direct", "msckf", "window", "aac"}) {
    SCOPED_TRACE(estimator);
    const Validation validation = walk.validate_with(rig, estimator);
    for (const Finding& finding : validation.findings)
      EXPECT_NE(finding.severity, Severity::kFail) << finding.message;
    EXPECT_LT(validation.errors.value().position_rmse, 0.04);
    EXPECT_THAT(validation.integrity.unaided, ::testing::IsEmpty());
    for (const int camera : {0, 1}) {
      const TimeSpan span =
          std::ranges::max(validation.integrity.blind[camera], {}, &TimeSpan::seconds);
      EXPECT_NEAR(validation.time_of(span.from), 8 + 8 * camera, 0.6);
      EXPECT_NEAR(validation.time_of(span.to), 12 + 8 * camera, 0.6);
    }
  }
}

TEST(DirectFilter, PassesThatRunTogetherReadEachImageOnceAndGiveWhatTheyGiveAlone) {
  const Rig rig = halved_rig(sim::example_rigs::stereo());
  const FilmedWalk walk(
      rig, 6, {.frame_rate_hz = 10, .tracks = {1}},
      [](std::size_t, double, cv::Mat& image) { image.convertTo(image, CV_8U, 1.0 / 257); });
  // The second pass takes the frames in another order.
  std::vector<OdometryPass> passes{{walk.input(rig)}, {walk.input(rig), {CalibrationPrior{}}}};
  passes[1].input.rig.cameras[1].timeshift += 0.75;
  std::vector<Odometry> alone;
  for (const auto& [input, options] : passes) alone.push_back(run_direct(input, options, {}));

  std::array<std::vector<Stamp>, 2> asked;
  for (OdometryPass& pass : passes) {
    pass.input.open_images = [&] {
      return [&, read = walk.input(rig).open_images()](std::size_t camera, Stamp stamp) {
        asked[camera].push_back(stamp);
        return read(camera, stamp);
      };
    };
  }
  const std::vector<Odometry> together = run_direct_together(passes, {});
  for (std::size_t i = 0; i < 2; ++i) {
    EXPECT_GT(asked[i].size(), 30);
    EXPECT_EQ(std::ranges::adjacent_find(asked[i], std::greater_equal()), asked[i].end());
    ASSERT_GT(alone[i].trajectory.poses.size(), 10);
    ASSERT_EQ(together[i].trajectory.poses.size(), alone[i].trajectory.poses.size());
    EXPECT_EQ(together[i].trajectory.poses.back().pose.t, alone[i].trajectory.poses.back().pose.t);
  }
}

TEST(DirectFilter, LikeTheOthersCoastsThroughDarknessAndSaysSo) {
  const Rig rig = halved_rig(sim::example_rigs::mono());
  const FilmedWalk walk(rig, 16, {.tracks = {1}}, [](std::size_t, double time, cv::Mat& image) {
    image.convertTo(image, CV_8U, 1.0 / 257);
    if (time > 9 && time < 12)
      cv::RNG(std::lround(1e3 * time)).fill(image, cv::RNG::NORMAL, 4, 1.5);
  });
  for (const Estimator& estimator : estimators()) {
    SCOPED_TRACE(estimator.name);
    const Validation validation = walk.validate_with(rig, estimator.name);
    EXPECT_EQ(verdict_of(validation.findings), Verdict::kWarn);
    ASSERT_EQ(validation.integrity.unaided.size(), 1);
    EXPECT_NEAR(validation.integrity.unaided[0].seconds(), 3.3, 0.7);
  }
}

}  // namespace
}  // namespace boresight::vio
