#pragma once

#include <concepts>
#include <span>
#include <vector>

#include "targets/board.h"

namespace boresight::targets {

/// Boards that are seen together, and told apart by their ids. The corners' ids run on from one
/// board to the next, so one View holds all that an image shows.
class BoardSet {
 public:
  BoardSet() : BoardSet(Board()) {}
  template <std::convertible_to<Board> Kind>
  BoardSet(const Kind& one) : BoardSet(std::vector<Board>{one}) {}
  /// There must be one at least.
  explicit BoardSet(std::vector<Board> boards);

  std::size_t size() const { return boards_.size(); }
  const Board& operator[](std::size_t board) const { return boards_[board]; }
  const Board& front() const { return boards_.front(); }
  std::span<const Board> all() const { return boards_; }

  /// The id of a board's first corner; for size(), the number of all corners.
  int first_corner(std::size_t board) const { return first_corners_[board]; }
  /// An id past the last board's counts as one of that board.
  std::size_t board_of(int corner) const;
  /// Each in the frame of its own board.
  std::vector<Vec3> points() const;
  /// Those of one board. Several together have none but the identity.
  std::vector<BoardSymmetry> symmetries() const;

  /// Each board's part of the views, under its own ids. Empty parts are left out.
  std::vector<std::vector<View>> split(std::vector<View> views) const;
  /// The reverse, in order of time.
  std::vector<View> merge(std::vector<std::vector<View>> views) const;

 private:
  std::vector<Board> boards_;
  std::vector<int> first_corners_;
};

/// For example "6 x 6 AprilGrid with 88 mm tags; 9 x 6 checkerboard of 30 mm squares".
std::string describe(const BoardSet& boards);

/// The same boards, so many times as large.
BoardSet scaled(const BoardSet& boards, double factor);

/// Why two boards cannot be told apart in an image, if they cannot.
Mismatch find_collision(const Board& first, const Board& second);

/// So many copies of a coded board, each with the ids that follow those of the one before.
BoardSet numbered_copies(const Board& first, int count);

}  // namespace boresight::targets
