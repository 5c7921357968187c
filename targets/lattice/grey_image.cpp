#include "targets/lattice/grey_image.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "math/bilinear.h"

namespace boresight::targets {
namespace {

constexpr int kMinImageSide = 16;  // Pixels.
constexpr int kMinLevelSide = 64;

/// In blocks of a fixed length, which the compiler turns into vector instructions.
template <class Pixel>
void convert(const Pixel* __restrict in, int count, float* __restrict out) {
  constexpr int kBlock = 16;
  int done = 0;
  for (; done + kBlock <= count; done += kBlock) {
    for (int i = 0; i < kBlock; ++i) out[done + i] = in[done + i];
  }
  for (; done < count; ++done) out[done] = in[done];
}

}  // namespace

GreyImage::GreyImage(const cv::Mat& grey)
    : data_(grey.data),
      step_(grey.step),
      size_{grey.cols, grey.rows},
      is_16_bit_(grey.depth() == CV_16U) {}

template <class Pixel>
float GreyImage::interpolate(const Vec2& pixel) const {
  // In this order min and max also turn a NaN into a place in the image.
  const double x = std::max(0.0, std::min(pixel.x(), size_.width - 1.001));
  const double y = std::max(0.0, std::min(pixel.y(), size_.height - 1.001));
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const Pixel* above = row<Pixel>(top) + left;
  const Pixel* below = row<Pixel>(top + 1) + left;
  const double upper = above[0] + (x - left) * (above[1] - above[0]);
  const double lower = below[0] + (x - left) * (below[1] - below[0]);
  return static_cast<float>(upper + (y - top) * (lower - upper));
}

float GreyImage::at(const Vec2& pixel) const {
  return is_16_bit_ ? interpolate<std::uint16_t>(pixel) : interpolate<std::uint8_t>(pixel);
}

template <class Pixel>
void GreyImage::interpolate(const float* x, const float* y, int count, float* out) const {
  const float last_x = std::nextafter(static_cast<float>(size_.width - 1), 0.0F);
  const float last_y = std::nextafter(static_cast<float>(size_.height - 1), 0.0F);
  with_lanes<float>([&]<int N>() {
    const auto clamped = [](const float* values, float last) {
      const Lanes<float, N> own = load_lanes<N>(values);
      const Lanes<float, N> below = own < last ? own : last;
      return below > 0 ? below : 0;
    };
    for (int i = 0; i < count; i += N)
      store_lanes(out + i, bilinear<N>(row<Pixel>(0), static_cast<int>(step_ / sizeof(Pixel)),
                                       clamped(x + i, last_x), clamped(y + i, last_y)));
  });
}
template void GreyImage::interpolate<std::uint8_t>(const float*, const float*, int, float*) const;
template void GreyImage::interpolate<std::uint16_t>(const float*, const float*, int, float*) const;

template <class Pixel>
void GreyImage::copy(const PixelBox& box, float* out, int stride) const {
  const bool inside = box.left >= 0 && box.left + box.width <= size_.width;
  for (int y = 0; y < box.height; ++y, out += stride) {
    const Pixel* in = row<Pixel>(std::clamp(box.top + y, 0, size_.height - 1));
    if (inside) {
      convert(in + box.left, box.width, out);
    } else {
      for (int x = 0; x < box.width; ++x) out[x] = in[std::clamp(box.left + x, 0, size_.width - 1)];
    }
  }
}

void GreyImage::read(const PixelBox& box, float* out, int stride) const {
  is_16_bit_ ? copy<std::uint16_t>(box, out, stride) : copy<std::uint8_t>(box, out, stride);
}

void Pyramid::reset(const cv::Mat& grey) {
  if (!grey.empty() && grey.type() != CV_8UC1 && grey.type() != CV_16UC1) {
    throw Error("", "the image is not grey with 8 or 16 bits", "Convert it to one such channel");
  }
  images_[0] = grey;
  made_ = 1;
  const int side = std::min(grey.rows, grey.cols);
  levels_ = side >= kMinImageSide ? 1 : 0;
  while (levels_ < std::ssize(images_) && (side >> levels_) >= kMinLevelSide) ++levels_;
}

GreyImage Pyramid::level(int index) {
  for (; made_ <= index; ++made_) cv::pyrDown(images_[made_ - 1], images_[made_]);
  return GreyImage(images_[index]);
}

}  // namespace boresight::targets
