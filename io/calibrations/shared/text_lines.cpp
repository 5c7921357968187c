#include "io/calibrations/shared/text_lines.h"

#include <fmt/format.h>

#include <cmath>
#include <sstream>

#include "io/base/strings.h"
#include "io/text/yaml_values.h"

namespace boresight::io {

const std::string& WordLine::word(std::size_t index) const {
  if (index >= words.size()) place.fail("the line ends too soon", "Check that the file is whole");
  return words[index];
}

double WordLine::number(std::size_t index) const {
  const std::optional<double> value = parse_number(word(index));
  if (!value || !std::isfinite(*value)) {
    place.fail(in_quotes(word(index)) + " is not a finite number",
               "Write a plain number, with a decimal point and no unit");
  }
  return *value;
}

int WordLine::integer(std::size_t index, int lowest, int highest) const {
  const double value = number(index);
  if (value != std::floor(value) || value < lowest || value > highest) {
    place.fail(fmt::format("{} is not allowed", value),
               fmt::format("Give a whole number from {} to {}", lowest, highest));
  }
  return static_cast<int>(value);
}

VecX WordLine::numbers(std::size_t first, std::size_t count) const {
  VecX values(count);
  for (int i = 0; i < values.size(); ++i) values[i] = number(first + i);
  return values;
}

std::vector<WordLine> word_lines(std::string_view text, const std::filesystem::path& file) {
  std::vector<WordLine> lines;
  std::istringstream stream{std::string(text)};
  std::string content;
  for (int number = 1; std::getline(stream, content); ++number) {
    WordLine line{.place = fmt::format("{}, line {}", file.native(), number)};
    std::istringstream words(content);
    for (std::string word; words >> word && word.front() != '#' && word.front() != ';';) {
      line.words.push_back(word);
    }
    if (!line.words.empty()) lines.push_back(std::move(line));
  }
  return lines;
}

std::string spaced_numbers(const VecX& values) {
  std::string text;
  for (const double value : values) text += (text.empty() ? "" : " ") + yaml_number(value);
  return text;
}

}  // namespace boresight::io
