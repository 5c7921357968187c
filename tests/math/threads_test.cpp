#include <gtest/gtest.h>
#include <tbb/parallel_for.h>

#include <memory>
#include <mutex>

namespace boresight {
namespace {

// Nothing in this program starts a std::thread, which would hide a build that lost its locks.
TEST(Threads, OfTbbShareLocksAndReferenceCounts) {
  constexpr int kTurns = 2'000'000;
  const auto one = std::make_shared<int>(1);
  std::mutex mutex;
  int sum = 0;
  tbb::parallel_for(0, kTurns, [&](int) {
    const std::shared_ptr<const int> copy = one;
    const std::scoped_lock lock(mutex);
    sum += *copy;
  });
  EXPECT_EQ(sum, kTurns);
  EXPECT_EQ(one.use_count(), 1);
}

}  // namespace
}  // namespace boresight
