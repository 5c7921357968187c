#pragma once

#include <span>

#include "calib/cameras/shared_blocks.h"
#include "calib/trajectory/trajectory.h"

namespace boresight::calib {

/// From a camera's stamps to the trajectory's time.
struct CameraClock {
  /// The trajectory's, or whole seconds from it if the two clocks count from different times.
  Stamp epoch = 0;
  double timeshift = 0;  ///< At `reference`.
  double drift = 0;      ///< Its change per second.
  double reference = 0;  ///< In own_time().

  double own_time(Stamp stamp) const { return to_seconds(stamp - epoch); }
  double body_time(Stamp stamp) const {
    return own_time(stamp) + timeshift + drift * (own_time(stamp) - reference);
  }
};

/// One view against the trajectory (Furgale et al. 2013), with its corners linearised about a pose
/// T0 and camera blocks c0 near the solution, so that they need no visit while the solver iterates:
///   t = t_cam + timeshift + drift (t_cam - reference)
///   T_cam_board = T_cam_rig T_rig_body T_board_body(t)^-1
///   r = r0 + J_pose (T_cam_board minus T0) + J_camera (c - c0)
/// r0 and J are the first six rows of the view's ReducedView. The rest do not see the pose.
class FrameCost : public SplineResidual {
 public:
  FrameCost(TrajectoryPiece& piece, const ViewFit& view, const ReducedView& reduced,
            const Pose& T_cam_rig, PoseBlock& T_rig_body, CameraClock& clock,
            std::span<const FreeBlock> free_blocks);
  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

 private:
  const Pose& T_cam_rig_;
  const PoseBlock& T_rig_body_;
  double time_;
  double since_reference_;
  Pose T0_;
  MatX jacobian_;
  Vec6 residual_;  ///< r0 - J_camera c0
};

}  // namespace boresight::calib
