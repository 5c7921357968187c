#include "vio/integrity.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace boresight {

namespace {

/// The long gaps between the steps that `counts`.
std::vector<TimeSpan> gaps_between(std::span<const OdometryStep> steps,
                                   const std::function<bool(const OdometryStep&)>& counts) {
  constexpr double kShortest = 0.75;  // Seconds. Keyframes may be half a second apart.
  std::vector<TimeSpan> gaps;
  Stamp last = steps.front().stamp;
  for (const OdometryStep& step : steps) {
    if (!counts(step) && &step != &steps.back()) continue;
    if (to_seconds(step.stamp - last) > kShortest) gaps.push_back({last, step.stamp});
    last = step.stamp;
  }
  return gaps;
}

}  // namespace

Integrity integrity_of(const Odometry& odometry) {
  constexpr int kFewest = 3;  // Features.
  Integrity integrity;
  if (odometry.steps.empty()) return integrity;
  for (std::size_t camera = 0; camera < odometry.steps.front().used.size(); ++camera) {
    integrity.blind.push_back(gaps_between(
        odometry.steps, [&](const OdometryStep& step) { return step.used[camera] >= kFewest; }));
  }
  integrity.unaided = gaps_between(odometry.steps, [&](const OdometryStep& step) {
    return std::ranges::max(step.used) >= kFewest;
  });
  return integrity;
}

}  // namespace boresight
