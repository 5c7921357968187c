#include <fmt/core.h>

#include "math/statistics.h"
#include "targets/aprilgrid/tags.h"
#include "targets/lattice/search.h"
#include "targets/lattice/survey.h"
#include "targets/shared/id_groups.h"

namespace boresight::targets {
namespace {

constexpr struct TagSurveyOptions {
  int min_tags = 3;                ///< Of a piece that counts.
  std::size_t ample_corners = 48;  ///< A spacing under which a lattice grows so far is near enough.
  std::size_t min_spacings = 12;   ///< Measurements, for their median to be trusted.
  /// Of the ratio's logarithm. The solver estimates a smaller error. The usual spacings are 18 %
  /// apart or more, and with another board's file tagSize is likely to be wrong too.
  double spacing_tolerance = 0.14;
} kTagSurvey;

/// Tag, gap and tag along a line have the cross-ratio 1 / (1 + spacing)^2 in any perspective.
std::vector<double> measure_spacings(const Lattice& lattice) {
  std::vector<double> spacings;
  for (const Site& start : lattice.sites()) {
    for (const Site& step : {Site{1, 0}, Site{0, 1}}) {
      if ((start.col * step.col + start.row * step.row) % 2 != 0) continue;
      std::vector<double> lengths;
      for (Site site = start; lengths.size() < 3 && lattice.find(site + step) != nullptr;
           site = site + step) {
        lengths.push_back((lattice.find(site + step)->pixel - lattice.find(site)->pixel).norm());
      }
      if (lengths.size() < 3) continue;
      spacings.push_back(std::sqrt((1 + lengths[1] / lengths[0]) * (1 + lengths[1] / lengths[2])) -
                         1);
    }
  }
  return spacings;
}

/// Under the first spacing with which it grows well, or else the best.
Lattice grow_with_any_spacing(Pyramid& pyramid, const Tag& tag, double likely_spacing) {
  std::optional<Lattice> best;
  for (const double spacing : {likely_spacing, 0.3, 0.2, 0.45, 0.14, 0.65, 0.1, 1.0}) {
    LatticeShape shape = aprilgrid_shape(spacing, tag.border_cells);
    shape.first = {-kSurveyReach, -kSurveyReach};
    shape.last = {kSurveyReach, kSurveyReach};
    Lattice lattice(pyramid, tag.quad, shape);
    if (!best || lattice.sites().size() > best->sites().size()) best = std::move(lattice);
    if (best->sites().size() >= kTagSurvey.ample_corners) break;
  }
  return *best;
}

/// What the pieces of AprilGrid in several images say together.
struct GridLayout {
  bool mirrored = false;
  int step_right = 1;  ///< In ids, from a tag to the next.
  std::optional<int> step_up;
  int lowest_id = 0;
  int highest_id = 0;
  std::optional<double> spacing;
};

std::optional<int> id_step(const std::vector<SeenAprilGrid>& grids, const Site& step) {
  std::vector<int> differences;
  for (const SeenAprilGrid& grid : grids) {
    for (const PlacedTag& from : grid.tags) {
      for (const PlacedTag& to : grid.tags) {
        if (to.place == from.place + step) differences.push_back(to.id - from.id);
      }
    }
  }
  return most_common(differences);
}

/// The id that the seed has if most of the tags are where the steps put them.
int seed_id(const SeenAprilGrid& grid, const GridLayout& layout) {
  std::vector<int> ids;
  for (const PlacedTag& tag : grid.tags) {
    ids.push_back(tag.id - tag.place.col * layout.step_right -
                  tag.place.row * layout.step_up.value_or(0));
  }
  return *most_common(ids);
}

GridLayout layout_of(const std::vector<SeenAprilGrid>& grids) {
  GridLayout layout{
      .mirrored = 2 * std::ranges::count_if(grids, &SeenAprilGrid::mirrored) > std::ssize(grids),
      .step_right = id_step(grids, {1, 0}).value_or(1),
      .step_up = id_step(grids, {0, 1})};
  std::vector<int> ids;
  std::vector<double> spacings;
  for (const SeenAprilGrid& grid : grids) {
    // A misread tag must not stretch the board.
    const int seed = seed_id(grid, layout);
    for (const auto& [id, place] : grid.tags) {
      if (id == seed + place.col * layout.step_right + place.row * layout.step_up.value_or(0))
        ids.push_back(id);
    }
    spacings.insert(spacings.end(), grid.spacings.begin(), grid.spacings.end());
  }
  layout.lowest_id = std::ranges::min(ids);
  layout.highest_id = std::ranges::max(ids);
  if (spacings.size() >= kTagSurvey.min_spacings) layout.spacing = median(spacings);
  return layout;
}

/// Whether any tag lies left of column 0 or right of the last.
bool wraps(const SeenAprilGrid& grid, int seed, int cols) {
  return std::ranges::any_of(grid.tags, [&](const PlacedTag& tag) {
    const int col = seed % cols + tag.place.col;
    return col < 0 || col >= cols;
  });
}

/// The rows of tags, if several views show where they end and none shows more.
std::optional<int> certain_rows(const std::vector<SeenAprilGrid>& grids, const GridLayout& layout,
                                int cols, std::size_t images) {
  const auto rows_of = [&](const SeenAprilGrid& grid) {
    return seed_id(grid, layout) / cols + grid.top_row + 1;
  };
  int rows = layout.highest_id / cols + 1;
  for (const SeenAprilGrid& grid : grids) rows = std::max(rows, rows_of(grid));
  const std::size_t witnesses = std::ranges::count_if(
      grids, [&](const SeenAprilGrid& grid) { return grid.ends_at_top && rows_of(grid) == rows; });
  return witnesses >= std::min<std::size_t>(images, 3) ? std::optional(rows) : std::nullopt;
}

/// The same pieces, with ids that count from a board's first.
std::vector<SeenAprilGrid> counted_from(int first_id, std::vector<SeenAprilGrid> grids) {
  for (SeenAprilGrid& grid : grids) {
    for (PlacedTag& tag : grid.tags) tag.id -= first_id;
  }
  return grids;
}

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
  if (seen.spacing &&
      std::abs(std::log(*seen.spacing / board.tag_spacing)) > kTagSurvey.spacing_tolerance) {
    return BoardMismatch{
        fmt::format("the gaps in the images are {:.2f} of a tag's side, but the target file has "
                    "tagSpacing {:g}",
                    *seen.spacing, board.tag_spacing),
        "Measure a gap and a tag, and set tagSpacing to their ratio: it is not a length"};
  }
  return std::nullopt;
}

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

std::vector<SeenAprilGrid> survey_aprilgrids(Images images, double likely_spacing) {
  std::vector<SeenAprilGrid> grids;
  const auto survey = [&](Pyramid& pyramid, const Quad& seed, SeedSearch& search) {
    const GreyImage image = pyramid.level(0);
    const auto upright = read_tag(image, seed);
    const auto tag = upright ? upright : read_tag(image, seed.mirrored());
    if (!tag) return false;
    const Lattice lattice = grow_with_any_spacing(pyramid, *tag, likely_spacing);
    SeenAprilGrid grid{read_tags(image, lattice, tag->border_cells), !upright,
                       measure_spacings(lattice), tag->border_cells};
    if (std::ssize(grid.tags) < kTagSurvey.min_tags) {
      search.discourage(lattice);
      return false;
    }
    search.exclude(lattice);

    const SiteBlock block = dense_extent(lattice);
    const int top = block.first.row + block.rows - 1;
    grid.top_row = top >> 1;
    grid.ends_at_top = top % 2 != 0 && has_room(lattice, block, 3, image.size());
    grids.push_back(std::move(grid));
    return false;
  };
  for (const cv::Mat& image : images) search_image(image, survey);
  return grids;
}

Mismatch recognise_aprilgrid(Images images) {
  const std::vector<SeenAprilGrid> grids = survey_aprilgrids(images, AprilGrid().tag_spacing);
  if (grids.empty()) return std::nullopt;
  const GridLayout seen = layout_of(grids);
  return BoardMismatch{
      fmt::format("an AprilGrid with ids up to {}{}", seen.highest_id,
                  seen.step_up ? fmt::format(" in {} columns", std::abs(*seen.step_up)) : ""),
      "Use a target file with target_type: aprilgrid"};
}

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
