#pragma once

#include <cmath>
#include <cstdint>
#include <opencv2/core/mat.hpp>
#include <string_view>

namespace boresight::io {

/// An image as a camera's driver gave it.
struct RawPixels {
  std::int64_t width = 0;
  std::int64_t height = 0;
  std::int64_t row_bytes = 0;  ///< With any padding.
  std::string_view encoding;   ///< As ROS names it: "mono8", "bayer_rggb8", "yuv422".
  bool is_big_endian = false;
  std::string_view bytes;
};

/// Grey CV_8UC1, CV_16UC1 or CV_32FC1, with pixels of its own. Throws Malformed.
cv::Mat grey_image(const RawPixels& pixels);

/// The values that a camera's CV_32FC1 images hold, such as a thermal camera's temperatures.
struct FloatRange {
  double low = INFINITY;
  double high = -INFINITY;

  void add(const cv::Mat& image);
  /// One scale serves every image, so that brightness does not change with what is in view. The
  /// range takes the middle third of the 16 bits, which leaves room for warmer and colder scenes.
  cv::Mat to_16_bits(const cv::Mat& image) const;
};

cv::Mat demosaic_if_bayer(const cv::Mat& image, std::string_view encoding);

}  // namespace boresight::io
