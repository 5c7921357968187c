#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/recordings/recording.h"

namespace boresight::io {

/// A ROS 1 bag's name ends in ".active" until it is closed. This is whichever of the two is there.
std::filesystem::path present_name(const std::filesystem::path& input);

/// A bag or a folder that another program is writing. It is never locked or written to.
class GrowingRecording {
 public:
  /// The inputs need not exist yet. Throws Error if one never can, or is of a kind that cannot be
  /// read before it is complete.
  GrowingRecording(std::vector<std::filesystem::path> inputs, RecordingOptions options);
  GrowingRecording(const GrowingRecording&) = delete;
  GrowingRecording& operator=(const GrowingRecording&) = delete;
  ~GrowingRecording();

  /// All that it holds so far. Nothing if it is as it was, or has no camera that can be read yet.
  /// Its images may be read until the next call, on the same thread. Throws Cancelled.
  std::optional<Recording> read_if_grown();

  /// Why the last reading gave nothing: "place: cause".
  const std::string& obstacle() const { return obstacle_; }
  /// Whether the recorder has marked it as complete. A folder of images has no such mark.
  bool is_closed() const;
  double seconds_since_growth() const;
  /// Under their present names.
  std::vector<std::filesystem::path> inputs() const;

 private:
  using Clock = std::chrono::steady_clock;

  std::vector<std::filesystem::path> inputs_;
  RecordingOptions options_;
  std::unique_ptr<GrowingBags> bags_;
  std::optional<std::uint64_t> fingerprint_;
  Clock::time_point grown_at_ = Clock::now();
  Clock::time_point next_look_ = grown_at_;
  std::string obstacle_;
};

}  // namespace boresight::io
