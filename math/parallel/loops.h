#pragma once

#include <cstddef>
#include <iterator>

// TBB's loops, compiled once. Each call of its own templates would add a tenth of a second to the
// build. An exception in any thread is thrown again by the call.

namespace boresight::inline math {

using ErasedWork = void (*)(const void* work, std::size_t index);
void run_in_parallel(std::size_t count, ErasedWork call, const void* work);

/// Calls work(index) for each index below `count`, on any thread and in any order.
template <class Index, class Work>
void parallel_for(Index count, const Work& work) {
  const ErasedWork call = [](const void* own, std::size_t index) {
    (*static_cast<const Work*>(own))(static_cast<Index>(index));
  };
  if (count > 0) run_in_parallel(static_cast<std::size_t>(count), call, &work);
}

/// The same for each multiple of `step` below `end`.
template <class Work>
void parallel_for(int end, int step, const Work& work) {
  parallel_for((end + step - 1) / step, [&](int index) { work(index * step); });
}

template <class Items, class Work>
void parallel_for_each(Items& items, const Work& work) {
  parallel_for(std::size(items), [&](std::size_t index) { work(items[index]); });
}

/// The calling thread begins with `second`.
template <class First, class Second>
void parallel_invoke(const First& first, const Second& second) {
  parallel_for(2, [&](int index) { index == 0 ? second() : first(); });
}

}  // namespace boresight::inline math
