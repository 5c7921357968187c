#include "calib/boards/board_placement.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <tuple>
#include <utility>

#include "calib/markers/hand_eye.h"
#include "math/lie/so3.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

constexpr struct PlacementOptions {
  double simultaneous = 0.02;    ///< Seconds, as for the framesets of a rig.
  double longest_bridge = 0.15;  ///< Seconds between two poses, for one to be interpolated.
  /// The median angle between proposals that agree: far above a pose's noise, and below a wrong
  /// one.
  double agreement = to_radians(5);
  /// Two motions match only if their difference is a small share of them.
  double most_motion_misfit = 0.2;
  double print_scale_sigma = 0.01;  ///< Between two boards of stated sizes.
  std::size_t most_proposals = 25;
} kPlacement;

/// What one camera saw of one board, under the board's own corner ids.
struct Track {
  std::size_t camera = 0;
  std::size_t board = 0;
  std::vector<targets::BoardSymmetry> symmetries;
  std::vector<ViewFit> views;  ///< In order of time.
};

struct Sighting {
  const ViewFit* view;
  Pose T_world_rig;
};

Pose with_scale(const Pose& pose, double scale) {
  return {pose.R, scale * pose.t};
}

/// Each list holds what one view proposes under each symmetry. Gives the place in each list that
/// agrees with the commonest proposal, or -1; nothing if most do not agree.
std::optional<std::vector<int>> find_consensus(const std::vector<std::vector<Mat3>>& proposals) {
  const auto nearest = [](const std::vector<Mat3>& own, const Mat3& R) {
    return std::ranges::min_element(
        own, {}, [&](const Mat3& other) { return so3::angle_between(other, R); });
  };
  const std::size_t stride = 1 + proposals.size() / kPlacement.most_proposals;
  const Mat3* best = nullptr;
  double least = kPlacement.agreement;
  for (std::size_t i = 0; i < proposals.size(); i += stride) {
    for (const Mat3& R : proposals[i]) {
      std::vector<double> angles;
      for (std::size_t j = 0; j < proposals.size(); j += stride)
        angles.push_back(so3::angle_between(*nearest(proposals[j], R), R));
      // The slack lets the first of equally good ones stand, whatever rounding says.
      if (const double spread = median(angles); spread < least - 1e-9)
        std::tie(best, least) = std::pair(&R, spread);
    }
  }
  if (!best) return std::nullopt;
  std::vector<int> places;
  for (const std::vector<Mat3>& own : proposals) {
    const auto found = nearest(own, *best);
    places.push_back(so3::angle_between(*found, *best) < kPlacement.agreement
                         ? static_cast<int>(found - own.begin())
                         : -1);
  }
  return places;
}

Pose mean_pose(std::span<const Pose> poses) {
  Pose sum{Mat3::Zero()};
  for (const Pose& pose : poses)
    sum = {sum.R + pose.R, sum.t + pose.t / static_cast<double>(poses.size())};
  return {so3::nearest(sum.R), sum.t};
}

/// Grows the set of placed boards from one of them, a track at a time. The rig's frame is that of
/// the camera from which its path was begun.
class Placer {
 public:
  Placer(std::vector<Track> tracks, std::size_t world, bool sizes_are_known)
      : tracks_(std::move(tracks)), is_taken_(tracks_.size()), sizes_are_known_(sizes_are_known) {
    boards_[world] = {};
    // Cameras that are never linked to these may still link further boards.
    while (begin_path()) {
      while (extend()) {
      }
    }
  }

  struct PlacedBoard {
    Pose T_world_board;
    double scale = 1;
  };
  const std::map<std::size_t, PlacedBoard>& boards() const { return boards_; }
  std::vector<Track>& tracks() { return tracks_; }

  std::size_t placed_views() const {
    std::size_t count = 0;
    for (const Track& track : tracks_)
      count += boards_.contains(track.board) ? track.views.size() : 0;
    return count;
  }

