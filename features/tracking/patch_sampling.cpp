#include <algorithm>
#include <array>
#include <cstdint>

#include "features/tracking/affine_patch.h"
#include "math/bilinear.h"

namespace boresight::features {

template <class Pixel>
bool sample_patch(const cv::Mat& image, const PatchWarp& warp, int radius, float* out) {
  const Mat2& shape = warp.shape;
  const Vec2 reach = radius * (shape.col(0).cwiseAbs() + shape.col(1).cwiseAbs());
  const Vec2 last(image.cols - 1.01, image.rows - 1.01);
  if (!((warp.pixel - reach).minCoeff() > 0.01 && (last - warp.pixel - reach).minCoeff() > 0))
    return false;
  const auto stride = static_cast<int>(image.step / sizeof(Pixel));
  const auto* const pixels = image.ptr<Pixel>();
  const int side = 2 * radius + 1;
  const auto single = [](double value) { return static_cast<float>(value); };
  const Vec2 corner = warp.pixel - radius * (shape.col(0) + shape.col(1));
  const std::array x_from{single(corner.x()), single(shape(0, 0)), single(shape(0, 1))};
  const std::array y_from{single(corner.y()), single(shape(1, 0)), single(shape(1, 1))};
  with_lanes<float>([=]<int N>() {
    using Floats = Lanes<float, N>;
    using Ints = Lanes<int, N>;
    for (int next = 0; next < side * side; next += N) {
      const int first = std::min(next, side * side - N);  // The last ones overlap those before.
      const Floats index = lane_numbers<float, N>() + single(first);
      const Ints whole_row = __builtin_convertvector((index + 0.5F) * single(1.0 / side), Ints);
      const Floats row = __builtin_convertvector(whole_row, Floats);
      const Floats column = index - row * single(side);
      const Floats x = x_from[0] + (x_from[1] * column + x_from[2] * row);
      const Floats y = y_from[0] + (y_from[1] * column + y_from[2] * row);
      store_lanes(out + first, bilinear<N>(pixels, stride, x, y));
    }
  });
  return true;
}

template bool sample_patch<std::uint8_t>(const cv::Mat&, const PatchWarp&, int, float*);
template bool sample_patch<float>(const cv::Mat&, const PatchWarp&, int, float*);

}  // namespace boresight::features
