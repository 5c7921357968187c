#pragma once

#include <optional>

#include "math/lie/pose_track.h"

namespace boresight::calib {

/// A marker's measured poses, at any time between them.
class PoseLookup {
 public:
  explicit PoseLookup(PoseTrack track);

  const PoseTrack& track() const { return track_; }

  /// Nothing outside the track or in a gap. An untimed track has poses only at its own stamps.
  std::optional<Pose> at(Stamp stamp) const;
  /// The step in Pose::plus() for each second. Zero if it is not known.
  Vec6 rate_at(Stamp stamp) const;

 private:
  PoseTrack track_;
  Stamp period_ = 0;
};

}  // namespace boresight::calib
