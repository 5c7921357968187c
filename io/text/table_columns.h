#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/stamp.h"
#include "io/text/headings.h"
#include "io/text/table_layout.h"

namespace boresight::io {

enum class CellType {
  kStamp,   ///< In any unit, or a date; given as nanoseconds.
  kIndex,   ///< A whole number that is not negative, and fits an int.
  kNumber,  ///< Finite.
  kCounts,  ///< The same, but often whole, so that "2,048" may have a mark between thousands.
  kText,
};

struct Column {
  std::string_view name;
  CellType type = CellType::kNumber;
  HeadingPattern heading;
  /// Of stamps: what tells their unit when the heading does not, or cannot be right.
  double typical_hz = 0;
  Stamp usual_unit = 1;  ///< In nanoseconds.
};

Column stamp_column(double typical_hz, Stamp usual_unit = 1);

/// Where a table holds one column.
struct ColumnPlace {
  std::size_t field = 0;
  std::string unit;  ///< As its heading states it, if at all.
  /// ROS splits a stamp in two: whole seconds in `field`, and the rest here.
  std::optional<std::size_t> nanoseconds_field;
};

/// By their headings, or else in the order given. Throws Error, naming `file`, if the headings
/// show that one is missing or doubled.
std::vector<ColumnPlace> place_columns(const TableLayout& layout, std::span<const Column> columns,
                                       const std::string& file);

/// "stamp, gyro x, ..."
std::string column_names(std::span<const Column> columns);

}  // namespace boresight::io
