#include "io/text/yaml.h"

#include <fmt/format.h>
#include <yaml-cpp/depthguard.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/text/spelling.h"
#include "io/text/text_file.h"

namespace boresight::io {
namespace {

Error too_deep(const std::string& file) {
  return {file,
          fmt::format("its YAML nests deeper than the limit of {} levels", limits::kYamlDepth),
          "Check that this is the file you meant"};
}

/// Before parsing, which takes long for brackets that never close.
void limit_brackets(std::string_view text, const std::string& file) {
  int depth = 0;
  bool in_comment = false;
  bool in_text = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '\n') in_comment = in_text = false;
    if (in_text && c == '\\') ++i;
    if (c == '"' && !in_comment) in_text = !in_text;
    if (in_text || (in_comment = in_comment || c == '#')) continue;
    if (c == ']' || c == '}') depth = std::max(depth - 1, 0);
    if ((c == '[' || c == '{') && ++depth > limits::kYamlDepth) throw too_deep(file);
  }
}

/// Text from a web page has no-break spaces in its indentation and round its colons.
std::string with_plain_spaces(std::string_view text) {
  constexpr std::string_view kNoBreak = "\u00A0";
  std::string mended;
  bool in_text = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    in_text = text[i] != '\n' && in_text != (text[i] == '"');
    const bool is_space = !in_text && text.compare(i, kNoBreak.size(), kNoBreak) == 0;
    mended += is_space ? ' ' : text[i];
    if (is_space) ++i;
  }
  return mended;
}

}  // namespace

YamlNode::YamlNode(const YAML::Node& node, std::string file, std::string key, int line)
    : node_(std::make_shared<const YAML::Node>(node)),
      file_(std::move(file)),
      key_(std::move(key)),
      line_(line) {}

YamlNode YamlNode::load(const std::filesystem::path& path) {
  return parse(read_text(path), path);
}

YamlNode YamlNode::parse(std::string_view text, const std::string& file) {
  if (text.find('\0') != std::string_view::npos) {
    throw Error(file, "this is not a text file", "Name a YAML file, saved as UTF-8");
  }
  std::string source = with_plain_spaces(text);
  // OpenCV starts its files with "%YAML:1.0", which is not YAML.
  if (source.starts_with("%YAML:")) source.front() = '#';
  limit_brackets(source, file);
  try {
    YamlNode top(YAML::Load(source), file, "", 0);
    if (top.node_->IsNull()) top.fail("the file is empty", "Check that it was saved");
    top.require_map();
    return top;
  } catch (const YAML::DeepRecursion&) {
    throw too_deep(file);
  } catch (const YAML::Exception& error) {
    throw Error(fmt::format("{}, line {}", file, error.mark.line + 1),
                fmt::format("this is not valid YAML ({})", printable(error.msg)),
                "Check the indentation, colons and brackets on that line and the one above");
  }
}

void YamlNode::fail(const std::string& cause, const std::string& remedy) const {
  std::string place = file_;
  if (line_ > 0) place += fmt::format(", line {}", line_);
  if (!key_.empty()) place += ", " + key_;
  throw Error(place, cause, remedy);
}

void YamlNode::require_map() const {
  if (node_->IsMap()) return;
  fail("it holds no keys", "Write one 'key: value' on each line, with a space after the colon");
}

std::optional<YamlNode> YamlNode::find(std::string_view key) const {
  require_map();
  std::optional<YamlNode> found;
  for (const auto& entry : *node_) {
    if (!entry.first.IsScalar() || entry.first.Scalar() != key) continue;
    const YamlNode value(entry.second, file_,
                         fmt::format("{}{}{}", key_, key_.empty() ? "" : ".", key),
                         entry.first.Mark().line + 1);
    if (found) value.fail(fmt::format("line {} gives this key too", found->line_), "Remove one");
    found = value;
  }
  return found && !found->node_->IsNull() ? found : std::nullopt;
}

