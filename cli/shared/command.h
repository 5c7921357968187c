#pragma once

#include <deque>
#include <functional>
#include <span>
#include <string_view>

#include "cli/shared/console.h"
#include "cli/shared/options.h"
#include "core/finding.h"

namespace boresight::cli {

/// Runs a job and prints its results. May throw UsageError, Error or Cancelled.
using Run = std::function<Verdict(Console&)>;

/// A thin front end for one job. A new one is a file in commands/ that defines one of these, and
/// its name in registry.cpp.
struct CommandEntry {
  std::string_view name;
  std::string_view summary;   ///< One line, for the list of commands.
  std::string_view examples;  ///< Ends the command's --help.
  /// Binds the options to variables of `options`, and returns what to run once they are parsed.
  Run (*declare)(Options& options);
};

/// A command with the options that are bound to it.
struct DeclaredCommand {
  CommandEntry entry;
  std::deque<Option> options;
  Run run;  ///< Keeps the variables alive.
};

/// In the order of --help.
std::span<const CommandEntry* const> commands();

/// Declares the named command's options. Throws UsageError if there is no such command.
Run declare_command(std::string_view name, Options& options);

}  // namespace boresight::cli
