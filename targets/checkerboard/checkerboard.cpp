#include "targets/checkerboard/checkerboard.h"

#include <fmt/format.h>

#include <set>

#include "core/error.h"
#include "targets/lattice/survey.h"

namespace boresight::targets {
namespace {

Mismatch recognise_checkerboard(Images images) {
  const std::vector<SeenSquares> boards = survey_squares(images);
  const std::optional<SeenSquares> seen = usual_size(boards);
  if (!seen || 2 * boards.size() < images.size()) return std::nullopt;
  return BoardMismatch{
      seen->describe(),
      fmt::format(
          "Use a target file with target_type: checkerboard, targetCols: {} and targetRows: {}",
          seen->long_side, seen->short_side)};
}

}  // namespace

std::vector<Preset<Checkerboard>> Checkerboard::presets() {
  return {{"checkerboard", {}, "Checkerboard", "inner corners"}};
}

std::vector<Field> Checkerboard::fields() {
  return {{"targetCols", &cols, Role::kColumns, "Inner corners, one fewer than squares."},
          {"targetRows", &rows, Role::kRows},
          {"rowSpacingMeters", &row_spacing, Role::kLength, "Measure these on the print."},
          {"colSpacingMeters", &col_spacing, Role::kSize}};
}

BoardTraits Checkerboard::traits() const {
  return {.type = "checkerboard",
          .description = fmt::format("checkerboard of {} x {} inner corners, {:g} mm apart", cols,
                                     rows, col_spacing * 1e3),
          .caption = fmt::format(
              "Checkerboard of {} x {} inner corners, {:g} mm apart in x and {:g} mm in y.", cols,
              rows, 1e3 * row_spacing, 1e3 * col_spacing),
          .kalibr_results =
              fmt::format("  Type: checkerboard\n  Rows\n    Count: {}\n    Distance: {} [m]\n"
                          "  Cols\n    Count: {}\n    Distance: {} [m]\n",
                          rows, row_spacing, cols, col_spacing),
          .is_own_negative = true,
          .has_floating_pieces = true,
          .columns = cols,
          .recognise = recognise_checkerboard};
}

std::vector<Vec3> Checkerboard::points() const {
  return grid_points(
      rows, cols, [&](int row, int col) { return Vec3(row * row_spacing, col * col_spacing, 0); });
}

Pattern Checkerboard::pattern() const {
  constexpr int kMostCorners = 200;
  if (std::min(cols, rows) < 1 || std::max(cols, rows) > kMostCorners || !is_length(row_spacing) ||
      !is_length(col_spacing)) {
    throw Error(traits().description, "the squares cannot be drawn",
                fmt::format("Give a positive size, and at most {} corners a side", kMostCorners));
  }
  const auto place = [&](int row, int col) { return Vec2(row * row_spacing, col * col_spacing); };
  Pattern pattern{.bounds = {place(-1, -1), place(rows, cols)},
                  .quiet_margin = 0.5 * std::max(row_spacing, col_spacing)};
  for (int row = 0; row <= rows; ++row) {
    for (int col = row % 2; col <= cols; col += 2) {
      pattern.black.push_back({place(row - 1, col - 1), place(row, col)});
    }
  }
  return pattern;
}

std::vector<Checkerboard> Checkerboard::guess(Images images) {
  // A lattice that is smaller than this in every image is some tiles or a window.
  constexpr int kLeastCorners = 20;
  const std::vector<SeenSquares> seen = survey_squares(images);
  const std::optional<SeenSquares> usual = usual_size(seen);
  if (!usual) return {};
  // If no image shows all of it, the longest of each side is the best guess.
  std::set<std::pair<int, int>> sizes{
      {usual->long_side, usual->short_side},
      {std::ranges::max(seen, {}, &SeenSquares::long_side).long_side,
       std::ranges::max(seen, {}, &SeenSquares::short_side).short_side}};
  for (const SeenSquares& own : seen) {
    if (own.long_side * own.short_side > usual->long_side * usual->short_side)
      sizes.emplace(own.long_side, own.short_side);
  }
  std::vector<Checkerboard> boards;
  for (const auto& [cols, rows] : sizes) {
    if (cols * rows >= kLeastCorners) boards.push_back({cols, rows});
  }
  return boards;
}

Mismatch Checkerboard::mismatch(Images images, const OtherKind& other_kind) const {
  std::vector<SeenSquares> boards = survey_squares(images, cols, rows);
  const auto is_stated = [&](const SeenSquares& seen) { return seen.has_counts(cols, rows); };
  const auto is_larger = [&](const SeenSquares& seen) {
    return seen.long_side > std::max(cols, rows) || seen.short_side > std::min(cols, rows);
  };
  const auto stated = std::ranges::count_if(boards, is_stated);
  if (stated > std::ranges::count_if(boards, is_larger)) return std::nullopt;

  if (const Mismatch other = stated == 0 ? other_kind() : std::nullopt)
    return BoardMismatch{
        "the images show " + other->cause + ", but the target file describes a checkerboard",
        other->remedy};

  // A smaller piece may be the stated board, cut by the image's edge or hidden in some views.
  const std::size_t views = boards.size();
  std::erase_if(boards, [&](const SeenSquares& seen) {
    return is_stated(seen) || !(seen.whole || is_larger(seen));
  });
  const auto seen = usual_size(boards);
  if (!seen || (!is_larger(*seen) && 2 * boards.size() < views)) return std::nullopt;
  const bool squares = seen->has_counts(cols - 1, rows - 1);
  const bool wide = cols >= rows;
  return BoardMismatch{
      fmt::format("the images show {}, but the target file has {} x {}{}", seen->describe(), cols,
                  rows, squares ? ", which counts the squares" : ""),
      fmt::format("Count the corners where four squares meet: targetCols: {} and targetRows: {}",
                  wide ? seen->long_side : seen->short_side,
                  wide ? seen->short_side : seen->long_side)};
}

}  // namespace boresight::targets
