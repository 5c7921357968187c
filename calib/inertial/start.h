#pragma once

#include <span>

#include "calib/cameras/rig_links.h"
#include "calib/inertial/state.h"
#include "core/finding.h"

namespace boresight {

/// A first estimate of everything, from cameras that have lenses and poses. Linked cameras start
/// from their links, and keep them if `links_are_fixed`; others are tied together by the IMU alone.
/// Views of a symmetric board are renumbered to agree with the gyroscope.
/// Throws Error if the IMU's data do not overlap the views or do not describe the same motion.
InertialState start_inertial(std::span<CameraState> cameras, const RigLinks& links,
                             bool links_are_fixed, std::span<const BoardSymmetry> symmetries,
                             const ImuSignal& signal, Findings& findings);

}  // namespace boresight
