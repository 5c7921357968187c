#pragma once

#include <chrono>
#include <mutex>
#include <span>
#include <string>
#include <string_view>

#include "core/finding.h"
#include "core/progress.h"
#include "jobs/steps/summary.h"

namespace boresight::cli {

/// All that the program shows. Results go to standard output; errors and, on a terminal, a
/// progress bar go to standard error. Control characters never reach either.
class Console {
 public:
  Console();
  /// For a front end that is no terminal. The results are appended to `transcript`.
  Console(Progress progress, std::string& transcript);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { erase_drawings(); }

  /// Draws the bar, and stops the job on Ctrl-C.
  const Progress& progress() const { return progress_; }

  /// One or more lines of results. A newline is added.
  void print(std::string_view text);

  /// Whether show_panel() can redraw. If not, a command should print lines instead.
  bool can_redraw() const { return can_redraw_; }
  /// Shows lines in place of the last panel, until anything else is printed.
  void show_panel(std::span<const std::string> lines);

  /// Each with its advice.
  void print(std::span<const Finding> findings);

  /// Prints the findings, the verdict and the files written.
  Verdict conclude(const jobs::JobOutcome& outcome);

  /// One line on standard error.
  void print_error(std::string_view line);

 private:
  void draw_bar(std::string_view stage, double fraction);
  void erase_drawings();

  Progress progress_;
  std::string* transcript_ = nullptr;
  bool can_redraw_ = false;
  std::size_t panel_rows_ = 0;
  std::mutex mutex_;
  std::string drawn_stage_;  ///< Empty while no bar shows.
  std::chrono::steady_clock::time_point drawn_at_;
};

}  // namespace boresight::cli
