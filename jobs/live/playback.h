#pragma once

#include <chrono>
#include <cstddef>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

#include "io/recordings/image_cursor.h"
#include "jobs/live/frame_source.h"

namespace boresight::jobs {

/// Plays a recording, either at its own pace as if it were live, or as fast as it is read.
class Playback : public FrameSource {
 public:
  Playback(io::Recording recording, bool as_if_live);

  const std::vector<io::CameraStream>& cameras() const override { return recording_.cameras; }
  bool has_imu() const override { return !recording_.imus.empty(); }
  bool is_live() const override { return as_if_live_; }
  std::optional<LiveStep> next(const Progress& progress) override;

  /// Goes on in a longer recording of the same streams, after what has been played.
  void continue_in(io::Recording longer);
  /// Of the camera that has most.
  std::size_t frames_left() const;
  /// Passes over the frames of so long after the last one played, but for each camera's newest.
  void skip(Stamp duration);

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr Stamp kNever = std::numeric_limits<Stamp>::min();

  struct Place {
    std::unique_ptr<io::ImageCursor> images;
    std::size_t next_frame = 0;
    Stamp last_played = kNever;
  };

  Stamp next_stamp(std::size_t camera) const;
  LiveFrame read_frame(std::size_t camera);
  std::vector<ImuSample> samples_until(Stamp stamp);
  void wait_for(Stamp stamp, const Progress& progress);

  io::Recording recording_;
  bool as_if_live_;
  std::vector<Place> places_;  ///< For each camera.
  Stamp last_sample_ = kNever;
  std::optional<Stamp> previous_;
  Clock::time_point due_;
};

}  // namespace boresight::jobs
