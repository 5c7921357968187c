#pragma once

#include <cstdint>
#include <type_traits>
#include <utility>

#include "math/vectors.h"

namespace boresight::inline math {

/// Each of N pixels, moved towards its right neighbour by a fraction.
template <int N, class Pixel>
Lanes<float, N> interpolate_along_rows(const Pixel* pixels, const Lanes<int, N>& places,
                                       const Lanes<float, N>& fraction) {
  using Floats = Lanes<float, N>;
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    Floats left;
    Floats right;
    if constexpr (std::is_same_v<Pixel, std::uint8_t>) {
      const auto pair_at = [&](int place) { return pixels[place] | (pixels + place)[1] << 8; };
      const Lanes<int, N> pairs{pair_at(places[I])...};
      left = __builtin_convertvector(pairs & 0xFF, Floats);
      right = __builtin_convertvector(pairs >> 8, Floats);
    } else {
      left = Floats{static_cast<float>(pixels[places[I]])...};
      right = Floats{static_cast<float>(pixels[places[I] + 1])...};
    }
    return left + fraction * (right - left);
  }
  (std::make_integer_sequence<int, N>());
}

/// An image, whose rows lie `stride` pixels apart, at N points. Each must have a pixel to its right
/// and one below it. For use in with_lanes().
template <int N, class Pixel>
Lanes<float, N> bilinear(const Pixel* pixels, int stride, const Lanes<float, N>& x,
                         const Lanes<float, N>& y) {
  using Floats = Lanes<float, N>;
  using Ints = Lanes<int, N>;
  const Ints left = __builtin_convertvector(x, Ints);
  const Ints top = __builtin_convertvector(y, Ints);
  const Ints places = top * stride + left;
  const Floats across = x - __builtin_convertvector(left, Floats);
  const Floats upper = interpolate_along_rows<N>(pixels, places, across);
  const Floats lower = interpolate_along_rows<N>(pixels + stride, places, across);
  return upper + (y - __builtin_convertvector(top, Floats)) * (lower - upper);
}

}  // namespace boresight::inline math
