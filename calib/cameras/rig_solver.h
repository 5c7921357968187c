#pragma once

#include <span>
#include <vector>

#include "calib/cameras/rig_links.h"

namespace boresight {

struct RigSolution {
  std::vector<Pose> T_cam_rig;  ///< The rig's frame is the first camera's.
  Covariance covariance;
  bool converged = false;
};

/// Adjusts all cameras together over all their views, screening corners until they settle.
/// Throws Error unless every camera is linked to the first.
RigSolution solve_rig(std::span<CameraState> cameras, const RigLinks& links, bool links_are_fixed,
                      const Progress& progress);

}  // namespace boresight
