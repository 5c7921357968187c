#include "calib/cameras/rig_links.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "math/lie/so3.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

using ViewPair = std::pair<const ViewFit*, const ViewFit*>;

constexpr double kSimultaneous = 0.02;  // Seconds.

double pairing_tolerance(std::span<const CameraState> cameras) {
  double tolerance = kSimultaneous;
  for (const CameraState& camera : cameras) {
    std::vector<double> intervals;
    for (std::size_t i = 1; i < camera.views.size(); ++i) {
      if (camera.views[i].motion)
        intervals.push_back(to_seconds(camera.views[i].stamp - camera.views[i - 1].stamp));
    }
    tolerance = std::max(tolerance, 0.6 * median(intervals));
  }
  return tolerance;
}

std::vector<Frameset> group_by_time(std::span<const CameraState> cameras, double tolerance) {
  std::vector<Frameset> alone;
  std::vector<ViewIndex> all;
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    for (std::size_t view = 0; view < cameras[camera].views.size(); ++view) {
      if (cameras[camera].views[view].floating) {
        alone.push_back({{camera, view}});
      } else {
        all.push_back({camera, view});
      }
    }
  }
  const auto stamp = [&](ViewIndex at) { return cameras[at.camera].views[at.view].stamp; };
  std::ranges::stable_sort(all, {}, stamp);

  std::vector<Frameset> framesets;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Stamp lag = framesets.empty() ? 0 : stamp(all[i]) - stamp(framesets.back().front());
    const auto is_new = [&](ViewIndex at) {
      return std::ranges::count(framesets.back(), at.camera, &ViewIndex::camera) == 0;
    };
    // A view goes with the next one instead if that is closer and could not join this frameset.
    const bool joins =
        !framesets.empty() && to_seconds(lag) <= tolerance && is_new(all[i]) &&
        !(i + 1 < all.size() && !is_new(all[i + 1]) && stamp(all[i + 1]) - stamp(all[i]) < lag);
    if (!joins) framesets.emplace_back();
    framesets.back().push_back(all[i]);
  }
  framesets.insert(framesets.end(), alone.begin(), alone.end());
  return framesets;
}

/// T_second_first as proposed by the pair that the others agree with best, if they do agree.
std::optional<Pose> consensus_relative_pose(std::span<const ViewPair> pairs,
                                            std::span<const targets::BoardSymmetry> symmetries) {
  constexpr std::size_t kSamples = 25;
  constexpr double kAgreement = to_radians(5);
  const std::size_t stride = 1 + pairs.size() / kSamples;
  std::optional<Pose> best;
  double best_spread = kAgreement;
  for (std::size_t i = 0; i < pairs.size(); i += stride) {
    for (const targets::BoardSymmetry& symmetry : symmetries) {
      const Pose proposal = pairs[i].second->T_cam_board *
                            (pairs[i].first->T_cam_board * symmetry.T_new_old).inverse();
      std::vector<double> angles;
      for (std::size_t j = 0; j < pairs.size(); j += stride) {
        const Mat3 expected = proposal.R * pairs[j].first->T_cam_board.R;
        angles.push_back(closest_symmetry(*pairs[j].second, expected, symmetries).second);
      }
      // Where the views cannot tell, the cameras are more likely upright alike.
      const double spread = median(angles) + 1e-3 * so3::log(proposal.R).norm();
      if (spread >= best_spread) continue;
      best = proposal;
      best_spread = spread;
    }
  }
  return best;
}

using PairTable = std::vector<std::vector<std::vector<ViewPair>>>;

PairTable common_views(std::span<const CameraState> cameras, std::span<const Frameset> framesets) {
  PairTable pairs(cameras.size(), std::vector<std::vector<ViewPair>>(cameras.size()));
  for (const Frameset& frameset : framesets) {
    for (const ViewIndex a : frameset) {
      for (const ViewIndex b : frameset) {
        const ViewPair pair{&cameras[a.camera].views[a.view], &cameras[b.camera].views[b.view]};
        if (a.camera == b.camera || count_inliers(*pair.first) == 0 ||
            count_inliers(*pair.second) == 0)
          continue;
        pairs[a.camera][b.camera].push_back(pair);
      }
    }
  }
  return pairs;
}

