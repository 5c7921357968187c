#include "cli/shared/console.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <utility>
#include <vector>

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

winsize terminal_size(int descriptor) {
  winsize size{};
  const bool is_known =
      ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 && size.ws_row > 1;
  return is_known ? size : winsize{24, 80};
}

/// Broken at spaces where it can be, and never within a character.
std::vector<std::string_view> wrapped(std::string_view line, std::size_t width) {
  std::vector<std::string_view> rows;
  while (line.size() > width) {
    std::size_t end = line.rfind(' ', width);
    if (end == std::string_view::npos || end == 0) {
      std::string_view rest = line;
      while (!rest.empty() && line.size() - rest.size() < width) io::take_character(rest);
      end = line.size() - rest.size();
    }
    rows.push_back(line.substr(0, end));
    line = io::trim(line.substr(end));
  }
  rows.push_back(line);
  return rows;
}

std::string erase_rows_above(std::size_t rows) {
  return rows == 0 ? "" : fmt::format("\r\x1b[{}A\x1b[J", rows);
}

}  // namespace

Console::Console() {
  progress_.should_stop = [] { return stop_signal() != 0; };
  const char* terminal = std::getenv("TERM");
  const bool is_dumb = terminal != nullptr && std::string_view(terminal) == "dumb";
  can_redraw_ = isatty(STDOUT_FILENO) != 0 && !is_dumb;
  if (isatty(STDERR_FILENO) == 0 || is_dumb) return;
  progress_.on_update = [this](std::string_view stage, double part) { draw_bar(stage, part); };
}

Console::Console(Progress progress, std::string& transcript)
    : progress_(std::move(progress)), transcript_(&transcript) {}

void Console::show_panel(std::span<const std::string> lines) {
  const std::scoped_lock lock(mutex_);
  const winsize size = terminal_size(STDOUT_FILENO);
  std::string text = erase_rows_above(std::exchange(panel_rows_, 0));
  for (const std::string& line : lines) {
    const std::string shown = io::printable(line);
    // Rows that the terminal wraps, or that scroll off it, could not be erased.
    for (const std::string_view row : wrapped(shown, size.ws_col - 1)) {
      if (panel_rows_ + 1 >= size.ws_row) break;
      text += fmt::format("{}\n", row);
      ++panel_rows_;
    }
  }
  put(stdout, text);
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
  put(stderr, std::string(kEraseLine) + line.substr(0, terminal_size(STDERR_FILENO).ws_col - 1));
}

void Console::erase_drawings() {
  const std::scoped_lock lock(mutex_);
  if (!drawn_stage_.empty()) put(stderr, kEraseLine);
  drawn_stage_.clear();
  if (panel_rows_ > 0) put(stdout, erase_rows_above(std::exchange(panel_rows_, 0)));
}

void Console::print(std::string_view text) {
  erase_drawings();
  std::string lines;
  do {
    const std::string_view line = text.substr(0, text.find('\n'));
    lines += io::printable(line) + '\n';
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  } while (!text.empty());
  if (transcript_ != nullptr) {
    *transcript_ += lines;
  } else {
    put(stdout, lines);
  }
}

void Console::print(std::span<const Finding> findings) {
  for (const Finding& finding : findings) {
    print(fmt::format("\n{} [{}] {}", to_string(finding.severity), finding.code(),
                      io::printable(finding.message)));
    if (!finding.advice.empty()) print("  " + io::printable(finding.advice));
  }
}

Verdict Console::conclude(const jobs::JobOutcome& outcome) {
  print(outcome.findings);
  print(fmt::format("\nVerdict: {}", to_string(outcome.verdict())));
  if (!outcome.files.empty()) {
    print(io::printable(
        fmt::format("Wrote into {}: {}", outcome.folder.native(), fmt::join(outcome.files, ", "))));
  }
  return outcome.verdict();
}

void Console::print_error(std::string_view line) {
  erase_drawings();
  put(stderr, io::printable(line) + '\n');
}

}  // namespace boresight::cli
