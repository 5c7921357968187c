#include <fmt/format.h>
#include <fmt/ranges.h>
#include <array>

#include <sstream>

#include "cli/manual/outline.h"
#include "core/version.h"
#include "io/base/strings.h"

namespace boresight::cli {
namespace {

/// Text that roff shows as it is, so that it can be pasted into a shell.
std::string roff_text(std::string_view text) {
  std::string result = text.starts_with('.') ? "\\&" : "";
  while (!text.empty()) {
    const char32_t c = io::take_character(text);
    if (c == '-') {
      result += "\\-";
    } else if (c == '\\' || c == '\'' || c == '`' || c == '^' || c == '~') {
      result += fmt::format("\\N'{}'", static_cast<int>(c));
    } else if (c > '~') {
      result += fmt::format("\\[u{:04X}]", static_cast<int>(c));
    } else {
      result += static_cast<char>(c);
    }
  }
  return result;
}

/// "--models MODEL...", in bold and italics.
std::string roff_usage(std::span<const std::string> flags, const Option& option) {
  const std::string& value = flags.empty() ? option.names : option.value_name;
  std::string text;
  if (!flags.empty()) text = "\\fB" + roff_text(fmt::format("{}", fmt::join(flags, ", "))) + "\\fR";
  if (value.empty()) return text;
  if (!text.empty()) text += ' ';
  text += "\\fI" + roff_text(value) + "\\fR";
  return option.takes == Option::Takes::kSeveral ? text + "..." : text;
}

std::string roff_options(const std::deque<Option>& options) {
  std::string text;
  for (const Option& option : options) {
    text += fmt::format(".TP\n{}\n{}\n", roff_usage(option.flags(), option),
                        roff_text(option.description()));
  }
  return text;
}

std::string roff_command(const DeclaredCommand& command, std::string_view before_name) {
  const std::string name = roff_text(command.entry.name);
  std::string text = fmt::format(".SS {}\n\\fB{}{}\\fR", name, before_name, name);
  for (const Option& option : command.options) {
    if (option.flags().empty()) {
      const std::string usage = roff_usage({}, option);
      text += option.is_required ? ' ' + usage : " [" + usage + ']';
    } else if (option.is_required) {
      text += ' ' + roff_usage(std::array{option.flags().front()}, option);
    }
  }
  text += fmt::format(" [\\fIOPTION\\fR...]\n.PP\n{}.\n{}.PP\n.nf\n",
                      roff_text(command.entry.summary), roff_options(command.options));
  std::istringstream examples{std::string(command.entry.examples)};
  for (std::string line; std::getline(examples, line);) text += roff_text(line) + '\n';
  return text + ".fi\n";
}

}  // namespace

std::string manual_page(const ProgramOutline& program) {
  // No date, so that every build gives the same page.
  std::string text = fmt::format(
      ".TH BORESIGHT 1 \"\" \"boresight {}\" \"User Commands\"\n.nh\n.ad l\n"
      ".SH NAME\nboresight \\- calibrate cameras and an IMU\n"
      ".SH SYNOPSIS\n\\fBboresight\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR...]\n"
      ".SH DESCRIPTION\n{}\nResults go to standard output, and messages to standard error.\n"
      ".SH OPTIONS\nWith any command:\n{}.PP\nWith none:\n{}.SH COMMANDS\n",
      version(), kProgramSummary, roff_options(program.shared_options),
      roff_options(program.own_options));
  for (const DeclaredCommand& command : program.commands) {
    text += roff_command(command, "boresight ");
  }
  text += ".SH KALIBR COMMANDS\n";
  for (const DeclaredCommand& command : program.programs) text += roff_command(command, "");
  return text + fmt::format(
                    ".SH EXIT STATUS\n{}\n.SH SEE ALSO\nThe pages in "
                    "\\fI/usr/share/doc/boresight/docs\\fR.\n",
                    kExitStatuses);
}

}  // namespace boresight::cli
