#pragma once

#include <optional>
#include <vector>

#include "calib/cameras/camera_state.h"
#include "math/solver/blocks.h"

namespace boresight::calib {

/// How the board moves in one view of a video, and how well that is known.
struct LinkMotion {
  Vec6 rate;  ///< As in ViewMotion.
  /// Takes a step of T_cam_board to seconds: first along the motion, then five ways across it, in
  /// which it is the time that the rate's error would need.
  Mat6 to_seconds;
};

/// For each view, from the frames on either side; nothing where none is within a third of a second.
std::vector<std::optional<LinkMotion>> link_motions(const CameraState& camera);

/// Ties a view with a pose of its own to its frameset, for cameras that are not exposed together:
///   r = to_seconds ((T_cam_board minus T_cam_rig T_rig_board) - lag rate) / sigma
/// The first row's sigma is the jitter of the exposures about the camera's mean lag. The others'
/// is about the same if timing is all that parts the cameras.
class LinkCost : public Residual {
 public:
  LinkCost(const LinkMotion& motion, PoseBlock& T_cam_board, PoseBlock& T_rig_board,
           PoseBlock& T_cam_rig, double& lag, double sigma_along, double sigma_across);

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

 private:
  Vec6 rate_;
  Mat6 root_;
  const PoseBlock& T_cam_board_;
  const PoseBlock& T_rig_board_;
  const PoseBlock& T_cam_rig_;
};

}  // namespace boresight::calib
