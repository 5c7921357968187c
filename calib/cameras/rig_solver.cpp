#include "calib/cameras/rig_solver.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "calib/cameras/board_pose.h"
#include "core/catalogue/calibration.h"
#include "core/error.h"
#include "math/linear/dense.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

void require_linked(std::span<const CameraState> cameras, const RigLinks& links) {
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    if (links.root[i] == 0) continue;
    if (links.overlaps[i].empty()) {
      throw Error(cameras[i].name, "it never sees the board at the same time as another camera",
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

/// What one pose for all of a frameset's views costs over a pose for each, against what the noise
/// allows: 1 at the limit.
double disagreement(const Bundle& bundle, const Frameset& frameset) {
  constexpr double kChanceCost = 40;  // Squared sigmas, for each further camera's 6 parameters.
  constexpr double kModelShare = 0.25;
  Pose T_rig_board;
  Mat6 hessian = Mat6::Zero();
  Vec6 gradient = Vec6::Zero();
  double apart = 0;
  double together = 0;
  double negligible = 0;
  for (const ViewIndex at : frameset) {
    const CornerModel& model = bundle.cameras[at.camera].model;
    const Pose& T_cam_rig = bundle.T_cam_rig[at.camera];
    ViewFit view = bundle.cameras[at.camera].views[at.view];
    negligible += static_cast<double>(count_inliers(view)) * square(kNegligiblePx / model.sigma_px);
    apart += refine_pose(model, view) / view.weight;
    if (at.camera == frameset.front().camera) T_rig_board = T_cam_rig.inverse() * view.T_cam_board;
    // Each view's cost is a quadratic about its own best pose.
    const Mat6 own = view_equations(model, view, view.T_cam_board, false).hessian / view.weight;
    const Vec6 offset = (T_cam_rig * T_rig_board).minus(view.T_cam_board);
    const Mat6 d_view = product_jacobian_second(T_cam_rig);
    hessian += d_view.transpose() * Mat6(own * d_view);
    gradient += d_view.transpose() * Vec6(own * offset);
    together += offset.dot(own * offset);
  }
  together -= gradient.dot(Vec6(solve_symmetric(hessian, gradient)));
  return together / (kChanceCost * static_cast<double>(frameset.size() - 1) + kModelShare * apart +
                     negligible);
}

/// Splits the framesets that disagree, but keeps the best third for each set of cameras.
void regroup(Bundle& bundle, std::span<const Frameset> framesets, Pairing& pairing) {
  std::map<std::vector<std::size_t>, std::vector<const Frameset*>> by_cameras;
  for (const Frameset& frameset : framesets) {
    std::vector<std::size_t> cameras;
    for (const ViewIndex at : frameset) cameras.push_back(at.camera);
    std::ranges::sort(cameras);
    by_cameras[cameras].push_back(&frameset);
  }
  bundle.framesets.clear();
  pairing.shared = pairing.split = 0;
  for (const auto& [cameras, group] : by_cameras) {
    const bool shared = cameras.size() > 1;
    std::vector<double> scores;
    for (const Frameset* frameset : group)
      scores.push_back(shared ? disagreement(bundle, *frameset) : 0);
    const double limit = std::max(1.0, quantile(scores, 1.0 / 3));
    if (shared) pairing.shared += group.size();
    for (std::size_t i = 0; i < group.size(); ++i) {
      if (scores[i] > limit && !bundle.rig_is_fixed) {
        for (const ViewIndex at : *group[i]) bundle.framesets.push_back({at});
        ++pairing.split;
      } else {
        bundle.framesets.push_back(*group[i]);
      }
    }
  }
}

/// The last adjustment. A further term joins only now, and first has its noise levels settle.
BundleSummary adjust_finally(Bundle& bundle, BundleTerm* term, const Progress& progress) {
  constexpr int kNoiseRounds = 4;
  bundle.term = term;
  for (int round = 0; term && round < kNoiseRounds; ++round)
    adjust(bundle, {.cost_tolerance = 1e-6}, progress);
  return adjust(bundle, {.with_covariance = true}, progress);
}

/// Solves the rig as one of cameras that are not exposed together, from views that still have
/// their own poses. Nothing unless timing explains why they disagree.
std::optional<RigSolution> solve_free_running(std::span<CameraState> cameras, const RigLinks& links,
                                              BundleTerm* term, const Progress& progress) {
  constexpr int kRounds = 4;  // The sigmas start within a factor of ten.
  // A loose mount or a wrong lens parts the cameras across the motion as much as along it.
  constexpr double kMostAcross = 2;
  Bundle bundle{cameras, links.T_cam_root};
  for (const CameraState& camera : cameras) bundle.free_running.push_back({link_motions(camera)});
  std::vector<int> shared(cameras.size());
  for (const Frameset& frameset : links.framesets) {
    Frameset moving;
    for (const ViewIndex at : frameset) {
      if (bundle.free_running[at.camera].motions[at.view])
        moving.push_back(at);
      else
        bundle.framesets.push_back({at});
    }
    for (const ViewIndex at : moving) shared[at.camera] += moving.size() > 1 ? 1 : 0;
    if (!moving.empty()) bundle.framesets.push_back(moving);
  }
  if (*std::ranges::min_element(shared) < 10) return std::nullopt;
  for (int round = 0; round < kRounds; ++round) {
    adjust(bundle, {.cost_tolerance = 1e-4}, progress);
    for (CameraState& camera : cameras) reject_outliers(camera);
  }
  const BundleSummary summary = adjust_finally(bundle, term, progress);
  Pairing pairing;
  Vec2 squares = Vec2::Zero();
  for (const FreeRunning& timing : bundle.free_running) {
    pairing.lags.push_back(timing.lag - bundle.free_running.front().lag);
    squares += Vec2(timing.sigma_along, timing.sigma_across).cwiseAbs2();
    pairing.jitter = std::max(pairing.jitter, timing.sigma_along);
  }
  // Beyond half a frame, views are not even paired rightly.
  std::vector<double> intervals;
  for (std::size_t i = 1; i < cameras[0].views.size(); ++i)
    intervals.push_back(to_seconds(cameras[0].views[i].stamp - cameras[0].views[i - 1].stamp));
  if (!(pairing.jitter < median(intervals) / 2 && squares[1] < square(kMostAcross) * squares[0]))
    return std::nullopt;
  return RigSolution{bundle.T_cam_rig, summary.posterior, pairing};
}

}  // namespace

RigSolution solve_rig(std::span<CameraState> cameras, RigLinks links, bool links_are_fixed,
                      const Progress& progress, BundleTerm* term) {
  constexpr std::string_view kStage = "Adjusting the rig";
  constexpr int kMaxRounds = 4;
  Pairing pairing = synchronise_framesets(cameras, links);
  require_linked(cameras, links);
  std::vector<CameraState> apart(cameras.begin(),
                                 cameras.size() > 1 ? cameras.end() : cameras.begin());
  Bundle bundle{cameras, links.T_cam_root, links.framesets, links_are_fixed};
  adjust(bundle, {.cost_tolerance = 1e-4}, progress);
  for (int round = 0; round < kMaxRounds; ++round) {
    progress.update(kStage, 1 - std::pow(0.5, round + 1));
    const std::size_t split_before = pairing.split;
    regroup(bundle, links.framesets, pairing);
    if (round == 0 && static_cast<double>(pairing.split) >
                          rules::kPairsDisagree.warn * static_cast<double>(pairing.shared)) {
      if (std::optional<RigSolution> solution = solve_free_running(apart, links, term, progress)) {
        std::ranges::move(apart, cameras.begin());
        progress.update(kStage, 1);
        return *solution;
      }
    }
    if (pairing.split + split_before > 0) adjust(bundle, {.cost_tolerance = 1e-4}, progress);
    std::size_t changed = 0;
    std::size_t views = 0;
    for (CameraState& camera : cameras) {
      changed += reject_outliers(camera);
      views += camera.views.size();
    }
    if (changed <= views / 20 && pairing.split == split_before) break;
    adjust(bundle, {.cost_tolerance = 1e-4}, progress);
  }
  const BundleSummary summary = adjust_finally(bundle, term, progress);
  progress.update(kStage, 1);
  return {bundle.T_cam_rig, summary.posterior, pairing};
}

}  // namespace boresight::calib
