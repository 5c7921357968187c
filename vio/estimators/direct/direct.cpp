#include <algorithm>
#include <cstddef>
#include <vector>

#include "features/tracking/frame_cleaner.h"
#include "vio/estimators/direct/patch_update.h"
#include "vio/estimators/graph/start.h"
#include "vio/shared/estimators.h"
#include "vio/shared/health.h"

namespace boresight::vio {

Odometry run_direct(const OdometryInput& input, const OdometryOptions& options,
                    const Progress& progress) {
  const std::vector<FrameSet> schedule = features::schedule_frames(input.rig, input.tracks);
  Odometry result{find_start(input, schedule, options, progress)};
  if (!result.initial) return result;

  const features::ImageReader read = input.open_images();
  std::vector<features::FrameCleaner> cleaners;
  std::vector<IntensityReader> intensities;
  for (const Camera& camera : input.rig.cameras) {
    cleaners.emplace_back(camera, input.samples);
    intensities.emplace_back(camera);
  }
  RobocentricState state(input.rig, *result.initial, options.online_calibration);
  PatchUpdate patches(input.tracks.size(), result.initial->inverse_distance);
  for (std::size_t i = 0; i < schedule.size(); ++i) {
    progress.update("Navigating", static_cast<double>(i) / std::ssize(schedule));
    const FrameIndex lead = schedule[i].front();
    // A time shift that moves can put two cameras out of order. The frame is then a little early.
    const Stamp exposed =
        features::imu_time(state.rig().cameras[lead.camera], input.frame(lead).stamp);
    if (exposed < result.initial->stamp) continue;
    if (exposed > input.samples.back().stamp) break;
    const Stamp now = std::max(exposed, state.stamp());
    std::vector<IntensityFrame> frames;
    for (const auto [camera, frame] : schedule[i]) {
      const Stamp stamp = input.tracks[camera][frame].stamp;
      const cv::Mat image = cleaners[camera].clean(stamp, read(camera, stamp));
      if (!image.empty()) frames.push_back({camera, stamp, intensities[camera].read(image)});
    }
    state.propagate(input.samples, now);
    if (features::is_stationary(input.tracks[lead.camera], lead.frame))
      state.zero_velocity_update();
    result.steps.push_back(patches.update(state, frames));
    result.divergence =
        detect_divergence(state.imu(), speed_sigma(state.covariance()), result.steps);
    if (result.divergence) return result;
    if (result.trajectory.poses.empty() || result.trajectory.poses.back().stamp != now)
      state.record(result);
  }
  if (state.is_calibrating()) result.calibrations.push_back(state.snapshot());
  return result;
}

}  // namespace boresight::vio
