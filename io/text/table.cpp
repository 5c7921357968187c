#include "io/text/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "core/catalogue/recordings.h"
#include "core/error.h"
#include "io/base/strings.h"
#include "io/text/spelling.h"
#include "io/text/stamps.h"

namespace boresight::io {
namespace {

/// Orders the fields of one column so that a field cut short ranks below the whole one:
/// by whether it has a decimal mark, then by what follows that mark.
std::pair<bool, std::size_t> completeness(std::string_view field) {
  const std::size_t point = field.find_last_of(".,");
  if (point == std::string_view::npos) return {false, field.size()};
  return {true, field.size() - point};
}

/// What the last digit of "1.40363657975856E+018" is worth; 0 if it has no exponent.
double last_digit_value(std::string_view text) {
  const std::size_t exponent = text.find_first_of("eE");
  if (exponent == std::string_view::npos) return 0;
  const std::size_t decimals = exponent - std::min(text.find_first_of(".,") + 1, exponent);
  return std::pow(
      10, parse_number(text.substr(exponent + 1)).value_or(0) - static_cast<double>(decimals));
}

/// Finds the unit of a column of stamps, and reports what was assumed. 0 stands for dates.
Stamp infer_stamp_unit(const TableLayout& layout, const Column& column, ColumnPlace& place,
                       const std::string& file, Findings& findings) {
  std::vector<double> values;
  double resolution = std::numeric_limits<double>::infinity();
  for (const TextRow& row : layout.rows) {
    if (place.field >= row.size()) continue;
    const std::string& text = row[place.field];
    if (values.empty() && parse_date_time(text)) {
      place.unit = "dates";
      findings.push_back({rules::kAssumedUnits, Severity::kInfo,
                          file + ": its stamps are dates, taken as UTC unless they name a zone.",
                          "If the other sensors' clock is in another zone, add the zone."});
      return 0;
    }
    const auto value = spelled_number(text, layout.decimal_mark);
    if (!value || !std::isfinite(*value)) continue;
    values.push_back(*value);
    resolution = std::min(resolution, last_digit_value(text));
  }
  const std::optional<Stamp> stated = stamp_unit_named(place.unit);
  const Stamp unit = find_stamp_unit(values, stated, column.usual_unit,
                                     place.nanoseconds_field ? 0 : column.typical_hz);
  place.unit = stamp_unit_name(unit);
  if (unit != column.usual_unit || unit != stated.value_or(unit)) {
    findings.push_back(
        {rules::kAssumedUnits, Severity::kInfo,
         fmt::format("{}: its stamps were read as {}, {}.", file, place.unit,
                     unit == stated ? "as their heading says" : "going by their size and spacing"),
         "Check the rate that 'boresight inspect' shows."});
  }
  resolution *= to_seconds(unit);
  if (!values.empty() && resolution > kStampOptions.usual_resolution &&
      unix_time_unit(values.front())) {
    findings.push_back(
        {rules::kRoundedStamps,
         rules::kRoundedStamps.if_above(resolution).value_or(Severity::kInfo),
         fmt::format("{}: its stamps are rounded to {:.3g} ms, as a spreadsheet saves them.", file,
                     1e3 * resolution),
         "Use the file as it was recorded, if you have it."});
  }
  return unit;
}

class RowParser {
 public:
  RowParser(const std::string& file, const TableLayout& layout, std::span<const Column> columns,
            std::vector<ColumnPlace>& places, Findings& findings)
      : file_(file),
        layout_(layout),
        columns_(columns),
        places_(places),
        findings_(findings),
        cells_(columns.size()),
        line_number_(layout.first_row) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      last_field_ =
          std::max({last_field_, places[i].field, places[i].nanoseconds_field.value_or(0)});
      if (columns[i].type != CellType::kStamp) continue;
      stamp_unit_ = infer_stamp_unit(layout, columns[i], places[i], file, findings);
    }
    for (const TextRow& row : layout.header_rows) widest_ = std::max(widest_, row.size());
  }

