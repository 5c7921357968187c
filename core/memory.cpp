#include "core/memory.h"

#include <malloc.h>

#include <atomic>

namespace boresight::inline core {
namespace {

constexpr int kMegabyte = 1 << 20;

/// A program that only uses the library keeps its own settings.
std::atomic<bool> heap_is_ours = false;

}  // namespace

void keep_freed_memory() {
  heap_is_ours = true;
  mallopt(M_MMAP_THRESHOLD, 32 * kMegabyte);
  mallopt(M_TRIM_THRESHOLD, 64 * kMegabyte);
  mallopt(M_TOP_PAD, 8 * kMegabyte);
}

void return_free_memory() {
  // malloc_trim() leaves the top of every heap but the first, which only this setting limits.
  if (heap_is_ours) mallopt(M_TRIM_THRESHOLD, 16 * kMegabyte);
  malloc_trim(0);
}

}  // namespace boresight::inline core
