// Usage: responsiveness RECORDING TARGET.yaml SCRATCH
// Whether guidance keeps up with a recording, and how long the wizard's jobs take to stop.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "core/error.h"
#include "io/target_file.h"
#include "jobs/calibrate.h"
#include "jobs/live/guidance.h"
#include "jobs/live/playback.h"
#include "jobs/steps/threads.h"
#include "jobs/vio.h"

namespace boresight {
namespace {

/// Prints the longest that a job goes on once asked to stop, over moments spread across its whole
/// run.
void time_cancel(const char* label, const std::function<void(const Progress&)>& job) {
  constexpr int kMoments = 10;
  const jobs::Stopwatch whole;
  job({});
  const double seconds = whole.total();
  double longest = 0;
  for (int i = 0; i < kMoments; ++i) {
    const double moment = seconds * (i + 0.5) / kMoments;
    const jobs::Stopwatch clock;
    try {
      job({.should_stop = [&] { return clock.total() > moment; }});
    } catch (const Cancelled&) {
      // As asked.
    }
    longest = std::max(longest, clock.total() - moment);
  }
  fmt::print("{}: {:.2f} s\n", label, longest);
}

void measure(const std::filesystem::path& input, const std::filesystem::path& target,
             const std::filesystem::path& scratch) {
  const io::Recording recording = io::open_recording({&input, 1});
  const targets::Board board = io::read_board(target);
  const std::vector<Stamp>& stamps = recording.cameras.front().stamps;
  const double duration = to_seconds(stamps.back() - stamps.front());
  for (const bool is_live : {false, true}) {
    const jobs::Stopwatch clock;
    double last_frame = 0;
    std::optional<double> enough;
    const auto on_state = [&](const jobs::GuidanceState& state) {
      if (state.fraction < 1) last_frame = clock.total();
      if (state.guidance.is_enough && !enough) enough = duration * state.fraction.value_or(0);
    };
    jobs::Playback source(recording, is_live);
    const jobs::GuidanceState state =
        jobs::run_guidance(source, {board, is_live ? scratch / "capture" : "", on_state});
    fmt::print("{}: {:.2f} times real time; {} of {} images passed over; enough after {:.1f} s\n",
               is_live ? "live, with capture" : "flat out", duration / last_frame,
               state.frames_passed_over, state.frames_seen, enough.value_or(NAN));
  }
  const jobs::CalibrateJob calibration{
      .inputs = {input}, .targets = {target}, .output = scratch / "out"};
  const jobs::VioJob odometry{.calibration = scratch / "out/calibration.yaml",
                              .inputs = {input},
                              .output = scratch / "vio"};
  time_cancel("longest cancel of guidance", [&](const Progress& progress) {
    jobs::Playback source(recording, false);
    jobs::run_guidance(source, {board, "", [](const jobs::GuidanceState&) {}}, progress);
  });
  time_cancel("of calibrate",
              [&](const Progress& progress) { jobs::run_calibrate(calibration, progress); });
  time_cancel("of vio", [&](const Progress& progress) { jobs::run_vio(odometry, progress); });
}

}  // namespace
}  // namespace boresight

int main(int argc, char** argv) try {
  if (argc != 4) throw boresight::Error("", "wrong usage", "Give RECORDING TARGET.yaml SCRATCH");
  boresight::jobs::run_with_threads(0, [&] { boresight::measure(argv[1], argv[2], argv[3]); });
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