 private:
  bool begin_path() {
    path_.clear();
    T_cam_rig_.clear();
    std::optional<std::size_t> longest;
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
      if (!is_taken_[i] && boards_.contains(tracks_[i].board) &&
          (!longest || tracks_[i].views.size() > tracks_[*longest].views.size()))
        longest = i;
    }
    if (!longest) return false;
    T_cam_rig_[tracks_[*longest].camera] = {};
    take(*longest);
    return true;
  }

  std::optional<Pose> rig_at(Stamp stamp) const {
    const auto after = path_.lower_bound(stamp);
    const double until = after == path_.end() ? INFINITY : to_seconds(after->first - stamp);
    const double since =
        after == path_.begin() ? INFINITY : to_seconds(stamp - std::prev(after)->first);
    if (since + until < kPlacement.longest_bridge)
      return interpolate(std::prev(after)->second, after->second, since / (since + until));
    if (std::min(since, until) > kPlacement.simultaneous) return std::nullopt;
    return since < until ? std::prev(after)->second : after->second;
  }

  std::vector<Sighting> sightings(const Track& track) const {
    std::vector<Sighting> all;
    for (const ViewFit& view : track.views) {
      if (const auto pose = count_inliers(view) > 0 ? rig_at(view.stamp) : std::nullopt)
        all.push_back({&view, *pose});
    }
    return all;
  }

  /// Adds a track whose camera and board are placed to the rig's path.
  void take(std::size_t index) {
    Track& track = tracks_[index];
    const auto& [T_world_board, scale] = boards_.at(track.board);
    const Pose& T_cam_rig = T_cam_rig_.at(track.camera);
    std::map<Stamp, Pose> own;
    std::optional<Mat3> expected;
    for (ViewFit& view : track.views) {
      if (const std::optional<Pose> T_world_rig = rig_at(view.stamp))
        expected = (T_cam_rig * T_world_rig->inverse() * T_world_board).R;
      if (expected) renumber(view, *closest_symmetry(view, *expected, track.symmetries).first);
      if (count_inliers(view) == 0) continue;
      expected = view.T_cam_board.R;
      own[view.stamp] = T_world_board * with_scale(view.T_cam_board, scale).inverse() * T_cam_rig;
    }
    path_.merge(own);
    is_taken_[index] = true;
  }

  /// Takes the track that has least to be found out, and of those the most in common with the path.
  bool extend() {
    std::vector<std::tuple<int, std::ptrdiff_t, std::size_t>> order;
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
      const int known = (boards_.contains(tracks_[i].board) ? 1 : 0) +
                        (T_cam_rig_.contains(tracks_[i].camera) ? 1 : 0);
      const std::ptrdiff_t common = is_taken_[i] ? 0 : std::ssize(sightings(tracks_[i]));
      if (!is_taken_[i] && (known == 2 || common > 0)) order.emplace_back(-known, -common, i);
    }
    std::ranges::sort(order);
    const auto linked = std::ranges::find_if(
        order, [&](const auto& entry) { return link(tracks_[std::get<2>(entry)]); });
    if (linked != order.end()) take(std::get<2>(*linked));
    return linked != order.end();
  }

  bool link(const Track& track) {
    const bool has_board = boards_.contains(track.board);
    const bool has_camera = T_cam_rig_.contains(track.camera);
    if (has_board && has_camera) return true;
    return has_board ? place_camera(track) : has_camera ? place_board(track) : place_both(track);
  }

  /// Calls propose(T_cam_board, T_world_rig) under each symmetry, and keeps the sightings whose
  /// proposals agree, as those two poses.
  std::vector<std::pair<Pose, Pose>> agreeing(const Track& track, const auto& propose) const {
    const std::vector<Sighting> all = sightings(track);
    const auto turned = [&](std::size_t i, std::size_t turn) {
      return all[i].view->T_cam_board * track.symmetries[turn].T_new_old.inverse();
    };
    std::vector<std::vector<Mat3>> proposals(all.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
      for (std::size_t turn = 0; turn < track.symmetries.size(); ++turn)
        proposals[i].push_back(propose(turned(i, turn), all[i].T_world_rig).R);
    }
    std::vector<std::pair<Pose, Pose>> kept;
    const std::vector<int> turns = find_consensus(proposals).value_or(std::vector<int>());
    for (std::size_t i = 0; i < turns.size(); ++i) {
      if (turns[i] >= 0) kept.emplace_back(turned(i, turns[i]), all[i].T_world_rig);
    }
    return kept;
  }

  bool place_camera(const Track& track) {
    const PlacedBoard& board = boards_.at(track.board);
    const auto propose = [&](const Pose& T_cam_board, const Pose& T_world_rig) {
      return with_scale(T_cam_board, board.scale) * board.T_world_board.inverse() * T_world_rig;
    };
    std::vector<Pose> poses;
    for (const auto& [view, rig] : agreeing(track, propose)) poses.push_back(propose(view, rig));
    if (!poses.empty()) T_cam_rig_[track.camera] = mean_pose(poses);
    return !poses.empty();
  }

  bool place_board(const Track& track) {
    const Pose T_rig_cam = T_cam_rig_.at(track.camera).inverse();
    const auto propose = [&](const Pose& T_cam_board, const Pose& T_world_rig) {
      return T_world_rig * T_rig_cam * T_cam_board;
    };
    const std::vector<std::pair<Pose, Pose>> kept = agreeing(track, propose);
    if (kept.empty()) return false;
    // The camera moves as far against the board as in the world.
    Vec2 travels = Vec2::Constant(1e-6);
    for (std::size_t i = 0; i < kept.size() && !sizes_are_known_; ++i) {
      const auto& [view, rig] = kept[i];
      const auto& [other_view, other_rig] = kept[(i + kept.size() / 2) % kept.size()];
      travels += Vec2((rig * T_rig_cam.t - other_rig * T_rig_cam.t).norm(),
                      (view.inverse().t - other_view.inverse().t).norm());
    }
    const double scale = travels[0] / travels[1];
    std::vector<Pose> poses;
    for (const auto& [view, rig] : kept) poses.push_back(propose(with_scale(view, scale), rig));
    boards_[track.board] = {mean_pose(poses), scale};
    return true;
  }

  bool place_both(const Track& track) {
    std::vector<PosePair> pairs;
    for (const auto& [view, T_world_rig] : sightings(track))
      pairs.push_back({view->T_cam_board.inverse(), T_world_rig});
    const std::vector<const targets::BoardSymmetry*> turns =
        settle_half_turns(pairs, track.symmetries);
    std::vector<double> angles;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      pairs[i].T_board_body = turns[i]->T_new_old * pairs[i].T_board_body;
      angles.push_back(
          so3::angle_between(pairs[i].T_world_marker.R, pairs[pairs.size() / 2].T_world_marker.R));
    }
    const std::optional<HandEye> found = solve_hand_eye_as_given(pairs, !sizes_are_known_);
    if (!found ||
        !(found->rotation_error <
          std::min(kPlacement.agreement, kPlacement.most_motion_misfit * quantile(angles, 0.75))))
      return false;
    boards_[track.board] = {with_scale(found->T_world_board, found->scale), found->scale};
    T_cam_rig_[track.camera] = with_scale(found->T_body_marker, found->scale);
    return true;
  }

  std::vector<Track> tracks_;
  std::vector<bool> is_taken_;
  bool sizes_are_known_;
  std::map<std::size_t, PlacedBoard> boards_;
  std::map<std::size_t, Pose> T_cam_rig_;
  std::map<Stamp, Pose> path_;  ///< T_world_rig
};

