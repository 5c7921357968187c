#pragma once

#include "features/frames.h"

namespace boresight::features {

/// The gyroscope's bias b from the first seconds of these frames, with no knowledge of velocity,
/// gravity or depth. Each pair of frames has a rotation R(b) from the gyroscope and an unknown
/// direction of travel t, and each feature's rays d and d' in it the epipolar residual
///   r = t . (R(b) d x d')
/// One pair can hardly tell a turn from a sideways step, but pairs that travel in different
/// directions agree on one bias only. Gauss-Newton minimises r under Cauchy's loss, with each t
/// eliminated, from the bias under which the rays move least.
Vec3 estimate_gyro_bias(const VisualInertialInput& input, std::span<const FrameSet> schedule);

}  // namespace boresight::features
