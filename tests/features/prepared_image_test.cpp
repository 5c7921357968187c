#include "features/tracking/prepared_image.h"

#include "features/tracking/affine_patch.h"
#include "features/tracking/image_quality.h"
#include "targets/shared/contours.h"
#include "tests/support/matchers.h"
#include "tests/support/vector_widths.h"

namespace boresight::features {
namespace {

/// VGA, with squares of 40 px that are 100 grey levels apart.
cv::Mat blurred_squares(double blur_px, double noise) {
  cv::Mat1f image(480, 640);
  for (int y = 0; y < image.rows; ++y) {
    for (int x = 0; x < image.cols; ++x) image(y, x) = (x / 40 + y / 40) % 2 == 0 ? 70 : 170;
  }
  cv::GaussianBlur(image, image, {}, blur_px);
  cv::Mat1f grain(image.size());
  cv::RNG(1).fill(grain, cv::RNG::NORMAL, 0, noise);
  cv::Mat grey;
  cv::add(image, grain, grey, cv::noArray(), CV_8U);
  return grey;
}

TEST(ImageQuality, MeasuresBlurAndNoise) {
  for (const double blur : {1.0, 2.0})
    EXPECT_NEAR(estimate_blur(blurred_squares(blur, 1)), std::hypot(blur, 0.8), 0.15 * blur);
  for (const double noise : {2.0, 8.0})
    EXPECT_NEAR(estimate_noise(blurred_squares(2, noise)), noise, 0.15 * noise);
}

TEST(PreparedImage, IsHalvedOnlyIfBlurredOrNoisy) {
  EXPECT_EQ(prepare_image(blurred_squares(1, 2)).working_level, 0);
  EXPECT_EQ(prepare_image(blurred_squares(3, 2)).working_level, 1);
  EXPECT_EQ(prepare_image(blurred_squares(1, 10)).working_level, 1);
}

TEST(PreparedImage, KeepsALargeImagesPixelsInPlace) {
  for (const cv::Size size : {cv::Size(1281, 721), cv::Size(1920, 1080), cv::Size(3840, 2160)}) {
    cv::Mat image = cv::Mat::zeros(size, CV_8U);
    image(cv::Rect(100, 200, 601, 401)) = 200;
    const PreparedImage prepared = prepare_image(image);
    EXPECT_LT(prepared.levels[0].cols, 900);
    const cv::Moments moments =
        cv::moments(prepared.levels[0] - prepared.levels[0].at<uchar>(0, 0));
    const Vec2 centre = Vec2(moments.m10, moments.m01) / moments.m00;
    EXPECT_LT((prepared.to_camera(centre) - Vec2(400, 400)).norm(), 0.05) << size;
    EXPECT_LT((prepared.from_camera(prepared.to_camera(centre)) - centre).norm(), 1e-9);
  }
}

TEST(AffinePatch, FindsACornersApexAndIsNotMovedByBlur) {
  const Vec2 apex(79.5, 79.5);
  const AffinePatch beside = AffinePatch::cut(blurred_squares(0.7, 0), {82, 81}).value();
  EXPECT_LT((Vec2(82, 81) + beside.steadiest_point() - apex).norm(), 0.7);

  const AffinePatch patch = AffinePatch::cut(blurred_squares(0.7, 0), {80, 80}).value();
  const PatchWarp found = patch.align(blurred_squares(2.5, 0), {{81, 79.4}}).value();
  EXPECT_LT((found.pixel - Vec2(80, 80)).norm(), 0.15);
}

TEST(SamplePatch, IsExactOnARampUnderAnyWarp) {
  cv::Mat1b bytes(40, 50);
  for (int y = 0; y < bytes.rows; ++y) {
    for (int x = 0; x < bytes.cols; ++x) bytes(y, x) = 3 * x + 2 * y;
  }
  const cv::Mat1f floats = bytes;
  PatchWarp warp{{24.3, 19.6}};
  warp.shape << 1.2, 0.4, -0.3, 0.9;
  at_each_vector_width([&] {
    for (int radius = 1; radius < 8; ++radius) {
      const int side = 2 * radius + 1;
      std::vector<float> first(static_cast<std::size_t>(side) * side);
      std::vector<float> second = first;
      ASSERT_TRUE(sample_patch<uchar>(bytes, warp, radius, first.data()));
      ASSERT_TRUE(sample_patch<float>(floats, warp, radius, second.data()));
      for (int i = 0; i < side * side; ++i) {
        const auto [row, column] = std::div(i, side);
        const Vec2 place = warp.pixel + warp.shape * Vec2(column - radius, row - radius);
        ASSERT_NEAR(first[i], 3 * place.x() + 2 * place.y(), 1e-3);
        ASSERT_NEAR(second[i], first[i], 1e-3);
      }
    }
    EXPECT_FALSE(sample_patch<uchar>(bytes, warp, 16, nullptr));
  });
}

}  // namespace
}  // namespace boresight::features
