#include "io/text/json.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/error.h"
#include "io/base/files.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

/// Moves a string, from its opening quote on, to the end of `strict`.
void take_json_string(std::string_view& text, std::string& strict) {
  bool is_escaped = true;  // The opening quote ends nothing.
  while (!text.empty()) {
    const std::string_view before = text;
    const char32_t code = take_character(text);
    if (code == 0xFFFD && !before.starts_with("\uFFFD")) {
      strict += fmt::format("\\u{:04x}", static_cast<unsigned char>(before.front()));
      text = before.substr(1);
    } else {
      strict += before.substr(0, before.size() - text.size());
    }
    if (code == '"' && !is_escaped) return;
    is_escaped = code == '\\' && !is_escaped;
  }
}

/// Removes a comment from the start of the text, and returns its line ends.
std::string take_json_comment(std::string_view& text) {
  const std::string_view end = text.starts_with("//") ? "\n" : "*/";
  const std::string_view comment =
      text.substr(0, std::min(text.find(end, 2), text.size()) + end.size());
  text.remove_prefix(comment.size());
  return ' ' + std::string(std::ranges::count(comment, '\n'), '\n');
}

/// As the standard wants it, with each value on the line that it had.
std::string strict_json(std::string_view text, const std::string& file) {
  check_file_size(file, text.size(), kLargestJsonBytes);
  std::string strict;
  int depth = 0;
  while (!text.empty()) {
    const char c = text.front();
    if (c == '"') {
      take_json_string(text, strict);
    } else if (text.starts_with("//") || text.starts_with("/*")) {
      strict += take_json_comment(text);
    } else if (c == '\t' || text.starts_with("\u00A0")) {
      take_character(text);
      strict += ' ';
    } else {
      if ((c == '[' || c == '{') && ++depth > kDeepestJson) {
        throw Error(file,
                    fmt::format("its JSON nests deeper than the limit of {} levels", kDeepestJson),
                    "Check that this is the file you meant");
      }
      if (c == ']' || c == '}') {
        --depth;
        const std::size_t last = strict.find_last_not_of(" \n");
        if (last != std::string::npos && strict[last] == ',') strict[last] = ' ';
      }
      strict += c;
      text.remove_prefix(1);
    }
  }
  return strict;
}

nlohmann::json parse_strict_json(const std::string& strict, const std::string& file) {
  try {
    return nlohmann::json::parse(strict);
  } catch (const nlohmann::json::parse_error& error) {
    const std::string_view read = std::string_view{strict}.substr(0, error.byte);
    const bool is_cut = error.byte > strict.size();
    throw Error(fmt::format("{}, line {}", file, 1 + std::ranges::count(read, '\n')),
                is_cut ? "its JSON ends too soon" : "this is not valid JSON",
                is_cut ? "Check that the file is whole"
                       : "Check the quotes, commas and brackets there, and that each number is a "
                         "plain one with a decimal point");
  } catch (const nlohmann::json::exception&) {
    throw Error(file, "it holds a number that is too large", "Check its numbers for a slip");
  }
}

}  // namespace

YamlNode json_node(std::string_view text, const std::string& file) {
  std::string strict = strict_json(text, file);
  const bool has_keys = parse_strict_json(strict, file).is_object();
  // JSON is YAML but for the escapes of surrogate pairs, whose halves become private characters.
  for (std::size_t at = 0; (at = strict.find('\\', at)) != std::string::npos; at += 2) {
    if (to_lower(strict.substr(at, 3)) == "\\ud" && strict[at + 3] > '7') strict[at + 2] = 'e';
  }
  if (has_keys) return YamlNode::parse(strict, file);
  return YamlNode::parse("{\"\": " + strict + '}', file)[""];
}

nlohmann::json json_value(std::string_view text, const std::string& file) {
  return parse_strict_json(strict_json(text, file), file);
}

std::string json_text(const nlohmann::json& value) {
  return value.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

nlohmann::json json_list(const VecX& values) {
  return std::vector<double>(values.begin(), values.end());
}

nlohmann::json json_rows(const MatX& matrix) {
  nlohmann::json rows = nlohmann::json::array();
  for (Eigen::Index row = 0; row < matrix.rows(); ++row)
    rows.push_back(json_list(matrix.row(row).transpose()));
  return rows;
}

}  // namespace boresight::io
