#pragma once

#include <span>

#include "calib/cameras/rig_links.h"
#include "calib/terms/board_view_term.h"
#include "calib/terms/imu_term.h"
#include "core/finding.h"

namespace boresight::calib {

/// A first estimate of the joint problem.
struct InertialGuess {
  Trajectory trajectory;
  RigExtrinsics extrinsics;
  ImuGuess imu;
};

/// From cameras that have lenses and poses, and the IMU that is the body. The time shift and
/// R_cam_body come from align_rates() and align_forces(), the lever arm starts at zero, and
///   g_world = -mean(R_world_body accel).
/// Linked cameras start from their links, and keep them if `links_are_fixed`; others are tied
/// together by the IMU alone. Views of a symmetric board are renumbered to agree with the
/// gyroscope. Throws Error or ImuFault if the signal is not of the same motion.
InertialGuess initialise_inertial(std::span<CameraState> cameras, const RigLinks& links,
                                  bool links_are_fixed,
                                  std::span<const targets::BoardSymmetry> symmetries,
                                  const ImuSignal& signal, Findings& findings);

/// scale_by_forces() for a camera that has a lens and poses.
std::optional<double> rough_board_scale(CameraState camera,
                                        std::span<const targets::BoardSymmetry> symmetries,
                                        const ImuSignal& signal);

/// Lines an IMU up with the body's by their gyroscopes. Throws Error if they disagree.
ImuGuess align_imu(const ImuSignal& signal, const ImuSignal& body, const InertialGuess& guess);

}  // namespace boresight::calib
