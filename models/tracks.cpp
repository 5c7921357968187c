#include "models/tracks.h"

#include <unordered_map>

#include "math/statistics.h"

namespace boresight::inline models {

double median_track_seconds(const FeatureTracks& frames) {
  std::unordered_map<std::int64_t, std::pair<Stamp, Stamp>> spans;
  for (const FeatureFrame& frame : frames) {
    for (const Feature& feature : frame.features)
      spans.try_emplace(feature.id, frame.stamp, 0).first->second.second = frame.stamp;
  }
  std::vector<double> lives;
  for (const FeatureFrame& frame : frames) {
    for (const Feature& feature : frame.features)
      lives.push_back(to_seconds(spans[feature.id].second - spans[feature.id].first));
  }
  return median(lives);
}

}  // namespace boresight::inline models
