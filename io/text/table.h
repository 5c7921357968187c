#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/finding.h"
#include "io/text/table_columns.h"
#include "io/text/text_file.h"

namespace boresight::io {

struct Cell {
  std::int64_t integer = 0;  ///< Of kStamp and kIndex.
  double number = 0;         ///< Of kNumber and kCounts.
  std::string_view text;     ///< Of every type. Lasts as long as the call that passes it.
};
using Row = std::span<const Cell>;

/// A table, in any of the spellings that docs/inputs.md lists. It is streamed: only its first lines
/// are kept, which tell its layout. All of it throws Error.
class Table {
 public:
  explicit Table(const std::filesystem::path& path);

  const TableLayout& layout() const { return layout_; }

  /// Whether a line above the data has such a heading.
  bool has_heading(const HeadingPattern& pattern) const;

  /// Passes each row's `columns` to `on_row`. Call it once.
  ///
  /// Rows that lack a value, and a last line that may be half-written, are skipped and added to
  /// `findings`. Any other fault throws, naming the line.
  void read(std::span<const Column> columns, Findings& findings,
            const std::function<void(Row)>& on_row);

  /// From the first row on: the unit that a column's heading states, or that its stamps were read
  /// in; may be empty.
  const std::string& unit(std::size_t column) const { return places_.at(column).unit; }

 private:
  std::string file_;
  TextStream stream_;
  std::vector<std::string> first_lines_;
  TableLayout layout_;
  std::vector<ColumnPlace> places_;
};

}  // namespace boresight::io
