#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

namespace boresight::io {

class PacketSource;

/// How a picture stream's frames are found.
struct FrameIndex {
  std::size_t count = 0;
  /// Each frame's presentation time in its source's unit, which names it. They ascend. Empty if
  /// the source does not give them all: frames are then counted from the start.
  std::vector<std::int64_t> labels;
  std::vector<std::size_t> key_frames{0};  ///< Ascending.
};

/// A picture stream's frames, in any order and on any number of threads. Decoders are kept where
/// they stopped, so each thread is quickest in ascending order.
class Video {
 public:
  using Opener = std::function<std::unique_ptr<PacketSource>()>;

  /// `name` is for messages. `open` may be called from several threads.
  Video(std::string name, FrameIndex index, Opener open);
  ~Video();

  /// Grey, as the sensor gave it: a stated rotation is ignored. Throws Error.
  cv::Mat read(std::size_t frame);
  /// Strictly ascending, from 0.
  const std::vector<std::size_t>& key_frames() const { return index_.key_frames; }

 private:
  struct Cursor;

  std::size_t key_frame_before(std::size_t frame) const;
  std::unique_ptr<Cursor> take_cursor(std::size_t frame);
  int decoder_threads() const;
  void rewind(Cursor& cursor, std::size_t key_frame) const;
  bool advance(Cursor& cursor, std::size_t frame) const;

  std::string name_;
  FrameIndex index_;
  Opener open_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Cursor>> idle_;
};

}  // namespace boresight::io
