#include "calib/markers/marker_terms.h"

#include <algorithm>

#include "calib/markers/marker_costs.h"

namespace boresight::calib {
namespace {

/// Motion capture's errors last for longer than this, so closer poses add little but weight.
constexpr Stamp kMarkerInterval = 100'000'000;

class MarkerTrajectoryTerm : public Term {
 public:
  explicit MarkerTrajectoryTerm(MarkerModel& marker) : marker_(marker) {}

  void add_to(Problem& problem, Trajectory& trajectory) override {
    marker_.add_to(problem);
    std::optional<Stamp> last;
    for (const Stamp stamp : marker_.body_stamps()) {
      const double time = trajectory.time_of(stamp);
      const std::optional<std::size_t> index = trajectory.piece_at(time);
      if (!index || (last && stamp - *last < kMarkerInterval)) continue;
      last = stamp;
      TrajectoryPiece& piece = trajectory.pieces[*index];
      const auto sample = marker_.sample_at(stamp, piece.evaluate(time).T_world_body);
      if (!sample) continue;
      problem.set_time_block(trajectory.time_block(time));
      marker_.add(problem, std::make_unique<MarkerSplineCost>(piece, time, marker_, *sample));
    }
  }
  void take_solution(const Trajectory&) override { marker_.take_solution(); }
  /// The model reports for both solvers, once the cameras are placed.
  void report(const Trajectory&, CalibrationResult&) const override {}

 private:
  MarkerModel& marker_;
};

/// A still goes with its pose by the stamp that it was given.
Stamp moment_of(const ViewFit& view, bool is_timed) {
  return view.stamp - (is_timed ? to_nanoseconds(view.lead) : view.correction);
}

class MarkerBundleTerm : public BundleTerm {
 public:
  MarkerBundleTerm(MarkerModel& marker, bool is_timed) : marker_(marker), is_timed_(is_timed) {}

  void add_to(Problem& problem) override { marker_.add_to(problem); }
  void add_frameset(Problem& problem, const ViewFit& view, PoseBlock& T_rig_board) override {
    if (view.floating) return;
    if (auto sample = marker_.sample_at(moment_of(view, is_timed_), T_rig_board.value().inverse()))
      marker_.add(problem, std::make_unique<MarkerFramesetCost>(T_rig_board, marker_, *sample));
  }
  void take_solution() override { marker_.take_solution(); }

 private:
  MarkerModel& marker_;
  bool is_timed_;
};

}  // namespace

std::optional<MarkerModel> start_marker(const PoseTrack& given, const Trajectory& trajectory,
                                        Findings& findings) {
  std::vector<StampedPose> path;
  for (const TrajectoryPiece& piece : trajectory.pieces) {
    const double step = to_seconds(kMarkerInterval);
    for (int i = 0; piece.grid.start + i * step < piece.grid.end(); ++i) {
      const double time = piece.grid.start + i * step;
      path.push_back({trajectory.epoch + to_nanoseconds(time), piece.evaluate(time).T_world_body});
    }
  }
  // Poses that were given for each image have the camera's stamps.
  PoseTrack timed = given;
  timed.timed = true;
  const PoseLookup marker(timed);
  const Stamp shift = find_marker_timeshift(path, marker, {});
  std::vector<PosePair> pairs;
  for (const auto& [stamp, T_board_body] : path) {
    if (const std::optional<Pose> pose = marker.at(stamp - shift))
      pairs.push_back({T_board_body, *pose});
  }
  return start_marker(timed, shift, pairs, findings);
}

std::unique_ptr<Term> trajectory_term(MarkerModel& marker) {
  return std::make_unique<MarkerTrajectoryTerm>(marker);
}

std::optional<MarkerModel> start_marker(const PoseTrack& given, std::span<CameraState> cameras,
                                        const RigLinks& links,
                                        std::span<const targets::BoardSymmetry> symmetries,
                                        Findings& findings) {
  const auto view_at = [&](ViewIndex at) -> ViewFit& { return cameras[at.camera].views[at.view]; };
  std::vector<const Frameset*> framesets;
  for (const Frameset& frameset : links.framesets) {
    const ViewFit& view = view_at(frameset.front());
    if (!view.floating && count_inliers(view) > 0 && links.root[frameset.front().camera] == 0)
      framesets.push_back(&frameset);
  }
  std::ranges::sort(framesets, {},
                    [&](const Frameset* set) { return view_at(set->front()).stamp; });
  std::vector<StampedPose> path;
  for (const Frameset* frameset : framesets) {
    const ViewFit& view = view_at(frameset->front());
    path.push_back({moment_of(view, given.timed),
                    view.T_cam_board.inverse() * links.T_cam_root[frameset->front().camera]});
  }
  const PoseLookup marker(given);
  const Stamp shift = find_marker_timeshift(path, marker, symmetries);
  std::vector<PosePair> pairs;
  std::vector<const Frameset*> paired;
  for (std::size_t i = 0; i < path.size(); ++i) {
    const std::optional<Pose> pose = marker.at(path[i].stamp - shift);
    if (!pose) continue;
    pairs.push_back({path[i].pose, *pose});
    paired.push_back(framesets[i]);
  }
  if (symmetries.size() > 1) {
    const std::vector<const targets::BoardSymmetry*> turns = settle_half_turns(pairs, symmetries);
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      pairs[i].T_board_body = turns[i]->T_new_old * pairs[i].T_board_body;
      for (const ViewIndex at : *paired[i]) renumber(view_at(at), *turns[i]);
    }
  }
  return start_marker(given, shift, pairs, findings);
}

std::unique_ptr<BundleTerm> bundle_term(MarkerModel& marker, bool is_timed) {
  return std::make_unique<MarkerBundleTerm>(marker, is_timed);
}

}  // namespace boresight::calib