  /// The line's cells, unless it is no row or is skipped.
  std::optional<Row> parse(std::string_view line, bool is_ended) {
    ++line_number_;
    if ((line.empty() || !is_digit(line.front())) && is_no_row(line)) return std::nullopt;
    // Only the last line may be half-written.
    if (fault_) throw Error(*fault_);
    split_fields(line, layout_.separator, fields_);
    const Column* lacking = nullptr;
    std::optional<std::string> cause = parse_cells(line, lacking);
    if (!cause && !is_ended && is_cut()) cause = "it is cut short";
    if (cause) {
      fault_.emplace(fmt::format("{}, line {}", file_, line_number_), *cause,
                     "Give each row these fields: " + column_names(columns_));
      return std::nullopt;
    }
    if (lacking != nullptr) {
      if (incomplete_rows_++ == 0) first_lack_ = {line_number_, lacking->name};
      return std::nullopt;
    }
    ++whole_rows_;
    fullest_last_field_ = std::max(fullest_last_field_, completeness(fields_[last_field_]));
    return cells_;
  }

  void finish(bool was_cut) {
    if (fault_ && whole_rows_ == 0) throw Error(*fault_);
    if (fault_ || was_cut) {
      findings_.push_back(
          {rules::kTruncatedTable, Severity::kWarn,
           fmt::format("{}: the last line looks half-written, and was skipped.",
                       fault_ ? fault_->place() : file_),
           "Check that the recording ended cleanly and was copied whole. If the line is whole, end "
           "it with a newline."});
    }
    if (incomplete_rows_ == 0) return;
    const auto [line, name] = first_lack_;
    const char* const advice = "Check the driver or script that wrote the file";
    if (whole_rows_ == 0) {
      throw Error(file_, fmt::format("no row is complete: line {} has no {}", line, name), advice);
    }
    findings_.push_back(
        {rules::kNonFiniteValues, Severity::kWarn,
         fmt::format("{}: skipped {} with a missing value, NaN or infinity, first on line {} ({}).",
                     file_, count_of(incomplete_rows_, "row"), line, name),
         std::string(advice) + '.'});
  }

