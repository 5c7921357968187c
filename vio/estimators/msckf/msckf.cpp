#include <fmt/format.h>

#include "vio/estimators/graph/start.h"
#include "vio/estimators/msckf/visual_update.h"
#include "vio/shared/estimators.h"
#include "vio/shared/health.h"

namespace boresight::vio {

constexpr struct MsckfOptions {
  double update_period = 0.09;    ///< Seconds, at least. Frames in between add little but cost.
  std::size_t clones = 11;        ///< About a second: parallax enough at a walking pace.
  std::size_t batch_clones = 14;  ///< So that the youngest track of a batch is still that long.
  double window_seconds = 0.95;   ///< Cameras that fire in turn need more clones to span it.
  /// Of chi-square. A distant scene also looks still from a moving rig, and the filter knows
  /// better.
  double zero_velocity_gate = 50;
} kMsckf;

Odometry run_msckf(const OdometryInput& input, const OdometryOptions& options,
                   const Progress& progress) {
  const std::vector<FrameSet> schedule = features::schedule_frames(input.rig, input.tracks);
  Odometry result{find_start(input, schedule, options, progress)};
  if (!result.initial) return result;
  MsckfState state(input.rig, *result.initial, options.online_calibration);
  VisualUpdate vision;
  std::vector<std::optional<Stamp>> last_update(input.tracks.size());

  for (std::size_t i = 0; i < schedule.size() && !result.divergence; ++i) {
    progress.update("Navigating", static_cast<double>(i) / std::ssize(schedule));
    const FrameIndex lead = schedule[i].front();
    const Stamp frame_stamp = input.frame(lead).stamp;
    const Stamp now = features::imu_time(state.rig().cameras[lead.camera], frame_stamp);
    if (now < state.stamp() || (now == state.stamp() && !result.steps.empty())) continue;
    if (now > input.samples.back().stamp) break;
    state.propagate(input.samples, now);

    if (!last_update[lead.camera] ||
        to_seconds(frame_stamp - *last_update[lead.camera]) >= kMsckf.update_period) {
      for (const FrameIndex at : schedule[i]) last_update[at.camera] = frame_stamp;
      state.add_clone(input.samples);
      if (features::is_stationary(input.tracks[lead.camera], lead.frame) &&
          state.clones().size() >= 2) {
        const Measurement rest = zero_velocity_measurement(state);
        if (state.mahalanobis_squared(rest) < kMsckf.zero_velocity_gate) state.update(rest);
      }
      const bool full =
          state.clones().size() >
              (VisualUpdate::is_batching(state) ? kMsckf.batch_clones : kMsckf.clones) &&
          to_seconds(now - state.clones().front().stamp) > kMsckf.window_seconds;
      result.steps.push_back(vision.update(state, input.tracks, schedule[i], full));
      if (full) state.drop_oldest_clone();
      result.divergence =
          detect_divergence(state.imu(), speed_sigma(state.covariance()), result.steps);
      if (result.divergence) break;
    }
    state.record(result);
  }
  if (state.is_calibrating() && !result.divergence) result.calibrations.push_back(state.snapshot());
  return result;
}

}  // namespace boresight::vio
