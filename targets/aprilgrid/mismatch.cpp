#include <fmt/format.h>

#include "targets/aprilgrid/layout.h"

namespace boresight::targets {
namespace {

/// Of the ratio's logarithm. The solver estimates a smaller error. The usual spacings are 18 %
/// apart or more, and with another board's file tagSize is likely to be wrong too.
constexpr double kSpacingTolerance = 0.14;

/// The grids' ids count from the board's first.
Mismatch compare_layouts(const AprilGrid& board, const std::vector<SeenAprilGrid>& grids,
                         std::size_t images) {
  const GridLayout seen = layout_of(grids);
  if (seen.mirrored) {
    return BoardMismatch{
        "the tags are mirrored",
        "Turn off the flip in the camera's driver, or print the board again unmirrored"};
  }
  if (seen.step_right != 1 || seen.step_up.value_or(1) < 1) {
    return BoardMismatch{
        fmt::format(
            "the tags are not in an AprilGrid's order: ids change by {} to the right and by "
            "{} upwards, where they should run along the rows from the bottom left",
            seen.step_right, seen.step_up.value_or(0)),
        "Use a board printed by `boresight target` or by Kalibr"};
  }
  const int last_id = board.tag_cols * board.tag_rows - 1;
  const BoardMismatch other_ids{
      fmt::format("the tags seen have ids {} to {}, but those of a {} run from {} to {}",
                  board.first_id + seen.lowest_id, board.first_id + seen.highest_id,
                  board.traits().description, board.first_id, board.first_id + last_id),
      "Give the target file of this board, with firstId if its ids do not start at 0"};
  if (seen.lowest_id > last_id || seen.lowest_id < 0) return other_ids;

  const int cols = seen.step_up.value_or(board.tag_cols);
  // Ids that start part of the way along a row make the rows wrap round within the board.
  if (seen.step_up && std::ranges::all_of(grids, [&](const SeenAprilGrid& grid) {
        return wraps(grid, seed_id(grid, seen), cols);
      })) {
    return other_ids;
  }
  const auto rows = certain_rows(grids, seen, cols, images);
  const int least_rows = seen.highest_id / cols + 1;
  if (cols != board.tag_cols || least_rows > board.tag_rows ||
      rows.value_or(board.tag_rows) != board.tag_rows) {
    const bool swapped = cols == board.tag_rows && rows.value_or(least_rows) == board.tag_cols;
    return BoardMismatch{
        fmt::format(
            "the images show an AprilGrid of {} columns and {}{} rows (ids up to {}), but the "
            "target file has tagCols {} and tagRows {}{}",
            cols, rows ? "" : "at least ", rows.value_or(least_rows),
            board.first_id + seen.highest_id, board.tag_cols, board.tag_rows,
            swapped ? ": they are swapped" : ""),
        fmt::format("Set tagCols: {} and tagRows: {}{}", cols, rows.value_or(least_rows),
                    rows ? "" : ", or more if the board has more rows")};
  }
  if (seen.spacing && std::abs(std::log(*seen.spacing / board.tag_spacing)) > kSpacingTolerance) {
    return BoardMismatch{
        fmt::format("the gaps in the images are {:.2f} of a tag's side, but the target file has "
                    "tagSpacing {:g}",
                    *seen.spacing, board.tag_spacing),
        "Measure a gap and a tag, and set tagSpacing to their ratio: it is not a length"};
  }
  return std::nullopt;
}

}  // namespace

Mismatch recognise_aprilgrid(Images images) {
  const std::vector<SeenAprilGrid> grids = survey_aprilgrids(images, AprilGrid().tag_spacing);
  if (grids.empty()) return std::nullopt;
  const GridLayout seen = layout_of(grids);
  return BoardMismatch{
      fmt::format("an AprilGrid with ids up to {}{}", seen.highest_id,
                  seen.step_up ? fmt::format(" in {} columns", std::abs(*seen.step_up)) : ""),
      "Use a target file with target_type: aprilgrid"};
}

Mismatch AprilGrid::mismatch(Images images, const OtherKind& other_kind) const {
  std::vector<SeenAprilGrid> grids = survey_aprilgrids(images, tag_spacing);
  // A second board with other ids, or a reflection of this one, does no harm.
  const auto is_ours = [&](const SeenAprilGrid& grid) {
    return !grid.mirrored &&
           2 * std::ranges::count_if(grid.tags,
                                     [&](const PlacedTag& tag) { return tag.id >= first_id; }) >
               std::ssize(grid.tags) &&
           std::ranges::min(grid.tags, {}, &PlacedTag::id).id < first_id + tag_cols * tag_rows;
  };
  if (std::ranges::any_of(grids, is_ours)) std::erase_if(grids, std::not_fn(is_ours));
  if (!grids.empty()) return compare_layouts(*this, counted_from(first_id, grids), images.size());
  Mismatch other = other_kind();
  if (other)
    other->cause = "the images show " + other->cause +
                   " and no tags, but the target file describes an AprilGrid";
  return other;
}

}  // namespace boresight::targets
