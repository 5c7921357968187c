#pragma once

#include <optional>

#include "vio/shared/odometry.h"

namespace boresight::vio {

/// What the tracks say with no estimator and no ground truth.
struct TrackEvidence {
  std::size_t frames = 0;
  double features = 0;       ///< In a typical frame.
  double survival = 0;       ///< The share of features that are still tracked a frame later.
  double track_seconds = 0;  ///< How long the track of a typical observation lasts.
};
TrackEvidence track_evidence(const FeatureTracks& frames);

/// The median distance, in pixels, of a camera's matches with the first camera from their epipolar
/// lines. Nothing if they share too few features.
std::optional<double> stereo_epipolar_px(const Rig& rig, std::span<const FeatureTracks> tracks,
                                         std::size_t camera);

/// How an estimator's measurements fitted over a whole run.
struct InnovationEvidence {
  double noise_px = 0;
  double accepted = 0;  ///< As a share of those tested.
};
InnovationEvidence innovation_evidence(const Odometry& odometry);

}  // namespace boresight::vio
