#include "io/calibrations/shared/ini_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/text/spelling.h"

namespace boresight::io {
namespace {

constexpr int kMostIniLines = 10'000;

std::string ini_value(std::string_view text) {
  text = trim(text);
  if (text.starts_with('=') || text.starts_with(':')) text = trim(text.substr(1));
  if (text.size() > 1 && text.front() == text.back() && (text[0] == '"' || text[0] == '\''))
    text = text.substr(1, text.size() - 2);
  std::string value(text);
  // A program writes "1400,71" under a German or French locale.
  if (std::ranges::count(value, ',') == 1 && value.find('.') == std::string::npos)
    std::ranges::replace(value, ',', '.');
  return value;
}

}  // namespace

bool IniSection::has(std::string_view key) const {
  return entries.contains(to_lower(key));
}

double IniSection::number(std::string_view key) const {
  if (!has(key)) throw Error(place, in_quotes(key) + " is missing", "Check that the file is whole");
  return entries.at(to_lower(key)).number(0);
}

std::map<std::string, IniSection> read_ini(std::string_view text,
                                           const std::filesystem::path& file) {
  std::map<std::string, IniSection> sections;
  IniSection* section = nullptr;
  std::istringstream lines(plain_characters(text));
  std::string whole;
  for (int number = 1; std::getline(lines, whole); ++number) {
    if (number > kMostIniLines) {
      throw Error(file, fmt::format("it has more than the limit of {} lines", kMostIniLines),
                  "Check that this is the file you meant");
    }
    const std::string_view line =
        trim(std::string_view{whole}.substr(0, whole.find_first_of("#;")));
    const std::string place = fmt::format("{}, line {}", file.native(), number);
    if (line.starts_with('[')) {
      if (!line.ends_with(']'))
        throw Error(place, "a section's name does not end with ]", "Give it a line to itself");
      const std::string_view name = trim(line.substr(1, line.size() - 2));
      section = &sections[to_lower(name)];
      section->place = fmt::format("{}, [{}]", file.native(), printable(name));
    } else if (section != nullptr && !line.empty()) {
      const std::string_view key = line.substr(0, line.find_first_of("=: \t"));
      const WordLine entry{{ini_value(line.substr(key.size()))}, place};
      if (section->entries.emplace(to_lower(key), entry).first->second.words != entry.words)
        throw Error(place, in_quotes(key) + " already has another value", "Remove one");
    }
  }
  return sections;
}

}  // namespace boresight::io
