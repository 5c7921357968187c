#pragma once

#include "calib/uncertainty/uncertainty.h"

namespace boresight::calib {

/// What the motion leaves undetermined of the cameras' poses, and the motion to add. No motion
/// would lessen the part of a sigma that is a time shift's wander.
void judge_excitation(const Rig& rig, const Covariance& covariance, const Excitation& excitation,
                      double timeshift_wander, Findings& findings);

/// The part of that which needs only the sigmas.
void judge_pose_sigmas(const Rig& rig, const Covariance& covariance, const std::string& advice,
                       double timeshift_wander, Findings& findings);

/// Whether an IMU is what its file and the board say it is, and what was modelled of it.
void judge_imu(const Imu& imu, const ImuFit& fit, Source source, Findings& findings);

/// What was bridged, left out or clipped.
void judge_continuity(const Continuity& continuity, Source source, Findings& findings);

/// Offsets, drift, and how well the IMUs after the first are placed. `duration` is the motion's.
void judge_clocks(const Rig& rig, const Covariance& covariance, double duration,
                  Findings& findings);

}  // namespace boresight::calib
