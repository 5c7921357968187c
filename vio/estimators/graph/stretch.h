#pragma once

#include <optional>
#include <span>

#include "vio/estimators/graph/graph.h"

namespace boresight::vio {

/// Visual-inertial bundle adjustment of the few seconds that follow `guess`, with the calibration
/// held. It ends early where the cameras lose sight. Nothing if it diverges.
std::optional<KeyframeGraph> adjust_stretch(const OdometryInput& input,
                                            std::span<const FrameSet> schedule,
                                            const InitialState& guess, double seconds,
                                            const Progress& progress);

/// The frames from a moment on the IMU's clock onwards.
std::span<const FrameSet> frames_from(const OdometryInput& input,
                                      std::span<const FrameSet> schedule, Stamp stamp);

}  // namespace boresight::vio
