#include "cli/kalibr/programs.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "io/base/strings.h"

namespace boresight::cli {

namespace {

const Option* option_meant_by(const std::string& flag, const std::vector<const Option*>& options) {
  const Option* meant = nullptr;
  std::vector<std::string> candidates;
  for (const Option* option : options) {
    const std::string name = option->long_name();
    if (name == flag) return option;
    if (!name.starts_with(flag)) continue;
    meant = option;
    candidates.push_back(name);
  }
  if (candidates.size() > 1) {
    throw UsageError(
        fmt::format("{} could be {}", io::in_quotes(flag), fmt::join(candidates, " or ")));
  }
  return meant;
}

}  // namespace

const CommandEntry* kalibr_program_at(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  const auto found = std::ranges::find(kKalibrPrograms, name, &CommandEntry::name);
  return found == kKalibrPrograms.end() ? nullptr : *found;
}

std::vector<std::string> spell_out_flags(std::vector<std::string> arguments,
                                         const std::vector<const Option*>& options) {
  std::set<const Option*> seen;
  for (std::string& argument : arguments) {
    if (argument == "--") break;
    if (!argument.starts_with("--")) continue;
    const std::string flag = argument.substr(0, argument.find('='));
    const Option* option = option_meant_by(flag, options);
    if (option == nullptr) continue;
    // Kalibr would keep the last list, and CLI11 would join them.
    if (option->takes != Option::Takes::kNothing && !seen.insert(option).second) {
      throw UsageError(option->long_name() + " is given twice");
    }
    argument.replace(0, flag.size(), option->long_name());
  }
  return arguments;
}

}  // namespace boresight::cli
