// The scripts that complete a command line in bash and in zsh.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/manual/outline.h"

namespace boresight::cli {
namespace {

/// Follows _boresight_flags and _boresight_choices, and needs no bash-completion package.
constexpr std::string_view kBashCompleter = R"(
_boresight() {
  local command=${1##*/} current=$2 flag='' given=0 word words=''
  local flags commands choices several
  [[ $command == kalibr_* ]] || command=boresight
  _boresight_flags boresight
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ $word == -* ]]; then
      flag=$word given=0
    elif [[ $command == boresight && " $commands " == *" $word "* ]]; then
      command=$word flag=''
    elif [[ $word != = ]]; then
      given=$((given + 1))
    fi
  done
  _boresight_flags "$command"
  _boresight_choices "$command $flag"
  if [[ $current == -* ]]; then
    words=$flags
  elif [[ -n $choices ]] && ((given == 0 || several)); then
    words=$choices
  elif [[ $command == boresight ]]; then
    words=$commands
  fi
  # With no match, bash offers files.
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
)";

constexpr std::string_view kZshCompleter = R"(
local command=${service:t} state line curcontext=$curcontext
if [[ $command == kalibr_* ]]; then
  _boresight_arguments $command
  return
fi
_arguments -C $options_alone '1:command:->command' '*::argument:->argument' && return
case $state in
  command) _describe command subcommands ;;
  argument) _boresight_arguments $words[1] ;;
esac
)";

std::string backslashed(std::string_view text, std::string_view special) {
  std::string result;
  for (const char c : text) {
    if (special.find(c) != std::string_view::npos) result += '\\';
    result += c;
  }
  return result;
}

std::string shell_quoted(std::string_view text) {
  std::string result = "'";
  for (const char c : text) result += c == '\'' ? "'\\''" : std::string(1, c);
  return result + '\'';
}

std::string command_names_in(const std::vector<DeclaredCommand>& outlines) {
  std::vector<std::string_view> names;
  for (const DeclaredCommand& outline : outlines) names.push_back(outline.entry.name);
  return fmt::format("{}", fmt::join(names, " "));
}

/// The program alone, then each command and each other program, with the shared options added.
std::vector<DeclaredCommand> completion_contexts(const ProgramOutline& program) {
  std::vector<DeclaredCommand> all{{{"boresight"}, program.own_options}};
  all.insert(all.end(), program.commands.begin(), program.commands.end());
  all.insert(all.end(), program.programs.begin(), program.programs.end());
  for (DeclaredCommand& context : all) {
    context.options.insert(context.options.end(), program.shared_options.begin(),
                           program.shared_options.end());
  }
  return all;
}

/// The arguments of zsh's _arguments for a command's flags, a line each.
std::string zsh_specifications(const DeclaredCommand& command) {
  std::string lines;
  for (const Option& option : command.options) {
    std::string value;
    if (!option.value_name.empty()) {
      const bool has_choices = !option.allowed.empty();
      // ":*-*:" takes words up to the next flag.
      value = fmt::format(
          "{}:{}:{}", has_choices && option.takes == Option::Takes::kSeveral ? ":*-*" : "",
          backslashed(option.value_name, ":"),
          has_choices ? fmt::format("({})", fmt::join(option.allowed, " ")) : "_files");
    }
    for (const std::string& flag : option.flags()) {
      lines += " \\\n      " +
               shell_quoted(fmt::format("{}{}[{}]{}",
                                        option.takes == Option::Takes::kRepeated ? "*" : "", flag,
                                        backslashed(option.description(), "\\[]"), value));
    }
  }
  return lines;
}

}  // namespace

std::string bash_completion(const ProgramOutline& program) {
  std::string flag_cases;
  std::string choice_cases;
  for (const DeclaredCommand& context : completion_contexts(program)) {
    std::vector<std::string> flags;
    for (const Option& option : context.options) {
      for (const std::string& flag : option.flags()) {
        flags.push_back(flag);
        if (option.allowed.empty()) continue;
        choice_cases +=
            fmt::format("    '{} {}') choices={} several={:d} ;;\n", context.entry.name, flag,
                        shell_quoted(fmt::format("{}", fmt::join(option.allowed, " "))),
                        option.takes == Option::Takes::kSeveral);
      }
    }
    flag_cases += fmt::format("    {}) flags='{}' ;;\n", context.entry.name, fmt::join(flags, " "));
  }
  return fmt::format(
      "# shellcheck shell=bash\n# Made by boresight --generate bash.\n\n"
      "_boresight_flags() {{\n  commands='{}'\n  case $1 in\n{}  esac\n}}\n\n"
      "_boresight_choices() {{\n  case $1 in\n{}  esac\n}}\n{}\n"
      "complete -o default -F _boresight boresight {}\n",
      command_names_in(program.commands), flag_cases, choice_cases, kBashCompleter,
      command_names_in(program.programs));
}

std::string zsh_completion(const ProgramOutline& program) {
  const std::vector<DeclaredCommand> contexts = completion_contexts(program);
  std::string cases;
  for (const DeclaredCommand& context : std::span(contexts).subspan(1)) {
    cases += fmt::format("    {}) _arguments '*:file:_files'{} ;;\n", context.entry.name,
                         zsh_specifications(context));
  }
  std::string summaries;
  for (const DeclaredCommand& command : program.commands) {
    summaries +=
        "\n  " + shell_quoted(fmt::format("{}:{}", command.entry.name, command.entry.summary));
  }
  return fmt::format(
      "#compdef boresight {}\n# Made by boresight --generate zsh.\n\n"
      "_boresight_arguments() {{\n  case $1 in\n{}  esac\n}}\n\n"
      "local -a subcommands=({})\nlocal -a options_alone=({})\n{}",
      command_names_in(program.programs), cases, summaries, zsh_specifications(contexts.front()),
      kZshCompleter);
}

}  // namespace boresight::cli
