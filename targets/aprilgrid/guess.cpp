#include "targets/aprilgrid/layout.h"
#include "targets/lattice/survey.h"
#include "targets/shared/id_groups.h"

namespace boresight::targets {
namespace {

/// The board of one run of ids. It begins at `usual_id` if the pieces allow that, and otherwise at
/// the one place in a row at which none of them wraps round.
std::optional<AprilGrid> guess_grid(const std::vector<SeenAprilGrid>& pieces, int usual_id,
                                    std::size_t images) {
  const GridLayout given = layout_of(pieces);
  if (given.step_right != 1 || given.step_up.value_or(0) < 2 || !given.spacing) return std::nullopt;
  const int cols = *given.step_up;
  const auto allows = [&](int first_id) {
    return first_id >= 0 && 2 * std::ranges::count_if(pieces, [&](const SeenAprilGrid& grid) {
                              return wraps(grid, seed_id(grid, given) - first_id, cols);
                            }) < std::min<std::ptrdiff_t>(3, std::ssize(pieces));
  };
  std::vector<int> first_ids;
  for (int id = given.lowest_id; id > given.lowest_id - cols; --id) {
    if (allows(id)) first_ids.push_back(id);
  }
  // The lowest row or two may have stayed out of view.
  const bool is_usual =
      given.lowest_id >= usual_id && given.lowest_id < usual_id + 3 * cols && allows(usual_id);
  if (!is_usual && first_ids.size() != 1) return std::nullopt;
  const int first_id = is_usual ? usual_id : first_ids.front();

  const std::vector<SeenAprilGrid> grids = counted_from(first_id, pieces);
  const GridLayout seen = layout_of(grids);
  std::vector<int> borders;
  for (const SeenAprilGrid& grid : grids) borders.push_back(grid.border_cells);
  const AprilGrid board{
      .tag_cols = cols,
      .tag_rows = certain_rows(grids, seen, cols, images).value_or(seen.highest_id / cols + 1),
      .tag_spacing = std::round(100 * *given.spacing) / 100,
      .border_cells = most_common(borders).value_or(2),
      .first_id = first_id};
  if (first_id + board.tag_cols * board.tag_rows > std::ssize(tag36h11_codes()))
    return std::nullopt;
  return board;
}

}  // namespace

std::vector<AprilGrid> AprilGrid::guess(Images images) {
  std::vector<SeenAprilGrid> grids = survey_aprilgrids(images, AprilGrid().tag_spacing);
  std::erase_if(grids, std::mem_fn(&SeenAprilGrid::mirrored));
  const auto ids_of = [](const SeenAprilGrid& grid) {
    const GridLayout own = layout_of({grid});
    return std::pair(own.lowest_id, own.highest_id);
  };
  std::vector<AprilGrid> boards;
  int next_id = 0;
  for (const std::vector<SeenAprilGrid>& pieces : group_by_ids(std::move(grids), ids_of)) {
    const std::optional<AprilGrid> board = guess_grid(pieces, next_id, images.size());
    if (!board) continue;
    boards.push_back(*board);
    next_id = board->first_id + board->tag_cols * board->tag_rows;
  }
  return boards;
}

}  // namespace boresight::targets
