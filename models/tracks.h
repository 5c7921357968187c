#pragma once

#include <cstdint>
#include <vector>

#include "core/stamp.h"
#include "math/algebra.h"

namespace boresight::inline models {

/// One sighting of a point of the scene. Its id is the same in every frame and camera that sees it.
struct Feature {
  std::int64_t id = 0;
  Vec2 pixel = Vec2::Zero();
};

struct FeatureFrame {
  Stamp stamp = 0;
  std::vector<Feature> features;  ///< In order of id.
};

/// One camera's frames, in order of time.
using FeatureTracks = std::vector<FeatureFrame>;

/// How long the track of a typical observation lasts.
double median_track_seconds(const FeatureTracks& frames);

/// Calls visit(in a, in b) for each feature that two frames share.
template <class Visit>
void for_common_features(const FeatureFrame& a, const FeatureFrame& b, const Visit& visit) {
  auto other = b.features.begin();
  for (const Feature& feature : a.features) {
    while (other != b.features.end() && other->id < feature.id) ++other;
    if (other != b.features.end() && other->id == feature.id) visit(feature, *other);
  }
}

}  // namespace boresight::inline models
