#include "vio/validation/evidence.h"

#include <Eigen/LU>
#include <algorithm>
#include <array>

#include "features/geometry/two_view.h"
#include "math/statistics.h"

namespace boresight::vio {

TrackEvidence track_evidence(const FeatureTracks& frames) {
  std::vector<double> counts;
  double before = 0;
  double survived = 0;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    counts.push_back(static_cast<double>(frames[i].features.size()));
    if (i == 0) continue;
    before += counts[i - 1];
    for_common_features(frames[i - 1], frames[i],
                        [&](const Feature&, const Feature&) { ++survived; });
  }
  return {frames.size(), median(counts), before > 0 ? survived / before : 0,
          median_track_seconds(frames)};
}

std::optional<double> stereo_epipolar_px(const Rig& rig, std::span<const FeatureTracks> tracks,
                                         std::size_t camera) {
  const Lens& lens = rig.cameras[camera].lens;
  const Mat3 essential = features::essential_matrix(rig.T_a_b(camera, 0));
  const FeatureTracks& frames = tracks[camera];
  std::vector<double> errors;
  for (std::size_t i = 0; i < frames.size(); i += 1 + frames.size() / 200) {
    const Stamp stamp =
        frames[i].stamp + to_nanoseconds(rig.cameras[camera].timeshift - rig.cameras[0].timeshift);
    const auto first = std::ranges::lower_bound(tracks[0], stamp - features::kSameExposure, {},
                                                &FeatureFrame::stamp);
    if (first == tracks[0].end() || first->stamp > stamp + features::kSameExposure) continue;
    for (const features::RayPair& pair :
         features::common_rays(rig.cameras[0].lens, *first, lens, frames[i]))
      errors.push_back(epipolar_error(essential, pair));
  }
  if (errors.size() < 200) return std::nullopt;
  return median(errors) * lens.focal_length();
}

InnovationEvidence innovation_evidence(const Odometry& odometry) {
  std::vector<double> noise;
  double tested = 0;
  double accepted = 0;
  for (const OdometryStep& step : odometry.steps) {
    if (step.tested > 0) noise.push_back(step.noise_px);
    tested += step.tested;
    accepted += step.accepted;
  }
  return {median(noise), tested > 0 ? accepted / tested : 0};
}

}  // namespace boresight::vio
