#include "calib/cameras/rig_solver.h"

#include <fmt/core.h>

#include <cmath>

#include "core/error.h"

namespace boresight {
namespace {

void require_linked(std::span<const CameraState> cameras, const RigLinks& links) {
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    if (links.root[i] == 0) continue;
    if (links.overlaps[i].empty()) {
      throw Error(cameras[i].name, "it never sees the board at the same moment as another camera",
                  "Show the board to two cameras at once, add an IMU to the recording, or "
                  "calibrate each camera alone");
    }
    throw Error(
        cameras[i].name,
        fmt::format("its views do not agree on any one pose relative to {}", cameras[0].name),
        "Check that the cameras are bolted together, and that images paired by name or stamp were "
        "taken together");
  }
}

}  // namespace

RigSolution solve_rig(std::span<CameraState> cameras, const RigLinks& links, bool links_are_fixed,
                      const Progress& progress) {
  constexpr std::string_view kStage = "Adjusting the rig";
  constexpr int kMaxRounds = 4;
  require_linked(cameras, links);
  Bundle bundle{cameras, links.T_cam_root, links.moments, links_are_fixed};
  for (int round = 0; round < kMaxRounds; ++round) {
    progress.update(kStage, 1 - std::pow(0.5, round + 1));
    adjust(bundle, {.cost_tolerance = 1e-5}, progress);
    std::size_t changed = 0;
    std::size_t views = 0;
    for (CameraState& camera : cameras) {
      changed += screen_corners(camera);
      views += camera.views.size();
    }
    if (changed <= views / 20) break;
  }
  BundleSummary summary = adjust(bundle, {.with_covariance = true}, progress);
  progress.update(kStage, 1);
  return {bundle.T_cam_rig, std::move(summary.covariance), summary.solve.converged};
}

}  // namespace boresight
