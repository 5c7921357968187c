#include "cli/shared/console.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "cli/shared/signals.h"
#include "io/base/strings.h"

namespace boresight::cli {
namespace {

constexpr std::string_view kEraseLine = "\r\x1b[K";

/// A reader that has gone away is no reason to fail a job whose files are written.
void put(std::FILE* stream, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stream);
  std::fflush(stream);
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Console::Console() {
  progress_.should_stop = [] { return stop_signal() != 0; };
  const char* terminal = std::getenv("TERM");
  const bool is_dumb = terminal != nullptr && std::string_view(terminal) == "dumb";
  if (isatty(STDERR_FILENO) == 0 || is_dumb) return;
  progress_.on_update = [this](std::string_view stage, double part) { draw_bar(stage, part); };
}

void Console::draw_bar(std::string_view stage, double fraction) {
  constexpr std::chrono::milliseconds kPause(80);
  constexpr int kCells = 30;
  const std::scoped_lock lock(mutex_);
  const auto now = std::chrono::steady_clock::now();
  if (stage == drawn_stage_ && now - drawn_at_ < kPause) return;
  drawn_stage_ = stage;
  drawn_at_ = now;
  const double part = fraction > 0 ? std::min(fraction, 1.0) : 0;
  const std::string line =
      fmt::format("[{:<{}}] {:3.0f}% {}", std::string(static_cast<std::size_t>(part * kCells), '#'),
                  kCells, 100 * part, io::printable(stage));
  // A line that wraps could not be erased.
  put(stderr, std::string(kEraseLine) + line.substr(0, terminal_width() - 1));
}

void Console::erase_bar() {
  const std::scoped_lock lock(mutex_);
  if (!drawn_stage_.empty()) put(stderr, kEraseLine);
  drawn_stage_.clear();
}

void Console::print(std::string_view text) {
  erase_bar();
  std::string lines;
  do {
    const std::string_view line = text.substr(0, text.find('\n'));
    lines += io::printable(line) + '\n';
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  } while (!text.empty());
  put(stdout, lines);
}

Verdict Console::conclude(const jobs::JobOutcome& outcome) {
  for (const Finding& finding : outcome.findings) {
    print(fmt::format("\n{} [{}] {}", to_string(finding.severity), finding.code(),
                      io::printable(finding.message)));
    if (!finding.advice.empty()) print("  " + io::printable(finding.advice));
  }
  print(fmt::format("\nVerdict: {}", to_string(outcome.verdict())));
  if (!outcome.files.empty()) {
    print(io::printable(
        fmt::format("Wrote into {}: {}", outcome.folder.native(), fmt::join(outcome.files, ", "))));
  }
  return outcome.verdict();
}

void Console::print_error(std::string_view line) {
  erase_bar();
  put(stderr, io::printable(line) + '\n');
}

}  // namespace boresight::cli
