#pragma once

#include <span>
#include <vector>

#include "calib/cameras/camera_state.h"
#include "calib/cameras/link_cost.h"
#include "calib/problem/problem.h"
#include "core/progress.h"
#include "math/solver/minimise.h"

namespace boresight::calib {

struct ViewIndex {
  std::size_t camera = 0;
  std::size_t view = 0;
};

/// The views that different cameras took at one time.
using Frameset = std::vector<ViewIndex>;

/// For a camera that runs freely: each view keeps a pose of its own, and a LinkCost ties it to its
/// frameset. adjust() estimates the lag and the two sigmas, all in seconds.
struct FreeRunning {
  std::vector<std::optional<LinkMotion>> motions;  ///< By view.
  double lag = 0;                                  ///< Behind the framesets.
  double sigma_along = 0.01;
  double sigma_across = 0.01;
};

/// A further measurement of the rig's poses. It owns its blocks and noise levels, as a Term does.
class BundleTerm {
 public:
  virtual ~BundleTerm() = default;
  virtual void add_to(Problem& problem) = 0;
  /// Called in order of time. `view` is the frameset's first.
  virtual void add_frameset(Problem& problem, const ViewFit& view, PoseBlock& T_rig_board) = 0;
  virtual void take_solution() = 0;
};

/// Cameras that move together, and when they saw the board.
struct Bundle {
  std::span<CameraState> cameras;
  std::vector<Pose> T_cam_rig;  ///< The first is the identity, and stays so.
  std::vector<Frameset> framesets;
  bool rig_is_fixed = false;
  /// One for each camera, or none. Views that share a frameset then need a motion.
  std::vector<FreeRunning> free_running;
  BundleTerm* term = nullptr;
};

struct BundleOptions {
  int max_iterations = 100;
  double cost_tolerance = 1e-7;
  bool with_covariance = false;
};

struct BundleSummary {
  SolveSummary solve;
  Posterior posterior;  ///< With no covariance, unless that was asked for.
};

/// Cameras that share nothing but the board: every view has a pose of its own.
Bundle unlinked_bundle(std::span<CameraState> cameras);

/// Refines lenses, rig and board poses together, starting from the views' own poses.
BundleSummary adjust(Bundle& bundle, const BundleOptions& options, const Progress& progress = {});

}  // namespace boresight::calib
