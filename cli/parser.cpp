// The only file that includes CLI11.

#include "cli/parser.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <array>
#include <deque>
#include <utility>

#include "cli/kalibr/programs.h"
#include "cli/manual/outline.h"
#include "core/version.h"
#include "io/base/strings.h"

namespace boresight::cli {
namespace {

constexpr const char* kProgramExamples =
    "Examples:\n"
    "  boresight demo\n"
    "  boresight calibrate recording --target target.yaml --imu imu.yaml -o out\n"
    "  boresight calibrate --help";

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
    if (line.size() >= kIndent) text = std::exchange(line, "") + '\n';
    for (const std::string& word : CLI::detail::split(description, ' ')) {
      if (line.size() + 1 + word.size() > kWidth) text += std::exchange(line, "") + '\n';
      line = fmt::format("{:<{}} {}", line, kIndent - 1, word);
    }
    return text + line + '\n';
  }
};

void add_to_parser(CLI::App& app, const std::deque<Option>& options) {
  for (const Option& option : options) {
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
    CLI::Option* added = app.add_option(option.names, take_all, option.description());
    const bool several = option.takes == Option::Takes::kSeveral;
    added->required(option.is_required)->type_name(option.value_name + (several ? "..." : ""));
    if (several) added->expected(1, -1)->allow_extra_args();
    if (option.takes == Option::Takes::kRepeated)
      added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
}

std::string command_names() {
  std::vector<std::string_view> names;
  for (const CommandEntry* entry : commands()) names.push_back(entry->name);
  return fmt::format("{}", fmt::join(names, ", "));
}

/// CLI11 would complain first of what is missing, though a mistyped word is the likelier cause.
void refuse_unknown_words(const CLI::App& app, bool lacks_command) {
  std::vector<std::string> unknown = app.remaining(true);
  std::erase(unknown, "--");
  if (unknown.empty()) return;
  const std::string word = io::in_quotes(unknown.front());
  if (unknown.front().starts_with('-')) throw UsageError("there is no option " + word);
  if (!lacks_command) throw UsageError(word + " was not expected");
  throw UsageError(fmt::format("there is no command {}; use one of {}", word, command_names()));
}

std::vector<DeclaredCommand> declare_all(std::span<const CommandEntry* const> entries) {
  std::vector<DeclaredCommand> declared;
  for (const CommandEntry* entry : entries) {
    Options options;
    const Run run = entry->declare(options);
    declared.push_back({*entry, options.all(), [options, run](Console& console) {
                          options.check();
                          return run(console);
                        }});
  }
  return declared;
}

/// Stores the options' values. Returns the help or the version, if either was asked for.
std::optional<std::string> parse_or_show(CLI::App& app, const std::vector<std::string>& arguments,
                                         bool has_commands) {
  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    const std::vector<CLI::App*> chosen = app.get_subcommands();
    return chosen.empty() ? app.help() : chosen.front()->help("boresight");
  } catch (const CLI::CallForVersion& shown) {
    return shown.what();
  } catch (const CLI::ParseError& error) {
    refuse_unknown_words(app, has_commands && app.get_subcommands().empty());
    throw UsageError(error.what());
  }
  return std::nullopt;
}

void add_help(CLI::App& app, std::string_view examples) {
  app.formatter(std::make_shared<HelpFormatter>());
  app.footer(fmt::format("{}\n\nExit status: {}", examples, kExitStatuses));
  app.set_help_flag("-h,--help", "Show this help");
}

std::deque<Option> shared_options(std::optional<int>& threads) {
  constexpr int kMostThreads = 256;
  Options shared;
  shared
      .add("--threads", "N", threads,
           "Threads to use; the result is the same (default: one for each core)")
      .within(1, kMostThreads);
  return shared.all();
}

}  // namespace

Request parse_kalibr_line(const CommandEntry& program, const std::vector<std::string>& arguments) {
  CLI::App app(std::string(program.summary) + ". This is Boresight.\n", std::string(program.name));
  add_help(app, program.examples);
  const DeclaredCommand own = declare_all(std::array{&program}).front();
  std::optional<int> threads;
  const std::deque<Option> shared = shared_options(threads);
  const Option help{.names = "--help", .takes = Option::Takes::kNothing};
  std::vector<const Option*> all{&help};
  for (const std::deque<Option>* options : {&own.options, &shared}) {
    add_to_parser(app, *options);
    for (const Option& option : *options) all.push_back(&option);
  }

  if (const auto text = parse_or_show(app, spell_out_flags(arguments, all), false))
    return {.text = *text};
  return {own.run, threads.value_or(0)};
}

Request parse_command_line(const std::vector<std::string>& arguments) {
  CLI::App app(std::string(kProgramSummary) + '\n', "boresight");
  add_help(app, kProgramExamples);
  app.set_version_flag("--version", fmt::format("boresight {}", version()), "Show the version");
  app.require_subcommand(0, 1);

  std::optional<int> threads;
  const std::deque<Option> shared = shared_options(threads);
  add_to_parser(app, shared);
  std::string generate;
  Options own;
  own.add("--generate", "KIND", generate, "Print the manual page, or a shell's completions")
      .one_of({"man", "bash", "zsh"});
  add_to_parser(app, own.all());

  const std::vector<DeclaredCommand> declared = declare_all(commands());
  for (const auto& [entry, options, run] : declared) {
    CLI::App& parser = *app.add_subcommand(std::string(entry.name), std::string(entry.summary));
    parser.group("Commands")->footer(std::string(entry.examples));
    add_to_parser(parser, options);
    add_to_parser(parser, shared);
  }

  if (const auto text = parse_or_show(app, arguments, true)) return {.text = *text};
  if (!generate.empty()) {
    if (!app.get_subcommands().empty()) throw UsageError("--generate goes with no command");
    ProgramOutline program{own.all(), shared, declared, declare_all(kKalibrPrograms)};
    program.own_options.push_back({"--version", "", "Show the version"});
    program.shared_options.push_back({"-h,--help", "", "Show the help"});
    if (generate == "man") return {.text = manual_page(program)};
    return {.text = generate == "bash" ? bash_completion(program) : zsh_completion(program)};
  }
  for (const DeclaredCommand& each : declared) {
    if (app.got_subcommand(std::string(each.entry.name))) return {each.run, threads.value_or(0)};
  }
  throw UsageError("name a command: " + command_names());
}

}  // namespace boresight::cli
