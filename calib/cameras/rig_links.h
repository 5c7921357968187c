#pragma once

#include <span>
#include <vector>

#include "calib/cameras/bundle_adjustment.h"

namespace boresight {

/// Which cameras saw the board at the same moments, and where that puts them.
struct RigLinks {
  std::vector<std::size_t> root;  ///< For each camera, the first of those linked with it.
  std::vector<Pose> T_cam_root;
  std::vector<std::vector<int>> overlaps;
  std::vector<Moment> moments;
  double largest_lag = 0;  ///< The most seconds between two views of one moment.
};

/// Pairs views whose stamps are within `tolerance` seconds, and links two cameras when most of
/// their pairs agree on the relative pose. Views of a symmetric board are renumbered to agree.
RigLinks link_cameras(std::span<CameraState> cameras, std::span<const BoardSymmetry> symmetries,
                      double tolerance);

}  // namespace boresight
