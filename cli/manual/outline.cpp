#include "cli/manual/outline.h"

#include <fmt/format.h>

#include <sstream>

#include "cli/kalibr/programs.h"

namespace boresight::cli {
namespace {

std::vector<OptionOutline> outline_options(const Options& options) {
  std::vector<OptionOutline> outlines;
  for (const Option& option : options.all()) {
    OptionOutline outline{.value_name = option.names,
                          .description = describe_option(option),
                          .choices = option.allowed,
                          .takes_several = option.takes == Option::Takes::kSeveral,
                          .is_required = option.is_required};
    if (option.names.starts_with('-')) {
      std::istringstream names(option.names);
      for (std::string flag; std::getline(names, flag, ',');) outline.flags.push_back(flag);
      outline.value_name = option.value_name;
    }
    outlines.push_back(std::move(outline));
  }
  return outlines;
}

std::vector<CommandOutline> outline_commands(std::span<const CommandEntry* const> entries) {
  std::vector<CommandOutline> outlines;
  for (const CommandEntry* entry : entries) {
    const std::unique_ptr<Command> command = entry->make();
    Options options;
    command->declare(options);
    outlines.push_back({*entry, outline_options(options)});
  }
  return outlines;
}

}  // namespace

std::string describe_option(const Option& option) {
  std::string text = option.help;
  if (!option.allowed.empty()) text += fmt::format(": {}", fmt::join(option.allowed, ", "));
  if (option.is_required) return text + " (required)";
  return option.default_text.empty() ? text : text + " (default: " + option.default_text + ')';
}

ProgramOutline outline_program(const Options& own, const Options& shared) {
  ProgramOutline program{outline_options(own), outline_options(shared),
                         outline_commands(commands()), outline_commands(kalibr_programs())};
  program.own_options.push_back({{"--version"}, "", "Show the version"});
  program.shared_options.push_back({{"-h", "--help"}, "", "Show the help"});
  return program;
}

}  // namespace boresight::cli
