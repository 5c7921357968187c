#include <algorithm>
#include <exception>
#include <new>
#include <string>
#include <vector>

#include "cli/kalibr/programs.h"
#include "cli/parser.h"
#include "cli/shared/console.h"
#include "cli/shared/signals.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/setting.h"
#include "jobs/steps/threads.h"

namespace boresight::cli {
namespace {

enum ExitStatus { kDone = 0, kCouldNotRun = 1, kWrongUsage = 2, kVerdictFail = 3 };

std::string command_meant(const CommandEntry* kalibr, const std::vector<std::string>& arguments) {
  if (kalibr != nullptr) return std::string(kalibr->name);
  for (const std::string& word : arguments) {
    if (std::ranges::count(commands(), word, &CommandEntry::name) > 0) return "boresight " + word;
  }
  return "boresight";
}

ExitStatus run_program(std::string_view started_as, const std::vector<std::string>& arguments) {
  const CommandEntry* kalibr = kalibr_program_at(started_as);
  const std::string name(kalibr != nullptr ? kalibr->name : "boresight");
  const std::string prefix = name + ": error: ";
  Console console;
  try {
    const Request request =
        kalibr != nullptr ? parse_kalibr_line(*kalibr, arguments) : parse_command_line(arguments);
    if (!request.run) {
      console.print(request.text);
      return kDone;
    }
    catch_stop_signals();
    Verdict verdict = Verdict::kFail;
    jobs::run_with_threads(request.threads, [&] { verdict = request.run(console); });
    return verdict == Verdict::kFail ? kVerdictFail : kDone;
  } catch (const UsageError& error) {
    console.print_error(prefix + error.what() + '.');
    console.print_error("See '" + command_meant(kalibr, arguments) + " --help'.");
    return kWrongUsage;
  } catch (const Cancelled&) {
    console.print_error(name + ": stopped; nothing was written.");
    die_of_stop_signal();
  } catch (const Error& error) {
    const std::string place = error.place().empty() ? "" : error.place() + ": ";
    console.print_error(prefix + place + error.cause() + '.');
    console.print_error("  " + error.remedy() + '.');
  } catch (const std::bad_alloc&) {
    console.print_error(prefix + "out of memory.");
    console.print_error("  Use fewer --threads, or a shorter recording.");
  } catch (const std::exception& error) {
    console.print_error(prefix + error.what() + '.');
    console.print_error("  This is a bug. Please report it, with the input that gave it.");
  }
  return kCouldNotRun;
}

}  // namespace
}  // namespace boresight::cli

int main(int argc, char** argv) {
  boresight::keep_freed_memory();
  boresight::setting_prefix = "--";
  return boresight::cli::run_program(argc > 0 ? argv[0] : "",
                                     {argv + std::min(argc, 1), argv + argc});
}
