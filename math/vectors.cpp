#include "math/vectors.h"

namespace boresight::inline math {
namespace {

int processor_vector_bytes() noexcept {
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") ? 64 : 32;
#endif
  return 16;
}

}  // namespace

std::atomic<int> vector_bytes = processor_vector_bytes();

}  // namespace boresight::inline math
