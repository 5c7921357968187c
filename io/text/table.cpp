#include "io/text/table.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "core/error.h"
#include "io/text/strings.h"
#include "io/text/text_file.h"

namespace boresight {
namespace {

constexpr std::size_t kMaxTableBytes = std::size_t{2} << 30;
constexpr std::int64_t kStampLimit = std::int64_t{1} << 62;

/// Removes the text up to the next separator, and that separator.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(part.size() + 1, text.size()));
  return part;
}

void split(std::string_view line, char separator, std::vector<std::string_view>& fields) {
  fields.clear();
  while (!line.empty()) {
    const std::size_t end = separator == ' ' ? line.find_first_of(" \t") : line.find(separator);
    std::string_view field = trim(line.substr(0, end));
    line = end == std::string_view::npos ? "" : trim(line.substr(end + 1));
    if (field.size() >= 2 && field.starts_with('"') && field.ends_with('"')) {
      field = field.substr(1, field.size() - 2);
    }
    fields.push_back(field);
  }
}

/// What is wrong with the cell's text, if anything.
std::optional<std::string_view> parse_cell(CellType type, Cell& cell) {
  if (cell.text.empty()) return "is empty";
  if (type == CellType::kText) return std::nullopt;
  if (type == CellType::kNumber) {
    const std::optional<double> number = parse_number(cell.text);
    if (!number) return "is not a number";
    cell.number = *number;
    return std::nullopt;
  }
  if (type == CellType::kSeconds) {
    // A double would round a Unix time to 256 ns.
    long double seconds = 0;
    const char* end = cell.text.data() + cell.text.size();
    if (std::from_chars(cell.text.data(), end, seconds).ptr != end) return "is not a number";
    if (!(std::abs(seconds * 1e9L) < kStampLimit)) return "is too large for seconds";
    cell.integer = std::llround(seconds * 1e9L);
    return std::nullopt;
  }
  const std::optional<std::int64_t> integer = parse_integer(cell.text);
  cell.integer = integer.value_or(0);
  if (type == CellType::kStamp) {
    if (!integer) return "is not a whole number of nanoseconds";
    if (*integer <= -kStampLimit || *integer >= kStampLimit) return "is too large for nanoseconds";
  } else if (!integer || *integer < 0 || *integer > std::numeric_limits<int>::max()) {
    return "is not a whole number from 0 up";
  }
  return std::nullopt;
}

/// Orders the fields of one column so that a field cut short ranks below the whole one:
/// by whether it has a point, then by what follows that point.
std::pair<bool, std::size_t> completeness(std::string_view field) {
  const std::size_t point = field.rfind('.');
  if (point == std::string_view::npos) return {false, field.size()};
  return {true, field.size() - point};
}

class TableParser {
 public:
  TableParser(std::string file, std::span<const Column> columns, char separator, Findings& findings)
      : file_(std::move(file)),
        columns_(columns),
        separator_(separator),
        findings_(findings),
        cells_(columns.size()) {}

  void parse(std::string_view text, const std::function<void(Row)>& on_row) {
    const bool ends_in_newline = text.ends_with('\n') || text.ends_with('\r');
    const char newline = text.find('\n') == std::string_view::npos ? '\r' : '\n';
    while (!text.empty()) {
      const std::string_view line = trim(take_until(text, newline));
      ++line_number_;
      if (line.empty() || pass_over(line)) continue;
      split(line, separator_, fields_);
      const std::optional<std::string> fault = parse_row();
      if (width_ > 0 && (fault ? is_blank(text) : text.empty() && !ends_in_newline && is_cut())) {
        report_cut_line();
        break;
      }
      if (fault) throw Error(place(), *fault, remedy());
      accept_row(on_row);
    }
    report_non_finite_rows();
  }

 private:
  static bool is_blank(std::string_view text) {
    return text.find_first_not_of(" \t\r\n") == std::string_view::npos;
  }

  std::string place() const { return fmt::format("{}, line {}", file_, line_number_); }

  std::string remedy() const {
    std::string names;
    for (const Column& column : columns_) {
      names += fmt::format("{}{}", names.empty() ? "" : ", ", column.name);
    }
    return fmt::format("Give each row these fields, separated by {}: {}",
                       separator_ == ',' ? "commas" : "spaces", names);
  }

