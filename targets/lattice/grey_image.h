#pragma once

#include <array>
#include <cstdint>
#include <opencv2/core/mat.hpp>

#include "models/observations.h"

namespace boresight::targets {

/// A block of pixels, which may reach outside the image.
struct PixelBox {
  int left = 0;
  int top = 0;
  int width = 0;
  int height = 0;
};

/// A view of an 8- or 16-bit image that reads it as floats. The border repeats outwards.
class GreyImage {
 public:
  explicit GreyImage(const cv::Mat& grey);

  const ImageSize& size() const { return size_; }
  /// Bilinear.
  float at(const Vec2& pixel) const;
  /// The same at many points, which is several times quicker for each.
  template <std::size_t Count>
  std::array<float, Count> at(const std::array<float, Count>& x,
                              const std::array<float, Count>& y) const {
    static_assert(Count % 8 == 0, "The points must fill whole vectors.");
    std::array<float, Count> values;
    is_16_bit_ ? interpolate<std::uint16_t>(x.data(), y.data(), Count, values.data())
               : interpolate<std::uint8_t>(x.data(), y.data(), Count, values.data());
    return values;
  }
  /// Writes the box's rows `stride` floats apart.
  void read(const PixelBox& box, float* out, int stride) const;

 private:
  template <class Pixel>
  const Pixel* row(int y) const {
    return reinterpret_cast<const Pixel*>(data_ + static_cast<std::size_t>(y) * step_);
  }
  template <class Pixel>
  float interpolate(const Vec2& pixel) const;
  template <class Pixel>
  void interpolate(const float* x, const float* y, int count, float* out) const;
  template <class Pixel>
  void copy(const PixelBox& box, float* out, int stride) const;

  const std::uint8_t* data_;
  std::size_t step_;
  ImageSize size_;
  bool is_16_bit_;
};

/// An image and its halvings, each made when first asked for.
/// Pixel p of level n lies at p * scale(n) in the image.
class Pyramid {
 public:
  explicit Pyramid(const cv::Mat& grey = {}) { reset(grey); }
  /// A copy would share the buffers.
  Pyramid(const Pyramid&) = delete;

  /// Shares the image's pixels. Throws Error unless it is CV_8UC1 or CV_16UC1.
  void reset(const cv::Mat& grey);
  /// 0 for an image too small to hold a board.
  int levels() const { return levels_; }
  GreyImage level(int index);
  static double scale(int index) { return 1 << index; }

 private:
  std::array<cv::Mat, 8> images_;
  int levels_ = 0;
  int made_ = 0;
};

}  // namespace boresight::targets
