#include <fmt/format.h>
#include <fmt/ranges.h>

#include <opencv2/core/mat.hpp>
#include <set>

#include "core/catalogue/detection.h"
#include "core/error.h"
#include "targets/aprilgrid/tags.h"

namespace boresight::targets {
namespace {

/// One rectangle for each run of black cells in a row.
void add_tag(const AprilGrid& grid, std::uint64_t code, const Vec2& origin, Pattern& pattern) {
  const int cells = kTagCells + 2 * grid.border_cells;
  const auto is_black = [&](int column, int row_from_bottom) {
    const int x = column - grid.border_cells;
    const int y = cells - 1 - row_from_bottom - grid.border_cells;
    if (x < 0 || y < 0 || x >= kTagCells || y >= kTagCells) return true;
    return (code >> (kTagCells * kTagCells - 1 - (y * kTagCells + x)) & 1) == 0;
  };
  const auto place = [&](int column, int row) -> Vec2 {
    return origin + Vec2(column, row) * grid.tag_size / cells;
  };
  for (int row = 0; row < cells; ++row) {
    for (int column = 0; column < cells; ++column) {
      const int first = column;
      while (column < cells && is_black(column, row)) ++column;
      if (column > first) pattern.black.push_back({place(first, row), place(column, row + 1)});
    }
  }
}

Findings report_duplicate_tags(const AprilGrid& grid, Images images, const std::string& camera) {
  std::set<int> twice;
  for (std::size_t i = 0; i < images.size(); i += 2) {
    for (const int id : duplicate_tags(images[i], grid)) twice.insert(id);
  }
  if (twice.empty()) return {};
  return {{rules::kDuplicateTags, Severity::kInfo,
           fmt::format("{} sees a second copy of tag{} {}. Only corners that join up as one board "
                       "were used.",
                       camera, twice.size() > 1 ? "s" : "", fmt::join(twice, ", ")),
           "Cover mirrors and spare prints, since a larger copy could be taken for the board."}};
}

}  // namespace

std::vector<Preset<AprilGrid>> AprilGrid::presets() {
  return {{"aprilgrid", {}, "AprilGrid (recommended: it may be partly out of view)", "tags"}};
}

std::vector<Field> AprilGrid::fields() {
  return {{"tagCols", &tag_cols, Role::kColumns},
          {"tagRows", &tag_rows, Role::kRows},
          {"tagSize", &tag_size, Role::kSize,
           "Metres, over a tag's outer black edge. Measure it on the print."},
          {"tagSpacing", &tag_spacing, Role::kGap, "The gap between tags, divided by tagSize."},
          {"tagBorder", &border_cells, Role::kBorder, "Cells of black round a tag.", true},
          {"firstId", &first_id, Role::kFirstId, "The id of the bottom-left tag.", true}};
}

void AprilGrid::validate(const RejectField& reject) const {
  if (tag_cols * tag_rows > std::ssize(tag36h11_codes()))
    reject("tagRows",
           fmt::format("{} x {} tags are more than the {} of the 36h11 family", tag_cols, tag_rows,
                       tag36h11_codes().size()),
           "Count the tags along each side of the board");
  if (first_id + tag_cols * tag_rows > std::ssize(tag36h11_codes()))
    reject("firstId",
           fmt::format("the board's ids would go up to {}, but those of the 36h11 family end at {}",
                       first_id + tag_cols * tag_rows - 1, tag36h11_codes().size() - 1),
           "Use fewer or smaller boards");
  if (tag_spacing > 2)
    reject("tagSpacing", fmt::format("a gap of {:g} tags is too wide", tag_spacing),
           "Give the gap divided by tagSize, usually 0.3");
}

BoardTraits AprilGrid::traits() const {
  const std::string text =
      fmt::format("{} x {} AprilGrid with {:g} mm tags{}", tag_cols, tag_rows, tag_size * 1e3,
                  first_id > 0 ? fmt::format(" from id {}", first_id) : "");
  const auto out_of_tag = [columns = 2 * tag_cols](int id) {
    return Vec3(id % 2 == 0 ? -1 : 1, id / columns % 2 == 0 ? -1 : 1, 0);
  };
  return {.type = "aprilgrid",
          .description = text,
          .caption = fmt::format("{}, {:g} mm gaps (spacing {:g}), family 36h11, {}-cell border.",
                                 text, 1e3 * tag_size * tag_spacing, tag_spacing, border_cells),
          .kalibr_results = fmt::format(
              "  Type: aprilgrid\n  Tags: \n    Rows: {}\n    Cols: {}\n    Size: {} [m]\n"
              "    Spacing {:.12g} [m]\n",
              tag_rows, tag_cols, tag_size, tag_size * tag_spacing),
          .code_family = "36h11",
          .codes = tag_cols * tag_rows,
          .is_coded = true,
          .columns = 2 * tag_cols,
          .clearance = aprilgrid_shape(tag_spacing, border_cells).clearance,
          .ink_spread = out_of_tag,
          .inspect = std::bind_front(report_duplicate_tags, *this),
          .recognise = recognise_aprilgrid};
}

std::vector<Vec3> AprilGrid::points() const {
  const auto coordinate = [this](int index) {
    const int tag = index / 2;
    return (tag * (1 + tag_spacing) + index % 2) * tag_size;
  };
  return grid_points(2 * tag_rows, 2 * tag_cols,
                     [&](int row, int col) { return Vec3(coordinate(col), coordinate(row), 0); });
}

Pattern AprilGrid::pattern() const {
  const auto codes = tag36h11_codes();
  if (tag_cols < 1 || tag_rows < 1 || first_id < 0 ||
      first_id + std::int64_t{tag_cols} * tag_rows > std::ssize(codes)) {
    throw Error(traits().description, "there are too many or too few tags",
                fmt::format("Use between 1 and {}, the number of 36h11 codes", codes.size()));
  }
  if (!is_length(tag_size) || !is_length(tag_spacing) || border_cells < 1 || border_cells > 2) {
    throw Error(traits().description, "the tags cannot be drawn",
                "Give a positive size and spacing, and a border of 1 or 2 cells");
  }

  const double gap = tag_spacing * tag_size;
  const double pitch = tag_size + gap;
  Pattern pattern{.bounds = {Vec2(-gap, -gap), pitch * Vec2(tag_cols, tag_rows)},
                  .quiet_margin = 0.3 * tag_size};
  for (int row = 0; row <= tag_rows; ++row) {
    for (int col = 0; col <= tag_cols; ++col) {
      const Vec2 origin = pitch * Vec2(col, row);
      // The squares in the gaps make every corner of a tag a saddle point.
      pattern.black.push_back({origin.array() - gap, origin});
      if (row < tag_rows && col < tag_cols) {
        add_tag(*this, codes[first_id + row * tag_cols + col], origin, pattern);
      }
    }
  }
  return pattern;
}

}  // namespace boresight::targets
