#include "calib/markers/marker_terms.h"

#include <algorithm>
#include <iterator>

#include "calib/markers/marker_costs.h"
#include "calib/markers/odometry_costs.h"
#include "calib/markers/odometry_start.h"

namespace boresight::calib {
namespace {

/// Motion capture's errors last for longer than this, so closer poses add little but weight.
constexpr Stamp kMarkerInterval = 100'000'000;

/// Whether a frame is a step after another. One that is due on the dot may come a little early.
bool is_step_later(Stamp stamp, Stamp before, double step) {
  return to_seconds(stamp - before) >= 0.9 * step;
}

/// T_world_body every so many seconds, or at those of the moments that are as far apart.
std::vector<StampedPose> sample_piece(const Trajectory& trajectory, const TrajectoryPiece& piece,
                                      double step, std::span<const Stamp> moments) {
  std::vector<StampedPose> path;
  for (int i = 0; moments.empty() && piece.grid.start + i * step < piece.grid.end(); ++i) {
    const double time = piece.grid.start + i * step;
    path.push_back({trajectory.epoch + to_nanoseconds(time), piece.evaluate(time).T_world_body});
  }
  for (const Stamp stamp : moments) {
    const double time = trajectory.time_of(stamp);
    if (time >= piece.grid.start && time <= piece.grid.end() &&
        (path.empty() || is_step_later(stamp, path.back().stamp, step)))
      path.push_back({stamp, piece.evaluate(time).T_world_body});
  }
  return path;
}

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

class OdometryTrajectoryTerm : public Term {
 public:
  OdometryTrajectoryTerm(OdometryModel& odometry, std::span<const Stamp> moments)
      : odometry_(odometry), moments_(moments) {}

  void add_to(Problem& problem, Trajectory& trajectory) override {
    odometry_.add_to(problem);
    for (TrajectoryPiece& piece : trajectory.pieces) {
      const std::vector<StampedPose> path =
          sample_piece(trajectory, piece, kIncrementSeconds, moments_);
      for (std::size_t i = 1; i < path.size(); ++i) {
        const std::optional<Increment> increment = odometry_.increment(path[i - 1], path[i]);
        if (!increment) continue;
        const std::array times{trajectory.time_of(path[i - 1].stamp),
                               trajectory.time_of(path[i].stamp)};
        problem.set_time_block(trajectory.time_block(times[0]));
        odometry_.add(problem,
                      std::make_unique<OdometrySplineCost>(piece, times, odometry_, *increment));
      }
    }
  }
  void take_solution(const Trajectory&) override { odometry_.take_solution(); }
  void report(const Trajectory&, CalibrationResult&) const override {}

 private:
  OdometryModel& odometry_;
  std::span<const Stamp> moments_;
};

/// A still goes with its pose by the stamp that it was given.
Stamp moment_of(const ViewFit& view, bool is_timed) {
  return view.stamp - (is_timed ? to_nanoseconds(view.lead) : view.correction);
}

/// Either model may be null.
class MarkersBundleTerm : public BundleTerm {
 public:
  MarkersBundleTerm(MarkerModel* marker, OdometryModel* odometry)
      : marker_(marker), odometry_(odometry) {}

  void add_to(Problem& problem) override {
    if (marker_) marker_->add_to(problem);
    if (odometry_) odometry_->add_to(problem);
    last_ = nullptr;
  }

  void add_frameset(Problem& problem, const ViewFit& view, PoseBlock& T_rig_board) override {
    if (view.floating) return;
    const Pose T_board_rig = T_rig_board.value().inverse();
    if (auto sample = marker_
                          ? marker_->sample_at(moment_of(view, marker_->is_timed()), T_board_rig)
                          : std::nullopt)
      marker_->add(problem, std::make_unique<MarkerFramesetCost>(T_rig_board, *marker_, *sample));
    if (!odometry_) return;
    const Stamp stamp = moment_of(view, odometry_->is_timed());
    if (last_ && !is_step_later(stamp, last_stamp_, kIncrementSeconds)) return;
    if (auto increment = last_ ? odometry_->increment({last_stamp_, last_->value().inverse()},
                                                      {stamp, T_board_rig})
                               : std::nullopt)
      odometry_->add(problem, std::make_unique<OdometryFramesetCost>(*last_, T_rig_board,
                                                                     *odometry_, *increment));
    last_ = &T_rig_board;
    last_stamp_ = stamp;
  }

  void take_solution() override {
    if (marker_) marker_->take_solution();
    if (odometry_) odometry_->take_solution();
  }

