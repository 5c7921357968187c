#include <gmock/gmock.h>

#include <functional>

#include "calib/characterise/timing/stream_timing.h"
#include "tests/support/numeric.h"

namespace boresight::calib {
namespace {

std::vector<Stamp> stamps_at(int count, const std::function<double(int)>& seconds) {
  std::vector<Stamp> stamps(count);
  for (int i = 0; i < count; ++i)
    stamps[i] = 1'700'000'000'000'000'000 + to_nanoseconds(seconds(i));
  return stamps;
}

TEST(Timing, RateJitterAndLossesAreThoseOfTheClock) {
  RandomValues random;
  for (int trial = 0; trial < 40; ++trial) {
    const double period = 1 / random.uniform(10, 1000);
    const double jitter = period * random.uniform(0.001, 0.08);
    const double loss = trial % 2 == 0 ? 0 : random.uniform(0, 0.25);
    std::vector<Stamp> stamps =
        stamps_at(2000, [&](int i) { return period * i + random.normal(jitter); });
    std::size_t lost = 0;
    for (std::size_t i = stamps.size() - 2; i > 0; --i) {
      if (random.uniform(0, 1) >= loss) continue;
      stamps.erase(stamps.begin() + static_cast<std::ptrdiff_t>(i));
      ++lost;
    }
    const StreamTiming timing = find_timing(stamps);
    EXPECT_EQ(timing.missing(), lost) << trial;
    EXPECT_NEAR(timing.rate_hz * period, 1, 1e-4) << trial;
    EXPECT_NEAR(timing.jitter / jitter, 1, 0.1) << trial;
  }
}

TEST(Timing, ARateThatFollowsTheExposureIsNoJitter) {
  RandomValues random;
  const StreamTiming timing = find_timing(stamps_at(
      1500, [&](int i) { return 0.023 * i + 0.1 * std::sin(i / 50.0) + random.normal(2e-4); }));
  EXPECT_NEAR(timing.jitter, 2e-4, 3e-5);
  EXPECT_EQ(timing.missing(), 0);
}

TEST(Timing, ALateFrameIsNoDropAndSnapshotsHaveNone) {
  RandomValues random;
  std::vector<Stamp> steady = stamps_at(200, [](int i) { return 0.05 * i + (i == 99 ? 0.04 : 0); });
  const std::vector<Stamp> snapshots =
      stamps_at(200, [&](int i) { return 3 * i + random.uniform(0, 2.5); });
  EXPECT_THAT(diagnose_camera_timing("cam0", find_timing(steady)), testing::IsEmpty());
  EXPECT_THAT(diagnose_camera_timing("cam0", find_timing(snapshots)), testing::IsEmpty());
  steady.erase(steady.begin() + 50, steady.begin() + 70);
  const Finding drops = diagnose_camera_timing("cam0", find_timing(steady)).at(0);
  EXPECT_EQ(drops.severity, Severity::kWarn);
  EXPECT_THAT(drops.message, testing::HasSubstr("20 frames"));
  EXPECT_NEAR(find_timing(steady).longest_gap(), 1.05, 1e-9);
}

TEST(Timing, BurstsKeepTheTrueRateAndLoseNothing) {
  for (const int size : {2, 4, 10, 32}) {
    const StreamTiming timing = find_timing(
        stamps_at(3200, [&](int i) { return 0.005 * (i - i % size) + 2e-5 * (i % size); }));
    EXPECT_EQ(timing.pattern, StreamTiming::Pattern::kBursts) << size;
    EXPECT_NEAR(timing.burst_size, size, 0.1);
    EXPECT_NEAR(timing.rate_hz, 200, 2);
    EXPECT_EQ(timing.missing(), 0);
  }
}

TEST(Timing, AsynchronyTellsATriggerFromAFreeClock) {
  RandomValues random;
  const std::vector<Stamp> first = stamps_at(1000, [](int i) { return 0.05 * i; });
  for (const double lag : {0.0, -0.003, 0.025}) {
    const Asynchrony found = find_asynchrony(
        stamps_at(1000, [&](int i) { return 0.05 * i + lag + random.normal(1e-4); }), first);
    EXPECT_NEAR(std::remainder(found.offset - lag, 0.05), 0, 1e-4);
    EXPECT_TRUE(found.is_locked) << lag;
  }
  EXPECT_FALSE(
      find_asynchrony(stamps_at(1000, [](int i) { return 0.05002 * i; }), first).is_locked);
  EXPECT_EQ(find_asynchrony(stamps_at(10, [](int i) { return 100 + i; }), first).count, 0);
}

}  // namespace
}  // namespace boresight::calib
