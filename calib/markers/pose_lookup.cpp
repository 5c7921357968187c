#include "calib/markers/pose_lookup.h"

#include <algorithm>

#include "math/statistics.h"

namespace boresight::calib {

PoseLookup::PoseLookup(PoseTrack track) : track_(std::move(track)) {
  std::vector<double> intervals;
  for (std::size_t i = 1; i < track_.poses.size(); ++i)
    intervals.push_back(to_seconds(track_.poses[i].stamp - track_.poses[i - 1].stamp));
  period_ = to_nanoseconds(median(intervals));
}

std::optional<Pose> PoseLookup::at(Stamp stamp) const {
  constexpr Stamp kGapPeriods = 3;
  const std::vector<StampedPose>& poses = track_.poses;
  const auto after = std::ranges::lower_bound(poses, stamp, {}, &StampedPose::stamp);
  if (after == poses.end()) return std::nullopt;
  if (after->stamp == stamp) return after->pose;
  if (!track_.timed || after == poses.begin()) return std::nullopt;
  const StampedPose& before = after[-1];
  if (after->stamp - before.stamp > kGapPeriods * period_) return std::nullopt;
  return interpolate(before.pose, after->pose,
                     to_seconds(stamp - before.stamp) / to_seconds(after->stamp - before.stamp));
}

Vec6 PoseLookup::rate_at(Stamp stamp) const {
  // From further off than the pose itself is interpolated from, so that the two share no noise.
  constexpr Stamp kLeastReach = 20'000'000;
  const Stamp reach = std::max(kLeastReach, 2 * period_);
  const std::optional<Pose> earlier = at(stamp - reach);
  const std::optional<Pose> later = at(stamp + reach);
  if (!track_.timed || !earlier || !later) return Vec6::Zero();
  return later->minus(*earlier) / to_seconds(2 * reach);
}

}  // namespace boresight::calib
