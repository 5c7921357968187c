#pragma once

#include <span>
#include <vector>

#include "calib/cameras/rig_links.h"

namespace boresight::calib {

struct RigSolution {
  std::vector<Pose> T_cam_rig;  ///< The rig's frame is the first camera's.
  Posterior posterior;
  Pairing pairing;
};

/// Adjusts all cameras together over all their views, screening corners until they settle.
/// Where cameras disagree on the board's pose, as when it moved between their exposures, each view
/// gets a pose of its own and serves only its lens. If that is common in a video and timing
/// explains it, they are solved as FreeRunning instead. Throws Error unless every camera is linked
/// to the first.
RigSolution solve_rig(std::span<CameraState> cameras, RigLinks links, bool links_are_fixed,
                      const Progress& progress, BundleTerm* term = nullptr);

}  // namespace boresight::calib
