// The only file that includes CLI11.

#include "cli/parser.h"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <deque>

#include "core/version.h"
#include "io/text/strings.h"

namespace boresight::cli {
namespace {

constexpr const char* kProgramFooter =
    "Examples:\n"
    "  boresight demo\n"
    "  boresight calibrate recording --target target.yaml --imu imu.yaml -o out\n"
    "  boresight calibrate --help\n"
    "\n"
    "Exit status: 0 done (pass or warn), 1 could not run, 2 wrong usage, 3 the verdict is fail.";

/// Wraps descriptions to an 80-column terminal.
class HelpFormatter : public CLI::Formatter {
 public:
  HelpFormatter() { label("SUBCOMMAND", "COMMAND"); }

  std::string make_option(const CLI::Option* option, bool is_positional) const override {
    const std::string value = option->get_type_name().empty() ? "" : ' ' + option->get_type_name();
    return entry(make_option_name(option, is_positional) + value, option->get_description());
  }

  std::string make_subcommand(const CLI::App* command) const override {
    return entry(command->get_name(), command->get_description());
  }

 private:
  static std::string entry(const std::string& name, const std::string& description) {
    constexpr std::size_t kIndent = 22;
    constexpr std::size_t kWidth = 80;
    std::string text;
    std::string line = "  " + name;
    for (const std::string& word : CLI::detail::split(description, ' ')) {
      if (line.size() + 1 + word.size() > kWidth) text += std::exchange(line, "") + '\n';
      line = fmt::format("{:<{}} {}", line, kIndent - 1, word);
    }
    return text + line + '\n';
  }
};

std::string describe_option(const Option& option) {
  std::string text = option.help;
  if (!option.allowed.empty()) text += fmt::format(": {}", fmt::join(option.allowed, ", "));
  if (option.is_required) return text + " (required)";
  return option.default_text.empty() ? text : text + " (default: " + option.default_text + ')';
}

void add_to_parser(CLI::App& app, const Options& options) {
  for (const Option& option : options.all()) {
    if (option.takes == Option::Takes::kNothing) {
      app.add_flag_callback(
             option.names, [&option] { option.store(""); }, option.help)
          ->disable_flag_override();
      continue;
    }
    const CLI::callback_t take_all = [&option](const CLI::results_t& values) {
      for (const std::string& value : values) option.take(value);
      return true;
    };
    CLI::Option* added = app.add_option(option.names, take_all, describe_option(option));
    const bool several = option.takes == Option::Takes::kSeveral;
    added->required(option.is_required)->type_name(option.value_name + (several ? "..." : ""));
    if (several) added->expected(1, -1)->allow_extra_args();
  }
}

std::string command_names() {
  std::vector<std::string_view> names;
  for (const CommandEntry* entry : commands()) names.push_back(entry->name);
  return fmt::format("{}", fmt::join(names, ", "));
}

/// CLI11 would complain first of what is missing, though a mistyped word is the likelier cause.
void refuse_unknown_words(const CLI::App& app) {
  std::vector<std::string> unknown = app.remaining(true);
  std::erase(unknown, "--");
  if (unknown.empty()) return;
  const std::string word = in_quotes(unknown.front());
  if (unknown.front().starts_with('-')) throw UsageError("there is no option " + word);
  if (!app.get_subcommands().empty()) throw UsageError(word + " was not expected");
  throw UsageError(fmt::format("there is no command {}; use one of {}", word, command_names()));
}

struct Candidate {
  std::unique_ptr<Command> command;
  Options options;
  CLI::App* parser = nullptr;
};

}  // namespace

Request parse_command_line(const std::vector<std::string>& arguments) {
  CLI::App app("Boresight calibrates cameras, and the IMU that they are bolted to.\n", "boresight");
  app.formatter(std::make_shared<HelpFormatter>());
  app.footer(kProgramFooter);
  app.set_help_flag("-h,--help", "Show this help");
  app.set_version_flag("--version", fmt::format("boresight {}", version()), "Show the version");
  app.require_subcommand(0, 1);

  constexpr int kMostThreads = 256;
  std::optional<int> threads;
  Options shared;
  shared
      .add("--threads", "N", threads,
           "Threads to use; the result is the same (default: one for each core)")
      .within(1, kMostThreads);
  add_to_parser(app, shared);

  std::deque<Candidate> candidates;
  for (const CommandEntry* entry : commands()) {
    Candidate& candidate = candidates.emplace_back();
    candidate.command = entry->make();
    candidate.command->declare(candidate.options);
    candidate.parser = app.add_subcommand(std::string(entry->name), std::string(entry->summary));
    candidate.parser->group("Commands")->footer(std::string(entry->examples));
    add_to_parser(*candidate.parser, candidate.options);
    add_to_parser(*candidate.parser, shared);
  }

  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    const std::vector<CLI::App*> chosen = app.get_subcommands();
    return {.text = chosen.empty() ? app.help() : chosen.front()->help("boresight")};
  } catch (const CLI::CallForVersion& shown) {
    return {.text = shown.what()};
  } catch (const CLI::ParseError& error) {
    refuse_unknown_words(app);
    throw UsageError(error.what());
  }
  for (Candidate& candidate : candidates) {
    if (candidate.parser->parsed()) return {std::move(candidate.command), threads.value_or(0)};
  }
  throw UsageError("name a command: " + command_names());
}

}  // namespace boresight::cli
