#include "io/text/table_columns.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "core/error.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

using Headings = std::vector<Heading>;

/// One row as headings. The row below may hold units, and the one above names of groups.
Headings headings_of(const TableLayout& layout, std::size_t row, bool with_groups) {
  const auto cell = [&](std::size_t r, std::size_t c) {
    return r < layout.header_rows.size() && c < layout.header_rows[r].size()
               ? layout.header_rows[r][c]
               : std::string();
  };
  Headings headings;
  std::string group;
  for (std::size_t c = 0; c < layout.header_rows[row].size(); ++c) {
    if (with_groups && !cell(row - 1, c).empty()) group = cell(row - 1, c);
    Heading heading = parse_heading(cell(row, c));
    const Heading above = parse_heading(group);
    heading.words.insert(heading.words.begin(), above.words.begin(), above.words.end());
    if (heading.unit.empty()) heading.unit = above.unit;
    if (const std::string below = cell(row + 1, c); heading.unit.empty()) {
      heading.unit = parse_heading(below.find_first_of("[(") == 0 ? below : '[' + below + ']').unit;
    }
    headings.push_back(std::move(heading));
  }
  return headings;
}

/// The reading of the lines above the data that names most columns.
Headings best_headings(const TableLayout& layout, std::span<const Column> columns) {
  constexpr std::size_t kMostRows = 8;
  const std::size_t rows = layout.header_rows.size();
  Headings best;
  std::ptrdiff_t most = 0;
  for (const bool with_groups : {false, true}) {
    for (std::size_t row = rows; row-- > rows - std::min(rows, kMostRows);) {
      if (with_groups && row == 0) continue;
      Headings headings = headings_of(layout, row, with_groups);
      const std::ptrdiff_t named = std::ranges::count_if(columns, [&](const Column& column) {
        return !find_headings(headings, column.heading).empty();
      });
      if (named > most) std::tie(best, most) = std::pair(std::move(headings), named);
    }
  }
  return best;
}

/// Whether a column of row numbers stands before the stamps.
bool has_row_numbers(const TableLayout& layout, std::span<const Column> columns) {
  if (layout.width <= columns.size() || layout.rows.size() < 3) return false;
  if (columns.front().type != CellType::kStamp) return false;
  const std::int64_t first = parse_integer(layout.rows[0][0]).value_or(-1);
  for (std::size_t i = 1; i < layout.rows.size(); ++i) {
    const auto before = parse_number(layout.rows[i - 1][1]);
    if (first < 0 || first > 1 || layout.rows[i][0] != std::to_string(first + i) || !before ||
        parse_number(layout.rows[i][1]) <= before) {
      return false;
    }
  }
  return true;
}

/// The two halves of a stamp that ROS has split.
std::optional<ColumnPlace> find_split_stamp(const Headings& headings) {
  std::optional<std::size_t> seconds;
  for (std::size_t i = 0; i < headings.size(); ++i) {
    const std::string text = to_lower(headings[i].text);
    const auto ends_in = [&](const std::string& word) {
      return text.ends_with(word) || text.ends_with(word + 's');
    };
    if (seconds == i - 1 && (ends_in("nanosec") || ends_in("nsec"))) {
      return ColumnPlace{*seconds, "s", i};
    }
    if (ends_in("sec")) seconds = i;
  }
  return std::nullopt;
}

}  // namespace

Column stamp_column(double typical_hz, Stamp usual_unit) {
  return {"stamp",
          CellType::kStamp,
          {{"stamp", "timestamp", "time", "t", "ts", "date", "sec", "pts", "ns"}},
          typical_hz,
          usual_unit};
}

std::string column_names(std::span<const Column> columns) {
  std::string names;
  for (const Column& column : columns) {
    names += fmt::format("{}{}", names.empty() ? "" : ", ", column.name);
  }
  return names;
}

std::vector<ColumnPlace> place_columns(const TableLayout& layout, std::span<const Column> columns,
                                       const std::string& file) {
  const Headings headings = best_headings(layout, columns);
  const std::size_t skipped = has_row_numbers(layout, columns) ? 1 : 0;
  const std::string remedy = "Head the columns, once each: " + column_names(columns);
  std::vector<ColumnPlace> places;
  const Column* unnamed = nullptr;
  bool stamp_is_unnamed = false;
  bool in_order = true;
  for (const Column& column : columns) {
    const std::size_t usual = skipped + places.size();
    const std::vector<std::size_t> found = find_headings(headings, column.heading);
    const bool is_usual = std::ranges::count(found, usual) > 0;
    if (const auto split = find_split_stamp(headings); split && column.type == CellType::kStamp) {
      places.push_back(*split);
      in_order = false;
      continue;
    }
    if (found.size() > 1 && !is_usual) {
      throw Error(file,
                  fmt::format("both {} and {} could be its {}", in_quotes(headings[found[0]].text),
                              in_quotes(headings[found[1]].text), column.name),
                  remedy);
    }
    if (found.empty() && column.type != CellType::kStamp && unnamed == nullptr) unnamed = &column;
    stamp_is_unnamed = stamp_is_unnamed || (found.empty() && column.type == CellType::kStamp);
    in_order = in_order && (found.empty() || is_usual);
    const std::size_t field = found.empty() || is_usual ? usual : found.front();
    places.push_back({field, field < headings.size() ? headings[field].unit : ""});
  }
  // A first column that nothing else claims is the stamp, in whatever language it is headed.
  if (stamp_is_unnamed && std::ranges::count(places, places[0].field, &ColumnPlace::field) > 1) {
    unnamed = &columns.front();
  }
  if (unnamed != nullptr && (!in_order || (!headings.empty() && headings.size() < columns.size() &&
                                           layout.width < columns.size()))) {
    throw Error(file, fmt::format("no column is headed as its {}", unnamed->name), remedy);
  }
  return places;
}

}  // namespace boresight::io
