#include "vio/estimators/direct/intensity_image.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <opencv2/imgproc.hpp>
#include <optional>

#include "features/tracking/prepared_image.h"
#include "math/statistics.h"

namespace boresight::vio {

namespace {

/// Pixels. In a larger image a patch spans under a degree, which is less than a moving camera's
/// blur.
constexpr int kLargestSide = 900;

/// From second differences down the columns, which stripes do not enter.
double pixel_noise(const cv::Mat& image) {
  constexpr double kRounding = 0.3;
  std::vector<double> sizes;
  for (int y = 1; y + 1 < image.rows; y += 11) {
    for (int x = 0; x < image.cols; x += 13)
      sizes.push_back(std::abs(image.at<float>(y - 1, x) - 2 * image.at<float>(y, x) +
                               image.at<float>(y + 1, x)));
  }
  return std::max(kRounding, mad_sigma(sizes) / std::sqrt(6.0));
}

template <class Count>
cv::Mat looked_up(const cv::Mat& image, const std::vector<float>& table) {
  cv::Mat result(image.size(), CV_32F);
  for (int y = 0; y < image.rows; ++y) {
    for (int x = 0; x < image.cols; ++x)
      result.at<float>(y, x) =
          table[std::min<std::size_t>(image.at<Count>(y, x), table.size() - 1)];
  }
  return result;
}

}  // namespace

IntensityReader::IntensityReader(const Camera& camera) {
  constexpr double kDarkest = 0.25;  // Beyond this, the gain would make texture of the noise.
  if (const std::optional<InverseResponse>& response = camera.photometry.response) {
    for (int count = 0; count <= std::min(response->full_scale, 65535.0); ++count)
      light_.push_back(static_cast<float>(response->at(count)));
  }
  if (!camera.photometry.vignette) return;
  gains_.create(camera.size.height, camera.size.width, CV_32F);
  for (int y = 0; y < gains_.rows; ++y) {
    for (int x = 0; x < gains_.cols; ++x)
      gains_.at<float>(y, x) =
          static_cast<float>(1 / std::max(kDarkest, camera.photometry.vignette->at(Vec2(x, y))));
  }
}

IntensityImage IntensityReader::read(const cv::Mat& image) const {
  IntensityImage result{.is_16_bit = image.depth() == CV_16U};
  cv::Mat light = image;
  // A response that was measured at another bit depth is of no use.
  if (!light_.empty() && (light_.size() > 256) == result.is_16_bit) {
    light = result.is_16_bit ? looked_up<std::uint16_t>(image, light_)
                             : looked_up<std::uint8_t>(image, light_);
  }
  if (!gains_.empty()) {
    cv::Mat lit;
    cv::multiply(light, gains_, lit, 1, CV_32F);
    light = lit;
  }
  for (; std::max(light.cols, light.rows) > kLargestSide; result.reduction *= 2) {
    cv::Mat halved;
    cv::pyrDown(light, halved);
    light = halved;
  }
  light.convertTo(result.levels[0], CV_32F);
  result.noise = pixel_noise(result.levels[0]);
  for (std::size_t i = 1; i < result.levels.size(); ++i)
    cv::pyrDown(result.levels[i - 1], result.levels[i]);
  return result;
}

std::vector<Vec2> detect_patches(const IntensityImage& image, std::vector<Vec2> taken, int count) {
  constexpr double kWeakest = 3;  // In noise squared. Noise alone peaks at a tenth of this.
  for (Vec2& pixel : taken) pixel /= image.reduction;
  std::vector<Vec2> corners = features::detect_corners(
      image.levels[1], {static_cast<float>(kWeakest * square(image.noise)), 10, 5, 25}, taken,
      count);
  for (Vec2& pixel : corners) pixel *= image.reduction;
  return corners;
}

}  // namespace boresight::vio
