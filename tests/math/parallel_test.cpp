#include <gtest/gtest.h>

#include <stdexcept>
#include <vector>

#include "math/parallel/loops.h"

namespace boresight::inline math {
namespace {

TEST(ParallelLoops, VisitEachIndexOnce) {
  for (const int count : {0, 1, 2, 255, 256, 257, 10'001}) {
    std::vector<int> visits(count);
    parallel_for(count, [&](int index) { ++visits.at(index); });
    parallel_for_each(visits, [](int& own) { own *= 2; });
    parallel_for(count, 7, [&](int index) { ++visits.at(index); });
    for (int i = 0; i < count; ++i) ASSERT_EQ(visits[i], i % 7 == 0 ? 3 : 2) << i;
  }
  parallel_for(-1, [](int) { ADD_FAILURE(); });
}

TEST(ParallelLoops, PassOnAnException) {
  EXPECT_THROW(parallel_invoke([] { throw std::range_error("first"); }, [] {}), std::range_error);
  EXPECT_THROW(parallel_invoke([] {}, [] { throw std::range_error("second"); }), std::range_error);
}

}  // namespace
}  // namespace boresight::inline math
