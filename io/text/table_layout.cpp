#include "io/text/table_layout.h"

#include <algorithm>
#include <map>

#include "io/base/strings.h"
#include "io/text/spelling.h"

namespace boresight::io {
namespace {

bool is_value(std::string_view field) {
  return parse_number(field) || parse_date_time(field) || spelled_number(field, '.') ||
         spelled_number(field, ',');
}

TextRow split_row(std::string_view line, char separator) {
  std::vector<std::string_view> fields;
  split_fields(line, separator, fields);
  return {fields.begin(), fields.end()};
}

/// Which fields of a row are numbers or dates.
using Signature = std::vector<bool>;

struct SeparatorFit {
  char separator = ',';
  Signature signature;  ///< The one that accounts for most values.
  std::size_t values = 0;
};

SeparatorFit fit_separator(std::span<const std::string> lines, char separator) {
  constexpr std::size_t kEnoughValues = 400;
  SeparatorFit fit{separator};
  std::map<Signature, std::size_t> values;
  for (const std::string& line : lines.first(std::min(lines.size(), kEnoughValues))) {
    if (is_no_row(line)) continue;
    Signature signature;
    for (const auto& field : split_row(line, separator)) signature.push_back(is_value(field));
    const std::size_t total = values[signature] +=
        std::count(signature.begin(), signature.end(), true);
    if (total > fit.values) fit = {separator, signature, total};
  }
  return fit;
}

/// As pandas heads a table that has no names.
bool counts_columns(const TextRow& row) {
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (row[i] != std::to_string(i)) return false;
  }
  return row.size() > 2;
}

std::size_t find_first_row(std::span<const std::string> lines, const SeparatorFit& fit) {
  const auto expected = std::count(fit.signature.begin(), fit.signature.end(), true);
  const auto is_data = [&](const std::string& line) {
    const TextRow row = split_row(line, fit.separator);
    std::ptrdiff_t found = 0;
    for (std::size_t i = 0; i < std::min(row.size(), fit.signature.size()); ++i) {
      found += fit.signature[i] && is_value(row[i]) ? 1 : 0;
    }
    return !is_no_row(line) && 2 * found > expected && !counts_columns(row);
  };
  auto first = std::ranges::find_if(lines, is_data);
  // A damaged first row must not pass for a heading.
  const auto is_damaged_row = [&](const std::string& line) {
    const TextRow row = split_row(line, fit.separator);
    const auto starts_with_digit = [](const std::string& field) {
      return field.size() > 3 && std::all_of(field.begin(), field.begin() + 3, is_digit);
    };
    return !is_no_row(line) && row.size() == fit.signature.size() &&
           std::ranges::any_of(row, starts_with_digit);
  };
  while (first != lines.begin() && is_damaged_row(first[-1])) --first;
  return first - lines.begin();
}

TextRow split_header(std::string_view line, char separator) {
  line.remove_prefix(std::min(line.find_first_not_of("#%/ "), line.size()));
  if (separator != ' ') return split_row(line, separator);
  // "time [s] rate [rad s^-1]" has two headings.
  TextRow row;
  bool in_brackets = false;
  for (const std::string& word : split_row(line, separator)) {
    in_brackets = in_brackets || (!row.empty() && word.find_first_of("[(") == 0);
    in_brackets ? row.back() += ' ' + word : row.emplace_back(word);
    const std::size_t bracket = word.find_last_of("[(])");
    if (bracket != std::string::npos) in_brackets = word[bracket] == '[' || word[bracket] == '(';
  }
  return row;
}

char find_decimal_mark(const TableLayout& layout) {
  constexpr std::size_t kEnoughRows = 50;
  int comma_lead = 0;
  bool has_comma = false;
  for (std::size_t i = 0; i < std::min(layout.rows.size(), kEnoughRows); ++i) {
    for (const std::string& field : layout.rows[i]) {
      // "12" and "1,234" read with either mark, and so prove neither.
      if (spelled_number(field, ',')) ++comma_lead;
      if (spelled_number(field, '.')) --comma_lead;
      has_comma = has_comma || field.find(',') != std::string::npos;
    }
  }
  // A log of whole numbers may show its mark only in the settings above them.
  for (const TextRow& row : layout.header_rows) {
    for (const std::string& field : row)
      has_comma = has_comma || (field.starts_with("0,") && spelled_number(field, ','));
  }
  return comma_lead > 0 || (comma_lead == 0 && has_comma && layout.separator != ',') ? ',' : '.';
}

}  // namespace

void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields) {
  fields.clear();
  const std::string_view padding = separator == '\t' ? " " : " \t";
  while (true) {
    line.remove_prefix(std::min(line.find_first_not_of(padding), line.size()));
    if (line.empty()) break;
    const std::size_t closing = line.front() == '"' ? line.find('"', 1) : std::string_view::npos;
    const std::size_t from = closing == std::string_view::npos ? 0 : closing;
    const std::size_t end =
        separator == ' ' ? line.find_first_of(padding, from) : line.find(separator, from);
    std::string_view field = trim(line.substr(0, end));
    if (from > 0 && field.ends_with('"')) field = trim(field.substr(1, field.size() - 2));
    fields.push_back(field);
    if (end == std::string_view::npos) break;
    line.remove_prefix(end + 1);
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

bool is_no_row(std::string_view line) {
  const std::size_t start = line.find_first_not_of(" \t,;|\"");
  if (start == std::string_view::npos) return true;
  line.remove_prefix(start);
  const std::string_view first = line.substr(0, line.find_first_of(" \t,;|\""));
  const bool is_formula_error = first == "#N/A" || (first.size() > 3 && first.ends_with('!'));
  return (line.starts_with('#') && !is_formula_error) || line.starts_with('%') ||
         line.starts_with("//") || line.starts_with("```");
}

TableLayout find_table_layout(std::span<const std::string> lines) {
  SeparatorFit fit;
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    SeparatorFit other = fit_separator(lines, separator);
    if (other.values > fit.values) fit = std::move(other);
  }
  if (fit.values == 0) return {.first_row = lines.size()};
  TableLayout layout{.separator = fit.separator,
                     .first_row = find_first_row(lines, fit),
                     .width = fit.signature.size()};
  for (const std::string& line : lines.first(layout.first_row)) {
    TextRow row = split_header(line, fit.separator);
    // Words in a comment or a title are headings only if there is one for each column.
    const bool needs_all = fit.separator == ' ' || layout.width == 1;
    if (needs_all ? row.size() == layout.width : row.size() > 1) {
      layout.header_rows.push_back(std::move(row));
    }
  }
  for (const std::string& line : lines.subspan(layout.first_row)) {
    TextRow row = split_row(line, fit.separator);
    if (!is_no_row(line) && row.size() == layout.width) layout.rows.push_back(std::move(row));
  }
  layout.decimal_mark = find_decimal_mark(layout);
  return layout;
}

}  // namespace boresight::io
