#include "targets/lattice/grey_image.h"

#include <gtest/gtest.h>

#include <cmath>
#include <opencv2/imgproc.hpp>

#include "tests/support/numeric.h"
#include "tests/support/vector_widths.h"

namespace boresight::targets {
namespace {

/// The image is cut from a larger one, so that its rows are not contiguous.
void check_many_points(int type, double white) {
  cv::Mat whole(40, 50, type);
  cv::RNG(1).fill(whole, cv::RNG::UNIFORM, 0, white);
  const cv::Mat image = whole(cv::Rect(3, 2, 37, 23));
  cv::Mat1f floats;
  image.convertTo(floats, CV_32F);
  RandomValues random;
  std::array<float, 200> x{NAN, INFINITY, 36, -1e30F};
  std::array<float, 200> y{1, NAN, 22, -INFINITY};
  for (std::size_t i = 4; i < x.size(); ++i) {
    x[i] = static_cast<float>(random.uniform(-3, 40));
    y[i] = static_cast<float>(random.uniform(-3, 26));
  }
  const std::array<float, 200> values = GreyImage(image).at(x, y);
  EXPECT_TRUE(std::isfinite(values[0] + values[1]));
  for (std::size_t i = 2; i < x.size(); ++i) {
    cv::Mat1f expected;
    cv::getRectSubPix(floats, {1, 1},
                      {std::clamp(x[i], 0.0F, 36.0F), std::clamp(y[i], 0.0F, 22.0F)}, expected);
    EXPECT_NEAR(values[i], expected(0, 0), 1e-4 * white) << i;
  }
}

TEST(GreyImage, InterpolatesManyPointsAsOpenCvDoesAndStaysWithinItsBorder) {
  at_each_vector_width([] {
    check_many_points(CV_8UC1, 256);
    check_many_points(CV_16UC1, 65536);
  });
}

}  // namespace
}  // namespace boresight::targets