YamlNode YamlNode::operator[](std::string_view key) const {
  if (std::optional<YamlNode> value = find(key)) return *std::move(value);
  const std::string missing = fmt::format("'{}' is missing", key);
  for (const std::string& other : keys()) {
    if (other == key) fail(fmt::format("'{}' has no value", key), "Give it one");
    if (to_lower(other) != to_lower(key)) continue;
    fail(missing, fmt::format("Rename {}: letter case matters", in_quotes(other)));
  }
  fail(missing, "Add it, or check that this is the file you meant");
}

std::vector<std::string> YamlNode::keys() const {
  require_map();
  std::vector<std::string> all;
  for (const auto& entry : *node_) {
    if (entry.first.IsScalar()) all.push_back(entry.first.Scalar());
  }
  return all;
}

std::vector<YamlNode> YamlNode::items() const {
  if (!node_->IsSequence()) fail("this is not a list", "Write it as [first, second, ...]");
  std::vector<YamlNode> all;
  for (const YAML::Node& item : *node_) {
    all.push_back({item, file_, fmt::format("{}[{}]", key_, all.size()), item.Mark().line + 1});
  }
  return all;
}

std::string YamlNode::text() const {
  if (!node_->IsScalar()) fail("this is not a single value", "Give one value");
  return node_->Scalar();
}

bool YamlNode::boolean() const {
  bool value = false;
  if (!YAML::convert<bool>::decode(*node_, value)) {
    fail(in_quotes(text()) + " is neither true nor false", "Write true or false");
  }
  return value;
}

double YamlNode::number() const {
  const std::optional<double> value = parse_number(trim(plain_characters(text())));
  if (!value || !std::isfinite(*value)) {
    fail(in_quotes(text()) + " is not a finite number",
         "Write a plain number, with a decimal point and no unit");
  }
  return *value;
}

double YamlNode::positive_number() const {
  const double value = number();
  if (value <= 0) fail(fmt::format("{} is not positive", value), "Give a number above 0");
  return value;
}

int YamlNode::integer(int lowest, int highest) const {
  const double value = number();
  if (value != std::floor(value) || value < lowest || value > highest) {
    fail(fmt::format("{} is not allowed", value),
         fmt::format("Give a whole number from {} to {}", lowest, highest));
  }
  return static_cast<int>(value);
}

std::vector<double> YamlNode::numbers(int count) const {
  std::vector<double> values;
  for (const YamlNode& item : items()) values.push_back(item.number());
  if (std::ssize(values) != count) {
    fail("it has " + count_of(values.size(), "number"), fmt::format("Give {}", count));
  }
  return values;
}

std::vector<double> YamlNode::matrix(int rows, int cols) const {
  const std::vector<YamlNode> lines = items();
  if (lines.empty() || !lines.front().node_->IsSequence()) return numbers(rows * cols);
  if (std::ssize(lines) != rows) {
    fail("it has " + count_of(lines.size(), "row"),
         fmt::format("Give {} rows of {} numbers", rows, cols));
  }
  std::vector<double> values;
  for (const YamlNode& line : lines) {
    std::ranges::copy(line.numbers(cols), std::back_inserter(values));
  }
  return values;
}

bool has_yaml_key(std::string_view text, std::string_view key) {
  for (std::size_t at = text.find(key); at != std::string_view::npos; at = text.find(key, at + 1)) {
    const std::size_t before = text.substr(0, at).find_last_not_of(" \t\"'\u00A0");
    const std::size_t after = text.find_first_not_of(" \t\"'\u00A0", at + key.size());
    const bool starts_entry =
        before == std::string_view::npos ||
        std::string_view("\r\n{,").find(text[before]) != std::string_view::npos;
    if (starts_entry && after != std::string_view::npos && text[after] == ':') return true;
  }
  return false;
}

}  // namespace boresight::io
