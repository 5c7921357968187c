#include "targets/detector.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "targets/aprilgrid_finder.h"
#include "targets/checkerboard_finder.h"

namespace boresight {
namespace {

/// The seed moved to the corner nearest the middle of the corners: the place most likely to be on
/// the board in the next frame too.
Quad recentre(Quad seed, const std::vector<Corner>& corners) {
  Vec2 middle = Vec2::Zero();
  for (const Corner& corner : corners) middle += corner.pixel / corners.size();
  const Corner nearest = std::ranges::min(
      corners, {}, [&](const Corner& corner) { return (corner.pixel - middle).squaredNorm(); });
  const Vec2 shift = nearest.pixel - seed.centre();
  for (Vec2& corner : seed.corners) corner += shift;
  return seed;
}

}  // namespace

struct Detector::State {
  Board board;
  std::size_t board_corners = 0;
  Pyramid pyramid;
  std::optional<Quad> hint;
  std::size_t corners_before = 0;
};

Detector::Detector(const Board& board) : state_(std::make_unique<State>()) {
  state_->board = board;
  state_->board_corners = board_points(board).size();
}

Detector::Detector(Detector&&) noexcept = default;
Detector& Detector::operator=(Detector&&) noexcept = default;
Detector::~Detector() = default;

Detection Detector::detect(const cv::Mat& grey) {
  State& state = *state_;
  state.pyramid.reset(grey);
  SeedSearch search(state.pyramid);
  const std::optional<Quad> hint = std::exchange(state.hint, std::nullopt);

  // Separate pieces are never joined: they may belong to two copies of the board.
  Detection best;
  std::size_t enough = state.board_corners / 2 + 1;
  const auto try_seed = [&](const Quad& seed) {
    std::vector<Corner> corners = std::visit(
        [&](const auto& board) { return find_board(board, state.pyramid, seed, search); },
        state.board);
    if (corners.size() > best.corners.size()) {
      state.hint = recentre(seed, corners);
      best.corners = std::move(corners);
    }
    return best.corners.size() >= enough;
  };

  if (hint) {
    // A small piece is cheap to follow, but a larger one may have come into view.
    enough = std::clamp(state.corners_before * 3 / 4, state.board_corners / 4 + 1, enough);
    search.near(*hint, try_seed);
  }
  if (best.corners.size() < enough) search.everywhere(try_seed);
  state.corners_before = best.corners.size();
  return best;
}

}  // namespace boresight
