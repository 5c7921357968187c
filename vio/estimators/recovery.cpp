#include "vio/estimators/recovery.h"

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "core/catalogue/odometry.h"
#include "math/lie/so3.h"
#include "vio/shared/health.h"
#include "vio/shared/integrity.h"

namespace boresight::vio {
namespace {

constexpr struct RecoveryOptions {
  /// Seconds after a gap in which a divergence is put down to it: a window of one second to use
  /// the new tracks, and three in which rejections are counted, with one to spare.
  double aftermath = 5;
  /// Seconds from a loss to a restart, at least. It doubles while parts fail within `aftermath`,
  /// which bounds the time that is spent on a calibration under which nothing holds.
  double pause = 1;
} kRecovery;

/// The spans in which no camera followed enough features, or the IMU gave no samples.
std::vector<TimeSpan> gaps_in_the_data(const OdometryInput& input) {
  std::vector<TimeSpan> gaps;
  std::optional<Stamp> last_seen;
  Stamp now = 0;
  for (const FrameSet& set : features::schedule_frames(input.rig, input.tracks)) {
    now = input.time_of(set.front());
    int followed = 0;
    for (const FrameIndex at : set) {
      if (at.frame == 0) continue;
      for_common_features(input.frame({at.camera, at.frame - 1}), input.frame(at),
                          [&](const Feature&, const Feature&) { ++followed; });
    }
    if (!last_seen) last_seen = now;
    if (rules::kPoorTracking.if_below(followed)) continue;
    gaps.push_back({*last_seen, now});
    last_seen = now;
  }
  gaps.push_back({last_seen.value_or(now), now});
  std::erase_if(gaps,
                [](const TimeSpan& gap) { return !rules::kNoVision.if_above(gap.seconds()); });
  for (std::size_t i = 1; i < input.samples.size(); ++i) {
    const TimeSpan gap{input.samples[i - 1].stamp, input.samples[i].stamp};
    if (gap.seconds() >= kMaxImuGap) gaps.push_back(gap);
  }
  std::ranges::sort(gaps, {}, &TimeSpan::from);
  return gaps;
}

/// The first gap that a part met shortly before it diverged.
std::optional<TimeSpan> excuse_for(const Odometry& part, std::span<const TimeSpan> gaps) {
  const Stamp end = part.steps.back().stamp;
  const Stamp earliest =
      std::max(part.steps.front().stamp, end - to_nanoseconds(kRecovery.aftermath));
  for (const TimeSpan& gap : gaps) {
    if (gap.from < end && gap.to > earliest) return gap;
  }
  return std::nullopt;
}

void drop_after(Odometry& part, Stamp stamp) {
  std::erase_if(part.steps, [&](const OdometryStep& step) { return step.stamp > stamp; });
  PoseTrack& track = part.trajectory;
  std::erase_if(track.poses, [&](const StampedPose& at) { return at.stamp > stamp; });
  track.covariances.resize(std::min(track.covariances.size(), track.poses.size()));
}

Odometry run_from(const Estimator& estimator, const OdometryInput& input, Stamp from,
                  const Progress& progress) {
  std::vector<FeatureTracks> rest;
  for (std::size_t i = 0; i < input.tracks.size(); ++i) {
    const FeatureTracks& frames = input.tracks[i];
    const Stamp first = from - to_nanoseconds(input.rig.cameras[i].timeshift);
    rest.emplace_back(std::ranges::lower_bound(frames, first, {}, &FeatureFrame::stamp),
                      frames.end());
  }
  return estimator.run({input.rig, rest, input.samples, input.open_images}, {}, progress);
}

void append_part(Odometry& whole, const Odometry& part, const OdometryInput& input) {
  whole.steps.insert(whole.steps.end(), part.steps.begin(), part.steps.end());
  if (part.trajectory.poses.empty()) return;
  std::vector<StampedPose>& poses = whole.trajectory.poses;
  const StampedPose& first = part.trajectory.poses.front();
  const StampedPose last = poses.empty() ? first : poses.back();
  Mat3 R = last.pose.R * first.pose.R.transpose();
  if (input.rig.has_imu()) {
    const Mat3 turn =
        preintegrate(input.samples, last.stamp, first.stamp, part.initial->state.bias).rotation;
    if (turn.allFinite()) R = last.pose.R * Mat3(turn * first.pose.R.transpose());
    R = so3::nearest_yaw(R);
  }
  const Pose T_old_new{R, last.pose.t - R * first.pose.t};
  for (const auto& [stamp, pose] : part.trajectory.poses)
    poses.push_back({stamp, T_old_new * pose});
  whole.trajectory.covariances.clear();
}

}  // namespace

Odometry run_with_restarts(const Estimator& estimator, const OdometryInput& input,
                           const Progress& progress, std::optional<Odometry> first_part) {
  const std::vector<TimeSpan> gaps = gaps_in_the_data(input);
  Odometry whole;
  double pause = kRecovery.pause;
  Odometry part = first_part ? std::move(*first_part) : estimator.run(input, {}, progress);
  while (part.initial) {
    const std::optional<std::string> symptom = std::exchange(part.divergence, std::nullopt);
    const std::optional<TimeSpan> gap = symptom ? excuse_for(part, gaps) : std::nullopt;
    if (gap) drop_after(part, std::max(gap->from, part.steps.front().stamp));
    if (whole.initial) {
      whole.losses.back().restarted = part.initial->stamp;
      append_part(whole, part, input);
    } else {
      whole = part;
    }
    if (!symptom) break;
    const Stamp lost = part.steps.back().stamp;
    whole.losses.push_back({lost, *symptom, gap.has_value()});
    if (!gap && !whole.divergence) whole.divergence = symptom;
    const bool fleeting = !gap && to_seconds(lost - part.initial->stamp) < kRecovery.aftermath;
    if (!fleeting) pause = kRecovery.pause;
    part = run_from(estimator, input, std::max(lost + to_nanoseconds(pause), gap ? gap->to : lost),
                    progress);
    if (fleeting) pause *= 2;
  }
  if (input.rig.has_imu()) whole.imu_noise = input.rig.imus.front().noise;
  return whole;
}

}  // namespace boresight::vio
