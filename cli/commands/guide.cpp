#include "jobs/guide.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <chrono>
#include <string>
#include <utility>
#include <vector>

#include "cli/shared/command.h"
#include "io/base/strings.h"

namespace boresight::cli {
namespace {

/// The advice comes first, so that a short terminal still shows it.
std::vector<std::string> guidance_panel(const jobs::GuidanceState& state,
                                        const std::string& advice) {
  constexpr std::size_t kCells = 20;
  std::vector<std::string> lines{advice};
  if (state.cameras.empty()) return lines;
  lines.emplace_back();
  for (const calib::Gauge& gauge : state.guidance.gauges) {
    const std::string filled(static_cast<std::size_t>(gauge.fill * kCells), '#');
    lines.push_back(fmt::format("{:<22} [{:-<{}}] {:3} %", gauge.name, filled, kCells,
                                static_cast<int>(100 * gauge.fill)));
  }
  if (!state.guidance.uncertainty.empty()) lines.push_back(state.guidance.uncertainty);
  std::string seen = fmt::format("At {:.2f} s", state.seconds);
  for (std::size_t i = 0; i < state.cameras.size(); ++i)
    seen +=
        fmt::format(", {}: {} corners", state.cameras[i].name, state.frames[i].view.corners.size());
  lines.push_back(seen);
  return lines;
}

/// For a log or a pipe.
std::string guidance_line(const jobs::GuidanceState& state) {
  if (state.cameras.empty()) return state.guidance.advice;
  std::vector<std::string> gauges;
  for (const calib::Gauge& gauge : state.guidance.gauges)
    gauges.push_back(fmt::format("{} {} %", gauge.name, static_cast<int>(100 * gauge.fill)));
  return fmt::format("{:.2f} s | {} | {}", state.seconds, fmt::join(gauges, ", "),
                     state.guidance.advice);
}

/// Shows the states of a recording that is followed, as often as a person can read them.
class LiveDisplay {
 public:
  explicit LiveDisplay(Console& console) : console_(console) {}

  void show(const jobs::GuidanceState& state) {
    const auto now = std::chrono::steady_clock::now();
    if (now < due_) return;
    const std::string line = guidance_line(state);
    if (std::exchange(shown_, line) == line) return;
    due_ = now + std::chrono::milliseconds(200);
    if (console_.can_redraw()) {
      console_.show_panel(guidance_panel(state, state.guidance.advice));
    } else {
      console_.print(io::printable(line));
    }
  }

 private:
  Console& console_;
  std::string shown_;
  std::chrono::steady_clock::time_point due_;
};

Run declare_guide(Options& options) {
  auto& job = options.variable<jobs::GuideJob>();
  options.recording(job.inputs, job.selection);
  options.optional_targets(job.targets, job.no_board);
  options.flag("--no-imu", job.ignore_imu,
               "Guide for the cameras alone, whatever the recording holds");
  options.flag("--follow", job.follow,
               "Read a bag or a folder while its recorder writes it, until that stops");
  options
      .add("--patience", "S", job.patience_s,
           "Take the recorder to have stopped once it has written nothing for so long")
      .within(0.1, 1e6);
  options.forbid([&] { return job.no_board && !job.targets.empty(); },
                 "--target cannot go with --no-board");

  return [&](Console& console) {
    LiveDisplay display(console);
    job.on_state = [&](const jobs::GuidanceState& state) { display.show(state); };
    const jobs::GuideResult result = jobs::run_guide(job, console.progress());
    const calib::Guidance& guidance = result.state.guidance;
    const std::string conclusion = guidance.is_enough
                                       ? "That is enough: go on to calibrate."
                                       : "That is not enough yet. " + guidance.advice;
    console.print(fmt::format("{}", fmt::join(guidance_panel(result.state, conclusion), "\n")));
    console.print(result.findings);
    return guidance.is_enough ? Verdict::kPass : Verdict::kWarn;
  };
}

}  // namespace

extern const CommandEntry kGuideCommand{
    "guide", "Say how to move while you record, and when there is enough",
    "Examples:\n"
    "  While 'rosbag record -O run.bag' or 'ros2 bag record -o run' is running:\n"
    "    boresight guide run.bag --follow --target target.yaml\n"
    "    boresight guide run --follow --target target.yaml\n"
    "  What a finished recording covers:\n"
    "    boresight guide recording --target target.yaml",
    declare_guide};

}  // namespace boresight::cli