void shift_ids(ViewFit& view, int by) {
  for (CornerFit& fit : view.corners) fit.corner.id += by;
}

/// Moves the cameras' views into tracks.
std::vector<Track> take_tracks(std::span<CameraState> cameras, const targets::BoardSet& boards) {
  std::vector<Track> tracks;
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    for (ViewFit& view : std::exchange(cameras[camera].views, {})) {
      if (tracks.empty() || tracks.back().camera != camera || tracks.back().board != view.board)
        tracks.push_back({camera, view.board, targets::board_symmetries(boards[view.board])});
      shift_ids(view, -boards.first_corner(view.board));
      tracks.back().views.push_back(std::move(view));
    }
  }
  return tracks;
}

}  // namespace

BoardLayout place_boards(std::span<CameraState> cameras, const targets::BoardSet& boards,
                         bool sizes_are_known) {
  const std::vector<Track> tracks = take_tracks(cameras, boards);
  // A coded board is the better start, since its views cannot be the wrong way round.
  std::vector<std::size_t> starts(boards.size());
  std::iota(starts.begin(), starts.end(), 0);
  std::ranges::stable_sort(
      starts, {}, [&](std::size_t i) { return !targets::board_traits(boards[i]).is_coded; });
  Placer best(tracks, starts.front(), sizes_are_known);
  for (const std::size_t start : starts) {
    if (best.boards().contains(start)) continue;
    if (Placer other(tracks, start, sizes_are_known); other.placed_views() > best.placed_views())
      best = std::move(other);
  }
  for (Track& track : best.tracks()) {
    for (ViewFit& view : track.views) {
      shift_ids(view, boards.first_corner(track.board));
      cameras[track.camera].views.push_back(std::move(view));
    }
  }

  BoardLayout layout{.scale_sigma = sizes_are_known ? kPlacement.print_scale_sigma : 1};
  for (std::size_t i = 0; i < boards.size(); ++i)
    layout.boards.push_back(
        {boards.first_corner(i), boards.first_corner(i + 1) - boards.first_corner(i)});
  const auto& [world, origin] = *best.boards().begin();
  int column = 0;
  for (const auto& [index, placed] : best.boards()) {
    BoardLayout::Board& board = layout.boards[index];
    board.is_placed = true;
    if (index == world) continue;
    board.T_world_board =
        with_scale(origin.T_world_board.inverse() * placed.T_world_board, 1 / origin.scale);
    board.scale = placed.scale / origin.scale;
    board.column = std::exchange(column, column + BoardLayout::kParameters);
  }
  return layout;
}

}  // namespace boresight::calib
