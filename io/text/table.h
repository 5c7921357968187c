#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "core/finding.h"

namespace boresight {

enum class CellType {
  kStamp,    ///< Whole nanoseconds, small enough that two can be subtracted.
  kSeconds,  ///< Decimal seconds, given as nanoseconds.
  kIndex,    ///< A whole number that is not negative, and fits an int.
  kNumber,   ///< Finite.
  kText,
};

struct Column {
  std::string_view name;
  CellType type = CellType::kNumber;
  /// The start of a heading that shows the columns to be in another order; in lower case.
  std::vector<std::string_view> wrong_headings;
};

struct Cell {
  std::int64_t integer = 0;  ///< Of kStamp, kSeconds and kIndex.
  double number = 0;         ///< Of kNumber.
  std::string_view text;     ///< Of every type. Lasts as long as the call that passes it.
};
using Row = std::span<const Cell>;

/// Reads a table whose fields lie between commas or, for a `separator` of ' ', white space, and
/// passes each row's leading `columns` to `on_row`.
///
/// A header, blank lines and lines that start with # are passed over. Rows with a number that is
/// not finite, and a last line that may be half-written, are skipped and added to `findings`.
/// Any other fault throws Error, naming the line.
void read_table(const std::filesystem::path& path, std::span<const Column> columns,
                Findings& findings, const std::function<void(Row)>& on_row, char separator = ',');

struct TableShape {
  char separator = ',';
  std::size_t fields = 0;
};

/// Of a table's first row of numbers. Throws Error if the file cannot be read.
TableShape table_shape(const std::filesystem::path& path);

}  // namespace boresight
