#pragma once

#include <atomic>
#include <cstring>
#include <type_traits>

// Eigen picks its instructions when compiled, and a package must run on any x86-64. So the hottest
// loops are compiled for each width of vector, and one is chosen at run time.

namespace boresight::inline math {

/// The widest vectors in use, in bytes: at first the processor's. It may be lowered, to 32 or 16.
extern std::atomic<int> vector_bytes;

template <class Scalar, int Count>
struct LanesOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from such an alias.
  typedef Scalar Type __attribute__((vector_size(Count * sizeof(Scalar))));
};
/// Numbers that one instruction works on. They add and multiply lane by lane.
template <class Scalar, int Count>
using Lanes = typename LanesOf<Scalar, Count>::Type;

template <int Count, class Scalar>
Lanes<Scalar, Count> load_lanes(const Scalar* values) {
  Lanes<Scalar, Count> lanes;
  std::memcpy(&lanes, values, sizeof lanes);
  return lanes;
}

template <class Scalar, class Vector>
void store_lanes(Scalar* values, const Vector& lanes) {
  std::memcpy(values, &lanes, sizeof lanes);
}

/// 0, 1, 2 and so on.
template <class Scalar, int Count>
Lanes<Scalar, Count> lane_numbers() {
  static constexpr Scalar kNumbers[]{0, 1, 2, 3, 4, 5, 6, 7};
  static_assert(Count <= std::extent_v<decltype(kNumbers)>);
  return load_lanes<Count>(kNumbers);
}

template <class Scalar, int Count>
Scalar sum_of_lanes(const Lanes<Scalar, Count>& lanes) {
  if constexpr (Count == 2) {
    return lanes[0] + lanes[1];
  } else {
    Lanes<Scalar, Count / 2> halves[2];
    std::memcpy(halves, &lanes, sizeof lanes);
    return sum_of_lanes<Scalar, Count / 2>(halves[0] + halves[1]);
  }
}

namespace compiled_for {

template <int Count, class Kernel>
[[gnu::flatten]] auto any_processor(const Kernel& kernel) {
  return kernel.template operator()<Count>();
}

#ifdef __x86_64__
template <int Count, class Kernel>
[[gnu::flatten, gnu::target("avx2,fma")]] auto avx2(const Kernel& kernel) {
  return kernel.template operator()<Count>();
}

template <int Count, class Kernel>
[[gnu::flatten, gnu::target("avx2,fma,avx512f,avx512vl")]] auto avx512(const Kernel& kernel) {
  return kernel.template operator()<Count>();
}
#endif

}  // namespace compiled_for

/// Calls `[&]<int Count>() {...}` with as many lanes of Scalar as the processor has, up to `Most`.
/// All that the kernel calls is compiled into it, once for each width.
template <class Scalar, int Most = 8, class Kernel>
auto with_lanes(const Kernel& kernel) {
  constexpr int kFewest = 16 / sizeof(Scalar);
#ifdef __x86_64__
  const int bytes = vector_bytes.load(std::memory_order_relaxed);
  if constexpr (4 * kFewest <= Most) {
    if (bytes >= 64) return compiled_for::avx512<4 * kFewest>(kernel);
  }
  if (bytes >= 32) return compiled_for::avx2<2 * kFewest>(kernel);
#endif
  return compiled_for::any_processor<kFewest>(kernel);
}

/// out += in
template <int Count>
void add_in_lanes(double* out, const double* in, int size) {
  int i = 0;
  for (; i + Count <= size; i += Count)
    store_lanes(out + i, load_lanes<Count>(out + i) + load_lanes<Count>(in + i));
  if constexpr (Count > 2) {
    add_in_lanes<Count / 2>(out + i, in + i, size - i);
  } else if (i < size) {
    out[i] += in[i];
  }
}

}  // namespace boresight::inline math
