#include "jobs/live/following.h"

#include <algorithm>
#include <thread>
#include <utility>

namespace boresight::jobs {
namespace {

/// A table's last row may have been caught half written.
io::Recording without_last_sample(io::Recording recording) {
  if (!recording.imus.empty()) recording.imus.front().samples.pop_back();
  return recording;
}

}  // namespace

Following::Following(io::GrowingRecording& growing, io::Recording so_far, Rules rules)
    : growing_(growing),
      rules_(std::move(rules)),
      cameras_(so_far.cameras),
      has_imu_(!so_far.imus.empty()),
      playback_(without_last_sample(std::move(so_far)), false) {}

std::optional<LiveStep> Following::next(const Progress& progress) {
  if (progress.stop_requested()) return std::nullopt;
  if (playback_.frames_left() > 0) return play(progress);
  played_at_.reset();
  if (std::optional<io::Recording> longer = growing_.read_if_grown()) {
    if (rules_.calls_for_restart(*longer)) {
      restart_ = std::move(longer);
      return std::nullopt;
    }
    playback_.continue_in(without_last_sample(std::move(*longer)));
    if (playback_.frames_left() > 0) return play(progress);
  }
  if (growing_.is_closed() || growing_.seconds_since_growth() > rules_.patience_s)
    return std::nullopt;
  std::this_thread::sleep_for(kPollInterval);
  return LiveStep();
}

std::optional<LiveStep> Following::play(const Progress& progress) {
  // A person does not notice a shorter wait.
  constexpr double kLongestBacklogSeconds = 0.25;
  // Just under the interval between the views that a Guide calibrates on, which are thus kept.
  constexpr double kLeastGapSeconds = 0.15;
  // Where even that is too many, the frames are spaced so as to gain two seconds in every one.
  constexpr double kCatchUpSpeed = 3;
  const Clock::time_point now = Clock::now();
  if (played_at_)
    step_seconds_ +=
        0.25 * (std::chrono::duration<double>(now - *played_at_).count() - step_seconds_);
  played_at_ = now;
  if (static_cast<double>(playback_.frames_left()) * step_seconds_ > kLongestBacklogSeconds)
    playback_.skip(to_nanoseconds(std::max(kLeastGapSeconds, kCatchUpSpeed * step_seconds_)));
  std::optional<LiveStep> step = playback_.next(progress);
  if (step) step->fraction.reset();
  return step;
}

}  // namespace boresight::jobs