bool share_a_board(std::span<const ViewPair> pairs, const CornerModel& model) {
  if (!model.layout) return !pairs.empty();
  for (const BoardLayout::Board& board : model.layout->boards) {
    for (const auto& [first, second] : pairs) {
      if (shows(*first, board) && shows(*second, board)) return true;
    }
  }
  return false;
}

/// Grows a tree from each camera not yet placed, always along the link with the most views.
void place_cameras(PairTable pairs, std::span<const targets::BoardSymmetry> symmetries,
                   RigLinks& links) {
  const std::size_t count = pairs.size();
  const std::size_t unplaced = count;
  links.root.assign(count, unplaced);
  links.T_cam_root.resize(count);
  for (std::size_t root = 0; root < count; ++root) {
    if (links.root[root] != unplaced) continue;
    links.root[root] = root;
    while (true) {
      std::size_t from = root;
      std::size_t to = root;
      for (std::size_t a = 0; a < count; ++a) {
        for (std::size_t b = 0; b < count; ++b) {
          const bool leads_out = links.root[a] == root && links.root[b] == unplaced;
          if (leads_out && pairs[a][b].size() > pairs[from][to].size())
            std::tie(from, to) = std::pair(a, b);
        }
      }
      if (to == root) break;
      if (const std::optional<Pose> T_to_from =
              consensus_relative_pose(pairs[from][to], symmetries)) {
        links.root[to] = root;
        links.T_cam_root[to] = *T_to_from * links.T_cam_root[from];
      }
      pairs[from][to].clear();
    }
  }
}

}  // namespace

RigLinks link_cameras(std::span<CameraState> cameras,
                      std::span<const targets::BoardSymmetry> symmetries) {
  RigLinks links;
  links.framesets = group_by_time(cameras, pairing_tolerance(cameras));
  const PairTable pairs = common_views(cameras, links.framesets);
  place_cameras(pairs, symmetries, links);

  links.overlaps.resize(cameras.size());
  for (std::size_t a = 0; a < cameras.size(); ++a) {
    for (std::size_t b = 0; b < cameras.size(); ++b) {
      if (share_a_board(pairs[a][b], cameras[a].model))
        links.overlaps[a].push_back(static_cast<int>(b));
    }
  }
  for (const Frameset& frameset : links.framesets) {
    const ViewIndex lead = frameset.front();
    const ViewFit& lead_view = cameras[lead.camera].views[lead.view];
    const Mat3 R_root_board = links.T_cam_root[lead.camera].R.transpose() * lead_view.T_cam_board.R;
    for (const ViewIndex at : std::span(frameset).subspan(1)) {
      if (links.root[at.camera] != links.root[lead.camera]) continue;
      ViewFit& view = cameras[at.camera].views[at.view];
      renumber(
          view,
          *closest_symmetry(view, links.T_cam_root[at.camera].R * R_root_board, symmetries).first);
    }
  }
  return links;
}

Pairing synchronise_framesets(std::span<CameraState> cameras, RigLinks& links) {
  constexpr double kTogether = 2e-4;
  Pairing pairing;
  std::vector<Frameset> framesets;
  for (const Frameset& frameset : links.framesets) {
    Frameset kept;
    for (const ViewIndex at : frameset) {
      ViewFit& view = cameras[at.camera].views[at.view];
      const double lag =
          to_seconds(view.stamp - cameras[frameset[0].camera].views[frameset[0].view].stamp);
      if (lag > kTogether && view.motion) {
        view.lead = lag;
        view.T_cam_board = view.T_cam_board.plus(view.motion->step(-lag));
        pairing.interpolated = std::max(pairing.interpolated, lag);
      } else if (lag > kSimultaneous || (lag > kTogether && pairing.interpolated > 0)) {
        framesets.push_back({at});
        continue;
      } else if (at.view > 0) {
        pairing.largest_lag = std::max(pairing.largest_lag, lag);
      }
      kept.push_back(at);
    }
    framesets.push_back(std::move(kept));
  }
  links.framesets = std::move(framesets);
  return pairing;
}

}  // namespace boresight::calib
