#pragma once

#include "calib/cameras/rig_links.h"
#include "calib/data/input.h"
#include "calib/terms/imu_signal.h"
#include "calib/trajectory/trajectory.h"

namespace boresight::calib {

/// Places cameras that have lenses and poses on the IMUs, in one joint problem. The estimate's rig
/// has the cameras already. Throws Error, ImuFault or Cancelled.
void estimate_inertial(std::span<CameraState> cameras, const RigLinks& links,
                       const CalibrationInput& input, const CalibrationOptions& options,
                       Estimate& estimate, const Progress& progress);

/// All but the seconds that were filmed.
Continuity continuity_of(const Trajectory& trajectory, const ImuSignal& body);

}  // namespace boresight::calib
