#include "math/parallel/loops.h"

#include <tbb/parallel_for.h>

namespace boresight::inline math {

void run_in_parallel(std::size_t count, ErasedWork call, const void* work) {
  constexpr std::size_t kMostTasks = 256;  // Enough to keep many threads busy to the end.
  using Indices = tbb::blocked_range<std::size_t>;
  const auto run = [=](const Indices& indices) {
    for (std::size_t i = indices.begin(); i < indices.end(); ++i) call(work, i);
  };
  tbb::parallel_for(Indices(0, count, 1 + count / kMostTasks), run, tbb::simple_partitioner());
}

}  // namespace boresight::inline math
