#pragma once

#include "models/rig.h"
#include "sim/motion.h"

namespace boresight::sim {

/// How one frame was exposed.
struct Exposure {
  double gain = 1;  ///< Multiplies the light.
  /// The camera's step, in Pose::plus(), from the shutter's opening to its closing. The frame's
  /// pose is that of the middle.
  Vec6 sweep = Vec6::Zero();
};

struct ExposureOptions {
  double seconds = 0;  ///< For which the shutter is open, on average.
  double gain = 1;     ///< On average. Below 1 the scene is dim.
  /// Automatic exposure hunts: time and gain swing up and down by this many factors of two,
  double swing_stops = 0;
  double swing_period = 1.7;  ///< once in this many seconds.
};

/// The exposure whose middle is at `time` of the motion.
Exposure exposure_at(const Camera& camera, const Motion& motion, double time,
                     const ExposureOptions& options);

}  // namespace boresight::sim
