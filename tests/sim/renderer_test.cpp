#include "sim/renderer.h"

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <future>
#include <opencv2/core.hpp>

#include "sim/board_recording.h"
#include "sim/board_scene.h"
#include "sim/example_rigs.h"
#include "targets/detector.h"
#include "tests/support/matchers.h"

namespace boresight::sim {
namespace {

/// The saddle of the image under a Gaussian, by a Newton step from `near`. At a corner that is
/// symmetric about a point, it is that point.
Vec2 saddle_point(const cv::Mat& image, const Vec2& near) {
  constexpr double kVariance = 1.44;
  Vec2 gradient = Vec2::Zero();
  Mat2 hessian = Mat2::Zero();
  for (int v = static_cast<int>(near.y()) - 7; v <= static_cast<int>(near.y()) + 8; ++v) {
    for (int u = static_cast<int>(near.x()) - 7; u <= static_cast<int>(near.x()) + 8; ++u) {
      const Vec2 d = Vec2(u, v) - near;
      const double value = image.at<std::uint16_t>(v, u) * std::exp(-d.dot(d) / (2 * kVariance));
      gradient += value * d;
      hessian += value * (d * d.transpose() / kVariance - Mat2::Identity());
    }
  }
  return near - hessian.inverse() * gradient;
}

BoardRecording six_frames(const Rig& rig, const targets::Board& board) {
  return simulate_board_recording(rig, board,
                                  {.motion = {.duration = 10},
                                   .frames = {{.rate_hz = 0.5}},
                                   .corners = {0, 0, 0, 10, to_radians(55)},
                                   .min_corners = 0});
}

TEST(Renderer, PutsCornersWhereTheLensProjectsThem) {
  for (const Rig& rig : {example_rigs::mono(), example_rigs::fisheye()}) {
    const BoardRecording recording = six_frames(rig, targets::Checkerboard{});
    const BoardScene scene(recording.board, recording.T_world_board);
    const Renderer renderer(rig.cameras[0], {.vignette = 0, .noise = 0, .sixteen_bits = true});
    const auto& [frames, views] = recording.cameras[0];
    double squares = 0, count = 0;
    for (std::size_t i = 0; i < frames.size(); ++i) {
      const cv::Mat image = renderer.render(scene, frames[i].pose, Random(i));
      for (const Corner& corner : views[i].corners) {
        squares += (saddle_point(image, corner.pixel) - corner.pixel).squaredNorm();
        ++count;
      }
    }
    ASSERT_GT(count, 150);
    EXPECT_LT(std::sqrt(squares / count), 0.01);
  }
}

TEST(Renderer, DrawsTagsThatTheDetectorNumbersRightly) {
  for (const int border : {1, 2}) {
    const targets::AprilGrid grid{.tag_cols = 5, .tag_rows = 4, .border_cells = border};
    const BoardRecording recording = six_frames(example_rigs::mono(), grid);
    const Camera& camera = recording.rig.cameras[0];
    const BoardScene scene(grid, recording.T_world_board);
    const Renderer renderer(camera);
    std::size_t found = 0;
    for (const auto& [stamp, T_world_cam] : recording.cameras[0].frames) {
      const cv::Mat image = renderer.render(scene, T_world_cam, Random(1));
      for (const Corner& corner : targets::Detector(grid).detect(image).corners) {
        const Vec3 point = recording.T_cam_board(0, stamp) * grid.points()[corner.id];
        EXPECT_LT((corner.pixel - *camera.lens.project(point)).norm(), 1);
        ++found;
      }
    }
    EXPECT_GT(found, 250);
  }
}

const Camera kSmall{.size = {120, 100}, .lens = Lens("pinhole-none", Vec<4>(100, 100, 59.5, 49.5))};

Pose facing_from(const Vec3& place) {
  return {so3::exp(Vec3(kPi, 0, 0)), place};
}

/// The mean and sigma of the slope of an upright edge at u = 59.3.
std::pair<double, double> rendered_edge(double blur_px, const Exposure& exposure) {
  const BoardScene scene(targets::Checkerboard{3, 3, 1, 1}, {}, {.black = 0, .white = 1});
  const cv::Mat image = Renderer(kSmall, {blur_px, 0, 0, true})
                            .render(scene, facing_from({0.002, 0.5, 1}), Random(1), exposure);
  double mean = 0, squares = 0;
  for (int u = 40; u < 80; ++u) {
    const double step =
        std::abs(image.at<std::uint16_t>(50, u + 1) - image.at<std::uint16_t>(50, u)) / 65535.0;
    mean += step * (u + 0.5);
    squares += step * square(u + 0.5 - 59.3);
  }
  // Differencing adds a box one pixel wide.
  return {mean, std::sqrt(squares - 1.0 / 12)};
}

TEST(Renderer, BlursAnEdgeByTheStatedSigma) {
  const auto [mean, sigma] = rendered_edge(2, {});
  EXPECT_NEAR(mean, 59.3, 0.005);
  EXPECT_NEAR(sigma, 2, 0.01);
}

TEST(Renderer, StreaksAnEdgeAboutTheMiddleOfTheExposure) {
  constexpr double kStreakPx = 12;
  Exposure exposure;
  exposure.sweep[3] = kStreakPx / kSmall.lens.focal_length();
  const auto [mean, sigma] = rendered_edge(1, exposure);
  EXPECT_NEAR(mean, 59.3, 0.01);
  EXPECT_NEAR(sigma, std::sqrt(1 + square(kStreakPx) / 12), 0.1);
}

TEST(Renderer, ShowsOnlyAVignettedNoisyWallFromBehind) {
  const BoardScene scene(targets::AprilGrid{}, {}, {.wall = 0.6F});
  const Pose behind{Mat3::Identity(), Vec3(0.3, 0.3, -1)};
  cv::Scalar mean, sigma;
  cv::meanStdDev(Renderer(kSmall, {.vignette = 0, .noise = 0.02}).render(scene, behind, Random(1)),
                 mean, sigma);
  EXPECT_NEAR(mean[0], 0.6 * 255, 0.15);
  EXPECT_NEAR(sigma[0], 0.02 * 255, 0.15);
  const cv::Mat dim =
      Renderer(kSmall, {.vignette = 0.5, .noise = 0}).render(scene, behind, Random(1));
  EXPECT_NEAR(dim.at<std::uint8_t>(0, 0), 0.3 * 255, 2);
}

TEST(Renderer, PhotonNoiseGrowsWithTheLight) {
  const BoardScene scene(targets::AprilGrid{}, {}, {.wall = 0.6F});
  const Pose behind{Mat3::Identity(), Vec3(0.3, 0.3, -1)};
  const Renderer renderer(kSmall, {.vignette = 0, .noise = 0, .shot_noise = 0.04});
  for (const double gain : {0.25, 1.0}) {
    cv::Scalar mean, sigma;
    cv::meanStdDev(renderer.render(scene, behind, Random(1), {.gain = gain}), mean, sigma);
    EXPECT_NEAR(mean[0], 0.6 * gain * 255, 0.3);
    EXPECT_NEAR(sigma[0], 0.04 * std::sqrt(0.6 * gain) * 255, 0.3);
  }
}

TEST(Renderer, GivesTheSameFrameOnAnyThread) {
  const BoardScene scene(targets::AprilGrid{}, {});
  const Renderer renderer(kSmall);
  const auto frame = [&](int i) {
    return renderer.render(scene, facing_from({0.3, 0.3, 1}), Random(1).stream(i));
  };
  std::vector<std::future<cv::Mat>> frames;
  for (int i = 0; i < 4; ++i) frames.push_back(std::async(std::launch::async, frame, i));
  for (int i = 0; i < 4; ++i) EXPECT_EQ(cv::norm(frames[i].get(), frame(i)), 0);
  EXPECT_GT(cv::norm(frame(0), frame(1)), 0);
}

TEST(Renderer, StaysWithinTheScenesGreysFromAnyPose) {
  const BoardScene scene(targets::AprilGrid{}, {}, {.black = 0.2F, .white = 0.8F});
  const Renderer renderer(kSmall, {.vignette = 0, .noise = 0});
  Random random(1);
  std::vector<Pose> poses{facing_from({0, 0, 0}), facing_from({NAN, 0, 1}),
                          facing_from({0, 0, 1e18}), facing_from({1e30, 0, 1e30})};
  for (int i = 0; i < 40; ++i) {
    const double distance = std::pow(10, random.uniform(-4, 2));
    poses.push_back({so3::exp(random.normal_vector<3>(2)), random.normal_vector<3>(distance)});
  }
  for (const Pose& pose : poses) {
    double darkest = 0, brightest = 0;
    cv::minMaxIdx(renderer.render(scene, pose, Random(1)), &darkest, &brightest);
    EXPECT_GE(darkest, 51);
    EXPECT_LE(brightest, 204);
  }
  EXPECT_THAT([] { Renderer{Camera{}}; }, test::FailsWith("resolution"));
}

}  // namespace
}  // namespace boresight::sim
