#include <algorithm>
#include <cstdint>
#include <utility>

#include <array>
#include "features/tracking/affine_patch.h"
#include "math/vectors.h"

namespace boresight::features {
namespace {

/// Each of N pixels, moved towards its right neighbour by a fraction.
template <int N, class Pixel>
Lanes<float, N> interpolate_along_rows(const Pixel* pixels, const Lanes<int, N>& places,
                                       const Lanes<float, N>& fraction) {
  using Floats = Lanes<float, N>;
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    Floats left;
    Floats right;
    if constexpr (sizeof(Pixel) == 1) {
      const auto pair_at = [&](int place) { return pixels[place] | (pixels + place)[1] << 8; };
      const Lanes<int, N> pairs{pair_at(places[I])...};
      left = __builtin_convertvector(pairs & 0xFF, Floats);
      right = __builtin_convertvector(pairs >> 8, Floats);
    } else {
      left = Floats{pixels[places[I]]...};
      right = Floats{pixels[places[I] + 1]...};
    }
    return left + fraction * (right - left);
  }
  (std::make_integer_sequence<int, N>());
}

}  // namespace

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
      const Ints left = __builtin_convertvector(x, Ints);
      const Ints top = __builtin_convertvector(y, Ints);
      const Ints places = top * stride + left;
      const Floats across = x - __builtin_convertvector(left, Floats);
      const Floats upper = interpolate_along_rows<N>(pixels, places, across);
      const Floats lower = interpolate_along_rows<N>(pixels + stride, places, across);
      store_lanes(out + first,
                  upper + (y - __builtin_convertvector(top, Floats)) * (lower - upper));
    }
  });
  return true;
}

template bool sample_patch<std::uint8_t>(const cv::Mat&, const PatchWarp&, int, float*);
template bool sample_patch<float>(const cv::Mat&, const PatchWarp&, int, float*);

}  // namespace boresight::features
