#include "targets/board_set.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numeric>

namespace boresight::targets {
namespace {

/// The corners along its sides, if it is a lattice of plain squares or circles; the fewer first.
std::pair<int, int> lattice_size(const Board& board) {
  const int count = static_cast<int>(board_points(board).size());
  const int own = board_traits(board).columns;
  const int columns = own > 0 ? own : static_cast<int>(field_value(board, Role::kColumns).value());
  return {std::min(columns, count / columns), std::max(columns, count / columns)};
}

}  // namespace

BoardSet::BoardSet(std::vector<Board> boards) : boards_(std::move(boards)), first_corners_{0} {
  for (const Board& board : boards_)
    first_corners_.push_back(first_corners_.back() + static_cast<int>(board_points(board).size()));
}

std::size_t BoardSet::board_of(int corner) const {
  return std::upper_bound(first_corners_.begin() + 1, first_corners_.end() - 1, corner) -
         (first_corners_.begin() + 1);
}

std::vector<Vec3> BoardSet::points() const {
  std::vector<Vec3> points;
  for (const Board& board : boards_)
    std::ranges::copy(board_points(board), std::back_inserter(points));
  return points;
}

std::vector<BoardSymmetry> BoardSet::symmetries() const {
  if (size() == 1) return board_symmetries(front());
  BoardSymmetry identity{std::vector<int>(first_corners_.back())};
  std::iota(identity.new_id.begin(), identity.new_id.end(), 0);
  return {identity};
}

std::vector<std::vector<View>> BoardSet::split(std::vector<View> views) const {
  std::vector<std::vector<View>> parts(size());
  if (size() == 1) {
    parts.front() = std::move(views);
    return parts;
  }
  for (const View& view : views) {
    for (Corner corner : view.corners) {
      const std::size_t board = board_of(corner.id);
      std::vector<View>& own = parts[board];
      if (own.empty() || own.back().stamp != view.stamp) own.push_back({view.stamp});
      corner.id -= first_corner(board);
      own.back().corners.push_back(corner);
    }
  }
  return parts;
}

std::vector<View> BoardSet::merge(std::vector<std::vector<View>> views) const {
  if (size() == 1) return std::move(views.front());
  std::map<Stamp, std::vector<Corner>> by_stamp;
  for (std::size_t board = 0; board < size(); ++board) {
    for (const View& view : views[board]) {
      for (const Corner& corner : view.corners)
        by_stamp[view.stamp].emplace_back(corner).id += first_corner(board);
    }
  }
  std::vector<View> merged;
  for (auto& [stamp, corners] : by_stamp) merged.push_back({stamp, std::move(corners)});
  return merged;
}

std::string describe(const BoardSet& boards) {
  std::vector<std::string> descriptions;
  for (const Board& board : boards.all()) descriptions.push_back(describe(board));
  return fmt::format("{}", fmt::join(descriptions, "; "));
}

BoardSet scaled(const BoardSet& boards, double factor) {
  std::vector<Board> larger;
  for (const Board& board : boards.all())
    larger.push_back(with_element_size(board, factor * element_size(board)));
  return BoardSet(std::move(larger));
}

Mismatch find_collision(const Board& first, const Board& second) {
  const BoardTraits a = board_traits(first);
  const BoardTraits b = board_traits(second);
  if (a.is_coded && b.is_coded) {
    const int a_id = static_cast<int>(field_value(first, Role::kFirstId).value());
    const int b_id = static_cast<int>(field_value(second, Role::kFirstId).value());
    const int lowest = std::max(a_id, b_id);
    const int highest = std::min(a_id + a.codes, b_id + b.codes) - 1;
    if (a.code_family != b.code_family || lowest > highest) return std::nullopt;
    return BoardMismatch{fmt::format("both have the ids {} to {}", lowest, highest),
                         "Give each file the firstId of its board. 'boresight target' prints a set "
                         "whose ids differ"};
  }
  // A ChArUco board is a checkerboard wherever its markers cannot be read.
  const auto has_squares = [](const BoardTraits& own) {
    return own.is_own_negative || own.plain_radius;
  };
  const bool look_alike = a.type == b.type || (has_squares(a) && has_squares(b));
  if (!look_alike || lattice_size(first) != lattice_size(second)) return std::nullopt;
  return BoardMismatch{"they have the same rows and columns, and no ids to tell them apart",
                       "Use boards with other counts, or AprilGrids"};
}

BoardSet numbered_copies(const Board& first, int count) {
  std::vector<Board> boards;
  const double first_id = field_value(first, Role::kFirstId).value_or(0);
  for (int i = 0; i < count; ++i)
    boards.push_back(
        with_fields(first, {{Role::kFirstId, first_id + i * board_traits(first).codes}}));
  return BoardSet(std::move(boards));
}

}  // namespace boresight::targets