 private:
  MarkerModel* marker_;
  OdometryModel* odometry_;
  PoseBlock* last_ = nullptr;  ///< Where the next increment begins.
  Stamp last_stamp_ = 0;
};

/// Poses that were given for each image have the camera's stamps.
PoseTrack as_timed(PoseTrack given) {
  given.timed = true;
  return given;
}

std::optional<MarkerModel> start_marker_on_path(const PoseTrack& given,
                                                std::span<const StampedPose> path,
                                                Findings& findings) {
  const PoseLookup marker(given);
  const Stamp shift = find_marker_timeshift(path, marker, {});
  std::vector<PosePair> pairs;
  for (const auto& [stamp, T_board_body] : path) {
    if (const std::optional<Pose> pose = marker.at(stamp - shift))
      pairs.push_back({T_board_body, *pose});
  }
  return start_marker(given, shift, pairs, findings);
}

/// The framesets in which the first camera's rig has a pose, in order of time.
class RigPath {
 public:
  RigPath(std::span<CameraState> cameras, const RigLinks& links)
      : cameras_(cameras), links_(links) {
    for (const Frameset& frameset : links.framesets) {
      const ViewFit& view = view_at(frameset.front());
      if (!view.floating && count_inliers(view) > 0 && links.root[frameset.front().camera] == 0)
        framesets_.push_back(&frameset);
    }
    std::ranges::sort(framesets_, {},
                      [&](const Frameset* set) { return view_at(set->front()).stamp; });
  }

  /// T_board_rig for each.
  std::vector<StampedPose> poses(bool is_timed) const {
    std::vector<StampedPose> path;
    for (const Frameset* frameset : framesets_) {
      const ViewFit& view = view_at(frameset->front());
      path.push_back({moment_of(view, is_timed),
                      view.T_cam_board.inverse() * links_.T_cam_root[frameset->front().camera]});
    }
    return path;
  }

  /// Renumbers the views that have a pose of the marker, and gives both poses of each.
  std::vector<PosePair> settle(const PoseLookup& marker, Stamp shift,
                               std::span<const targets::BoardSymmetry> symmetries) {
    const std::vector<StampedPose> path = poses(marker.track().timed);
    std::vector<PosePair> pairs;
    std::vector<const Frameset*> paired;
    for (std::size_t i = 0; i < path.size(); ++i) {
      const std::optional<Pose> pose = marker.at(path[i].stamp - shift);
      if (!pose) continue;
      pairs.push_back({path[i].pose, *pose});
      paired.push_back(framesets_[i]);
    }
    if (symmetries.size() == 1) return pairs;
    const std::vector<const targets::BoardSymmetry*> turns = settle_half_turns(pairs, symmetries);
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      pairs[i].T_board_body = turns[i]->T_new_old * pairs[i].T_board_body;
      for (const ViewIndex at : *paired[i]) renumber(view_at(at), *turns[i]);
    }
    return pairs;
  }

 private:
  ViewFit& view_at(ViewIndex at) const { return cameras_[at.camera].views[at.view]; }

  std::span<CameraState> cameras_;
  const RigLinks& links_;
  std::vector<const Frameset*> framesets_;
};

}  // namespace

RigMarkers::RigMarkers(const CalibrationInput& input, const Trajectory& trajectory, bool has_unit,
                       Findings& findings, std::vector<Stamp> moments)
    : moments_(std::move(moments)) {
  if (!input.poses && !input.odometry) return;
  std::vector<std::vector<StampedPose>> stretches;
  std::vector<StampedPose> path;
  for (const TrajectoryPiece& piece : trajectory.pieces)
    std::ranges::copy(stretches.emplace_back(
                          sample_piece(trajectory, piece, to_seconds(kMarkerInterval), moments_)),
                      std::back_inserter(path));
  if (input.poses) marker_ = start_marker_on_path(as_timed(*input.poses), path, findings);
  if (input.odometry)
    odometry_ =
        start_odometry(marker_ ? 1 : 0, as_timed(*input.odometry), stretches, has_unit, findings);
}

RigMarkers::RigMarkers(const CalibrationInput& input, std::span<CameraState> cameras,
                       const RigLinks& links, Findings& findings) {
  if (!input.poses && !input.odometry) return;
  RigPath path(cameras, links);
  const std::vector<targets::BoardSymmetry> symmetries = input.boards.symmetries();
  // Odometry drifts by far less than a quarter turn, so it settles the half turns as well.
  const PoseLookup lead(input.poses ? *input.poses : input.odometry.value());
  const Stamp shift = find_marker_timeshift(path.poses(lead.track().timed), lead, symmetries);
  const std::vector<PosePair> pairs = path.settle(lead, shift, symmetries);
  if (input.poses) marker_ = start_marker(*input.poses, shift, pairs, findings);
  if (input.odometry)
    odometry_ = start_odometry(marker_ ? 1 : 0, *input.odometry,
                               std::array{path.poses(input.odometry->timed)}, input.board_has_size,
                               findings);
}

std::vector<std::unique_ptr<Term>> RigMarkers::trajectory_terms() {
  std::vector<std::unique_ptr<Term>> terms;
  if (marker_) terms.push_back(std::make_unique<MarkerTrajectoryTerm>(*marker_));
  if (odometry_) terms.push_back(std::make_unique<OdometryTrajectoryTerm>(*odometry_, moments_));
  return terms;
}

std::unique_ptr<BundleTerm> RigMarkers::bundle_term() {
  if (!marker_ && !odometry_) return nullptr;
  return std::make_unique<MarkersBundleTerm>(marker_ ? &*marker_ : nullptr,
                                             odometry_ ? &*odometry_ : nullptr);
}

void RigMarkers::report(std::span<const CameraState> cameras, CalibrationResult& fit) const {
  if (marker_) marker_->report(cameras, fit);
  if (odometry_) odometry_->report(fit);
}

}  // namespace boresight::calib