  /// Whether the line is a comment or the header.
  bool pass_over(std::string_view line) {
    const bool is_comment = line.starts_with('#');
    if (width_ > 0) return is_comment;
    split(is_comment ? trim(line.substr(1)) : line, separator_, fields_);
    const bool is_header = !seen_header_ && std::ranges::none_of(fields_, [](std::string_view f) {
      return parse_number(f).has_value() || (!f.empty() && is_digit(f.front()));
    });
    if (!is_comment && !is_header) return false;
    seen_header_ = seen_header_ || !is_comment;
    if (fields_.size() >= columns_.size()) check_headings();
    return true;
  }

  void check_headings() const {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      for (const std::string_view wrong : columns_[i].wrong_headings) {
        if (!to_lower(fields_[i]).starts_with(wrong)) continue;
        throw Error(place(),
                    fmt::format("column {} is headed {}, but must hold {}", i + 1,
                                in_quotes(fields_[i]), columns_[i].name),
                    remedy());
      }
    }
  }

  std::optional<std::string> parse_row() {
    if (width_ > 0 && fields_.size() != width_) {
      return fmt::format("it has {}, but the rows above have {}", count_of(fields_.size(), "field"),
                         width_);
    }
    if (fields_.size() < columns_.size()) {
      return fmt::format("it has {}, not {}", count_of(fields_.size(), "field"), columns_.size());
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      cells_[i].text = fields_[i];
      if (const auto fault = parse_cell(columns_[i].type, cells_[i])) {
        return fmt::format("{} ({}) {}", in_quotes(fields_[i]), columns_[i].name, *fault);
      }
    }
    return std::nullopt;
  }

  /// With no newline after it, a last field shorter than one above may have lost its end.
  bool is_cut() const {
    return fields_.size() == columns_.size() && completeness(fields_.back()) < fullest_last_field_;
  }

  void accept_row(const std::function<void(Row)>& on_row) {
    width_ = fields_.size();
    fullest_last_field_ = std::max(fullest_last_field_, completeness(fields_.back()));
    if (std::ranges::all_of(cells_, [](const Cell& cell) { return std::isfinite(cell.number); })) {
      on_row(cells_);
    } else if (non_finite_rows_++ == 0) {
      first_non_finite_line_ = line_number_;
    }
  }

  void report_cut_line() {
    findings_.push_back(
        {"truncated-table", Severity::kWarn,
         fmt::format("{}: the last line looks half-written, and was skipped.", place()),
         "Check that the recording ended cleanly and was copied whole. If the line is whole, end "
         "it with a newline."});
  }

  void report_non_finite_rows() {
    if (non_finite_rows_ == 0) return;
    findings_.push_back(
        {"non-finite-values", Severity::kWarn,
         fmt::format("{}: skipped {} with NaN or infinity, the first on line {}.", file_,
                     count_of(non_finite_rows_, "row"), first_non_finite_line_),
         "Check the driver or script that wrote the file."});
  }

  std::string file_;
  std::span<const Column> columns_;
  char separator_;
  Findings& findings_;
  std::vector<Cell> cells_;
  std::vector<std::string_view> fields_;
  std::size_t line_number_ = 0;
  std::size_t width_ = 0;  ///< The number of fields in a row; 0 before the first.
  bool seen_header_ = false;
  std::pair<bool, std::size_t> fullest_last_field_{false, 0};
  std::size_t non_finite_rows_ = 0;
  std::size_t first_non_finite_line_ = 0;
};

}  // namespace

void read_table(const std::filesystem::path& path, std::span<const Column> columns,
                Findings& findings, const std::function<void(Row)>& on_row, char separator) {
  TableParser(path, columns, separator, findings).parse(read_text(path, kMaxTableBytes), on_row);
}

TableShape table_shape(const std::filesystem::path& path) {
  const std::string content = read_text(path, kMaxTableBytes);
  std::vector<std::string_view> fields;
  for (std::string_view text = content; !text.empty();) {
    const std::string_view line = trim(take_until(text, '\n'));
    const char separator = line.find(',') == std::string_view::npos ? ' ' : ',';
    split(line, separator, fields);
    if (!fields.empty() && parse_number(fields.front())) return {separator, fields.size()};
  }
  return {};
}

}  // namespace boresight
