#include <malloc.h>

#include <algorithm>
#include <exception>
#include <new>
#include <string>
#include <vector>

#include "cli/console.h"
#include "cli/parser.h"
#include "cli/signals.h"
#include "core/error.h"
#include "jobs/threads.h"

namespace boresight::cli {
namespace {

enum ExitStatus { kDone = 0, kCouldNotRun = 1, kWrongUsage = 2, kVerdictFail = 3 };

ExitStatus carry_out(const Request& request, Console& console) {
  if (!request.command) {
    console.print(request.text);
    return kDone;
  }
  catch_stop_signals();
  Verdict verdict = Verdict::kFail;
  run_with_threads(request.threads, [&] { verdict = request.command->run(console); });
  return verdict == Verdict::kFail ? kVerdictFail : kDone;
}

std::string help_hint(const std::vector<std::string>& arguments) {
  for (const std::string& argument : arguments) {
    if (std::ranges::count(commands(), argument, &CommandEntry::name) > 0) {
      return "See 'boresight " + argument + " --help'.";
    }
  }
  return "See 'boresight --help'.";
}

ExitStatus run_program(const std::vector<std::string>& arguments) {
  const std::string prefix = "boresight: error: ";
  Console console;
  try {
    return carry_out(parse_command_line(arguments), console);
  } catch (const UsageError& error) {
    console.print_error(prefix + error.what() + '.');
    console.print_error(help_hint(arguments));
    return kWrongUsage;
  } catch (const Cancelled&) {
    console.print_error("boresight: stopped; nothing was written.");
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
  // Images and covariances are freed and made again at every frame. Handing them back to the
  // kernel each time costs a tenth of the run in page faults.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  mallopt(M_TOP_PAD, 8 << 20);
  return boresight::cli::run_program({argv + std::min(argc, 1), argv + argc});
}
