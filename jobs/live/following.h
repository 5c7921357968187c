#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <vector>

#include "io/growing/growing_recording.h"
#include "jobs/live/playback.h"

namespace boresight::jobs {

/// How long to sleep before another look at a recording that has not grown.
inline constexpr std::chrono::milliseconds kPollInterval(50);

/// Plays a recording as its recorder writes it, and thins the frames when it falls behind. While
/// there is nothing new, it gives empty steps.
class Following : public FrameSource {
 public:
  struct Rules {
    double patience_s = 0;  ///< After so long without growth, the recorder has stopped.
    /// Whether the guidance must begin afresh on this recording. It is called on next()'s thread.
    std::function<bool(const io::Recording&)> calls_for_restart;
  };

  /// `so_far` is what `growing` gave last.
  Following(io::GrowingRecording& growing, io::Recording so_far, Rules rules);

  const std::vector<io::CameraStream>& cameras() const override { return cameras_; }
  bool has_imu() const override { return has_imu_; }
  bool is_live() const override { return false; }
  std::optional<LiveStep> next(const Progress& progress) override;

  /// Once it has ended: the recording to begin afresh on, if that is why.
  std::optional<io::Recording> take_restart() { return std::move(restart_); }

 private:
  using Clock = std::chrono::steady_clock;

  std::optional<LiveStep> play(const Progress& progress);

  io::GrowingRecording& growing_;
  Rules rules_;
  std::vector<io::CameraStream> cameras_;  ///< A copy that no other thread changes.
  bool has_imu_;
  Playback playback_;
  std::optional<io::Recording> restart_;
  std::optional<Clock::time_point> played_at_;  ///< Absent after a wait.
  double step_seconds_ = 0;                     ///< What a step has lately taken, with its search.
};

}  // namespace boresight::jobs
