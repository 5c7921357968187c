#include "calib/boards/board_views.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "calib/cameras/view_motion.h"
#include "core/error.h"

namespace boresight::calib {
namespace {

/// The views of one image, in order of board.
ViewFit merged_view(std::vector<ViewFit> parts, const BoardLayout& layout) {
  const auto is_placed = [&](const ViewFit& part) { return layout.boards[part.board].is_placed; };
  if (std::ranges::any_of(parts, is_placed)) std::erase_if(parts, std::not_fn(is_placed));
  ViewFit view = std::ranges::max(parts, {}, count_inliers);
  view.floating = !is_placed(view);
  const BoardLayout::Board& board = layout.boards[std::exchange(view.board, 0)];
  if (view.floating) return view;
  view.T_cam_board.t *= board.scale;
  view.T_cam_board = view.T_cam_board * board.T_world_board.inverse();
  view.corners.clear();
  view.errors.clear();
  for (const ViewFit& part : parts)
    view.corners.insert(view.corners.end(), part.corners.begin(), part.corners.end());
  return view;
}

/// "board 2", or "boards 0, 1"
std::string boards_seen_by(std::span<const BoardPlace> places, const auto& counts_camera) {
  std::vector<std::size_t> seen;
  for (std::size_t board = 0; board < places.size(); ++board) {
    bool is_seen = false;
    for (std::size_t camera = 0; camera < places[board].views.size(); ++camera)
      is_seen |= counts_camera(camera) && places[board].views[camera] > 0;
    if (is_seen) seen.push_back(board);
  }
  return fmt::format("board{} {}", seen.size() > 1 ? "s" : "", fmt::join(seen, ", "));
}

}  // namespace

void split_by_board(CameraState& camera, const targets::BoardSet& boards) {
  if (boards.size() == 1) return;
  std::vector<ViewFit> parts;
  for (ViewFit& view : camera.views) {
    std::map<std::size_t, std::vector<CornerFit>> by_board;
    for (const CornerFit& fit : std::exchange(view.corners, {}))
      by_board[boards.board_of(fit.corner.id)].push_back(fit);
    for (auto& [board, corners] : by_board) {
      ViewFit& part = parts.emplace_back(view);
      part.board = board;
      part.corners = std::move(corners);
    }
  }
  std::ranges::stable_sort(parts, {}, &ViewFit::board);
  camera.views = std::move(parts);
}

void merge_boards(std::span<CameraState> cameras, const targets::BoardSet& boards,
                  const BoardLayout& layout, const Progress& progress) {
  const auto shared = std::make_shared<const BoardLayout>(layout);
  const auto free = std::ranges::count_if(
      layout.boards, [](const auto& board) { return board.column.has_value(); });
  const std::vector<targets::BoardSymmetry> symmetries = boards.symmetries();
  bool shows_two = false;
  for (CameraState& camera : cameras) {
    std::map<Stamp, std::vector<ViewFit>> by_stamp;
    for (ViewFit& view : std::exchange(camera.views, {}))
      by_stamp[view.stamp].push_back(std::move(view));
    for (auto& [stamp, parts] : by_stamp) {
      shows_two |= parts.size() > 1;
      camera.views.push_back(merged_view(std::move(parts), layout));
    }
    camera.model.layout = shared;
    camera.model.layout_steps = VecX::Zero(BoardLayout::kParameters * free);
    find_motions(camera, symmetries);
  }
  // Boards that share an image must fit to a pixel before any corner is judged.
  if (shows_two) {
    Bundle bundle = unlinked_bundle(cameras);
    adjust(bundle, {.max_iterations = 20, .cost_tolerance = 1e-2}, progress);
  }
  for (CameraState& camera : cameras) {
    find_motions(camera, symmetries);
    reject_outliers(camera);
  }
}

std::vector<BoardPlace> board_places(std::span<const CameraState> cameras,
                                     const targets::BoardSet& boards) {
  std::vector<BoardLayout::Board> placed = cameras.front().model.placed_boards();
  if (placed.empty()) placed.push_back({0, boards.first_corner(1), true});
  std::vector<BoardPlace> places;
  for (const BoardLayout::Board& board : placed) {
    BoardPlace place{targets::describe(boards[places.size()]), board.first_corner, board.corners};
    for (const CameraState& camera : cameras)
      place.views.push_back(std::ranges::count_if(
          camera.views, [&](const ViewFit& view) { return shows(view, board); }));
    if (board.is_placed) place.T_world_board = board.T_world_board;
    place.scale = board.scale;
    places.push_back(std::move(place));
  }
  return places;
}

void require_board_links(std::span<const CameraState> cameras, const targets::BoardSet& boards,
                         const RigLinks& links, bool has_imu) {
  const auto is_adrift = [&](std::size_t i) {
    return std::ranges::all_of(cameras[i].views, &ViewFit::floating);
  };
  std::size_t lead = 0;
  while (lead + 1 < cameras.size() && is_adrift(lead)) ++lead;
  const auto is_linked = [&](std::size_t i) {
    return !is_adrift(i) && (has_imu || links.root[i] == links.root[lead]);
  };
  std::vector<std::string> linked;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    if (is_linked(i)) linked.push_back(cameras[i].name);
  }
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    if (is_linked(i)) continue;
    const std::vector<BoardPlace> places = board_places(cameras, boards);
    throw Error(cameras[i].name,
                fmt::format("nothing links it, with {}, to {}, with {}",
                            boards_seen_by(places, [&](std::size_t other) { return other == i; }),
                            fmt::join(linked, ", "), boards_seen_by(places, is_linked)),
                fmt::format("Let {} and {} each see a board at the same time, while the rig turns "
                            "about two axes and the boards stand still",
                            cameras[i].name, cameras[lead].name));
  }
}

}  // namespace boresight::calib
