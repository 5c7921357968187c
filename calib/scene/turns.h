#pragma once

#include <vector>

#include "calib/terms/imu_signal.h"
#include "features/geometry/two_view.h"

namespace boresight::calib {

/// A camera between two frames.
struct Turn {
  TimeSpan span;  ///< By its own stamps, in seconds from an epoch.
  std::vector<features::RayPair> rays;
  Vec3 rate = Vec3::Zero();
  Mat3 root = Mat3::Identity();  ///< Of the rate's information, up to a factor common to all.

  /// Sets those two by the epipolar constraint, from a start.
  void fit(const Mat3& R_second_first);
};

/// Over about a tenth of a second each, spread over the frames, and started from no translation.
/// Frames over an hour outside the `duration` that follows `epoch` are left out: a stray stamp,
/// days away, would make the search for a time shift endless.
std::vector<Turn> find_turns(const Lens& lens, const FeatureTracks& frames, Stamp epoch,
                             double duration, std::size_t most = 600);

}  // namespace boresight::calib
