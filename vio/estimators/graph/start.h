#pragma once

#include <optional>
#include <span>

#include "vio/shared/odometry.h"

namespace boresight::vio {

/// The state from which an estimator begins: that of the options, or else the earliest that the
/// data fix well. Failing that, the best of those tried. Nothing if no features are tracked.
///
/// In motion, features::initialise() gives a guess, and bundle adjustment of the seconds that
/// follow gives the state and its covariance. That keeps what a filter most needs at a slow start:
/// tilt and the accelerometer's bias are each unsure, but their sum is not.
std::optional<InitialState> find_start(const OdometryInput& input,
                                       std::span<const FrameSet> schedule,
                                       const OdometryOptions& options, const Progress& progress);

}  // namespace boresight::vio
