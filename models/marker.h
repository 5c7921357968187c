#pragma once

#include <string>

#include "math/lie/pose_track.h"

namespace boresight::inline models {

/// How the poses in a file must be read to be T_world_marker, in metres.
struct PoseReading {
  bool is_inverted = false;
  int quaternion_shift = 0;  ///< 1 if w was first and taken for x; -1 if x was taken for w.
  double units_per_metre = 1;

  Pose operator()(Pose given) const;
  PoseTrack operator()(PoseTrack given) const;
};

/// A frame on the rig whose poses something else measures: motion capture's, a robot's flange, or
/// the base that a robot's wheels track.
struct Marker {
  std::string name;
  Pose T_marker_body;
  double timeshift = 0;  ///< Seconds: t_body = t_marker + timeshift.
  double scale = 1;      ///< Its poses' lengths over the rig's.
  PoseReading reading{};
  bool drifts = false;  ///< Its poses are odometry, so only their increments count.

  /// The body's path on the body's clock, from this marker's poses as they were given.
  PoseTrack body_path(PoseTrack given) const;
};

}  // namespace boresight::inline models