 private:
  /// What is wrong with the row, if anything. A value that is merely absent sets `lacking`.
  std::optional<std::string> parse_cells(std::string_view line, const Column*& lacking) {
    // A field too few or too many would shift the others, unless separators keep the places.
    const auto places = static_cast<std::size_t>(std::ranges::count(line, layout_.separator)) + 1;
    const bool keeps_places = layout_.separator != ' ' && fields_.size() < places &&
                              places >= std::max(layout_.width, last_field_ + 1);
    if (fields_.size() > std::max(layout_.width, widest_) ||
        (fields_.size() < layout_.width && !keeps_places)) {
      return fmt::format("it has {}, but the other rows have {}", count_of(fields_.size(), "field"),
                         layout_.width);
    }
    if (fields_.size() <= last_field_ && !keeps_places) {
      return fmt::format("it has {}, not {}", count_of(fields_.size(), "field"), last_field_ + 1);
    }
    if (fields_.size() <= last_field_) fields_.resize(last_field_ + 1);
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      Cell& cell = cells_[i] = {.text = fields_[places_[i].field]};
      const std::optional<std::string_view> fault = parse_cell(i, cell);
      if (fault ? is_missing_value(cell.text) : !std::isfinite(cell.number)) {
        lacking = &columns_[i];
      } else if (fault) {
        return fmt::format("{} ({}) {}", in_quotes(cell.text), columns_[i].name, *fault);
      }
    }
    return std::nullopt;
  }

  std::optional<std::string_view> parse_cell(std::size_t column, Cell& cell) const {
    const CellType type = columns_[column].type;
    if (cell.text.empty()) return "is empty";
    if (type == CellType::kText) return std::nullopt;
    if (type == CellType::kStamp && stamp_unit_ == 0) return parse_date(cell);
    std::string_view plain = cell.text;
    std::optional<double> number = layout_.decimal_mark == '.' ? parse_number(plain) : std::nullopt;
    std::string respelled;
    if (!number) {
      respelled = plain_number(plain, layout_.decimal_mark, type != CellType::kNumber).value_or("");
      plain = respelled;
      number = parse_number(plain);
    }
    if (!number) {
      return layout_.decimal_mark == '.'
                 ? "is not a number"
                 : "is not a number with a decimal comma, as the others are";
    }
    cell.number = *number;
    if (type == CellType::kNumber || type == CellType::kCounts || !std::isfinite(*number))
      return std::nullopt;
    if (type == CellType::kStamp) return parse_stamp(plain, places_[column], cell);
    if (*number < 0 || *number > std::numeric_limits<int>::max() ||
        *number != std::floor(*number)) {
      return "is not a whole number from 0 up";
    }
    cell.integer = static_cast<std::int64_t>(*number);
    return std::nullopt;
  }

  std::optional<std::string_view> parse_stamp(std::string_view plain, const ColumnPlace& place,
                                              Cell& cell) const {
    const std::optional<Stamp> stamp = scaled_stamp(plain, stamp_unit_);
    if (!stamp) return "is too large for a stamp";
    cell.integer = *stamp;
    if (!place.nanoseconds_field) return std::nullopt;
    const Stamp rest = scaled_stamp(fields_[*place.nanoseconds_field], 1).value_or(-1);
    if (rest < 0 || rest >= stamp_unit_) return "is not followed by its nanoseconds";
    cell.integer += rest;
    return std::nullopt;
  }

  static std::optional<std::string_view> parse_date(Cell& cell) {
    const std::optional<DateTime> date = parse_date_time(cell.text);
    if (!date) return "is not a date and time, as the others are";
    if (date->is_ambiguous) return "may have its day or its month first; write it as 2024-01-31";
    cell.integer = date->stamp;
    return std::nullopt;
  }

  /// With no newline after it, a last field shorter than one above may have lost its end.
  bool is_cut() const {
    return fields_.size() == last_field_ + 1 && completeness(fields_.back()) < fullest_last_field_;
  }

  const std::string& file_;
  const TableLayout& layout_;
  std::span<const Column> columns_;
  std::span<const ColumnPlace> places_;
  Findings& findings_;
  std::vector<Cell> cells_;
  std::vector<std::string_view> fields_;
  std::size_t line_number_;
  std::size_t last_field_ = 0;
  std::size_t widest_ = 0;
  Stamp stamp_unit_ = 1;
  std::optional<Error> fault_;
  std::pair<bool, std::size_t> fullest_last_field_{false, 0};
  std::size_t whole_rows_ = 0;
  std::size_t incomplete_rows_ = 0;
  std::pair<std::size_t, std::string_view> first_lack_;
};

}  // namespace

Table::Table(const std::filesystem::path& path) : file_(path), stream_(path, limits::kTableBytes) {
  // Enough for several frames of a table of corners.
  constexpr std::size_t kFirstLines = 2000;
  while (first_lines_.size() < kFirstLines) {
    const std::optional<std::string_view> line = stream_.next_line();
    if (!line) break;
    first_lines_.emplace_back(*line);
  }
  layout_ = find_table_layout(first_lines_);
  const auto has_words = [](const std::string& line) { return !is_no_row(line); };
  if (layout_.width == 0 && std::ranges::count_if(first_lines_, has_words) > 3) {
    throw Error(file_, "this is not a table of numbers", "Check that this is the file you meant");
  }
}

bool Table::has_heading(const HeadingPattern& pattern) const {
  return std::ranges::any_of(layout_.header_rows, [&](const TextRow& row) {
    std::vector<Heading> headings;
    for (const std::string& cell : row) headings.push_back(parse_heading(cell));
    return !find_headings(headings, pattern).empty();
  });
}

void Table::read(std::span<const Column> columns, Findings& findings,
                 const std::function<void(Row)>& on_row) {
  places_ = place_columns(layout_, columns, file_);
  RowParser parser(file_, layout_, columns, places_, findings);
  for (std::size_t i = layout_.first_row; i < first_lines_.size(); ++i) {
    const bool is_ended = i + 1 < first_lines_.size() || stream_.line_was_ended();
    if (const std::optional<Row> row = parser.parse(first_lines_[i], is_ended)) on_row(*row);
  }
  while (const std::optional<std::string_view> line = stream_.next_line()) {
    if (const std::optional<Row> row = parser.parse(*line, stream_.line_was_ended())) on_row(*row);
  }
  parser.finish(stream_.was_cut());
}

}  // namespace boresight::io
