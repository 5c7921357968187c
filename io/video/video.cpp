#include "io/video/video.h"

#include <fmt/format.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <optional>
#include <thread>

#include "core/error.h"
#include "io/video/decoder.h"

namespace boresight::io {

struct Video::Cursor {
  std::optional<VideoDecoder> decoder;
  std::size_t next = 0;  ///< The frame that it will give.
};

Video::Video(std::string name, FrameIndex index, Opener open)
    : name_(std::move(name)), index_(std::move(index)), open_(std::move(open)) {
  std::vector<std::size_t>& keys = index_.key_frames;
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
}

Video::~Video() = default;

std::size_t Video::key_frame_before(std::size_t frame) const {
  return std::ranges::upper_bound(index_.key_frames, frame)[-1];
}

/// The one that stopped nearest before the frame. Another thread's is not sent far ahead, as that
/// thread will want it back.
std::unique_ptr<Video::Cursor> Video::take_cursor(std::size_t frame) {
  const std::size_t most = std::size_t{2} * std::max(std::thread::hardware_concurrency(), 2U);
  const std::scoped_lock lock(mutex_);
  auto best = idle_.end();
  for (auto cursor = idle_.begin(); cursor != idle_.end(); ++cursor) {
    const std::size_t next = (*cursor)->next;
    const bool is_on_the_way = next <= frame && next >= key_frame_before(frame);
    if (is_on_the_way && (best == idle_.end() || next > (*best)->next)) best = cursor;
  }
  if (best == idle_.end() && idle_.size() < most) return std::make_unique<Cursor>();
  if (best == idle_.end()) best = idle_.begin();
  std::unique_ptr<Cursor> taken = std::move(*best);
  idle_.erase(best);
  return taken;
}

/// Readers work side by side from different key frames. Where those are too few for the threads,
/// each decoder takes several. Frames that are counted need one, which tells of damage at once.
int Video::decoder_threads() const {
  constexpr int kMost = 8;  // Each holds frames of its own.
  if (index_.labels.empty()) return 1;
  const int keys = static_cast<int>(index_.key_frames.size());
  return std::clamp(tbb::this_task_arena::max_concurrency() / keys, 1, kMost);
}

void Video::rewind(Cursor& cursor, std::size_t key_frame) const {
  if (key_frame == 0 || !cursor.decoder) cursor.decoder.emplace(open_(), decoder_threads());
  cursor.next = key_frame;
  if (key_frame > 0 && !cursor.decoder->seek(index_.labels[key_frame])) rewind(cursor, 0);
}

bool Video::advance(Cursor& cursor, std::size_t frame) const {
  const std::int64_t wanted = index_.labels.empty() ? AV_NOPTS_VALUE : index_.labels[frame];
  while (const AVFrame* decoded = cursor.decoder->next_frame(wanted)) {
    if (index_.labels.empty()) {
      if (cursor.decoder->met_damage()) break;  // The count is lost.
      ++cursor.next;
    } else {
      const auto label = std::ranges::lower_bound(index_.labels, decoded->pts);
      if (label == index_.labels.end() || *label != decoded->pts) continue;
      cursor.next = label - index_.labels.begin() + 1;
    }
    if (cursor.next <= frame) continue;
    const bool is_damaged =
        (decoded->flags & AV_FRAME_FLAG_CORRUPT) != 0 || decoded->decode_error_flags != 0;
    return cursor.next == frame + 1 && !is_damaged;
  }
  cursor.next = index_.count;
  return false;
}

cv::Mat Video::read(std::size_t frame) {
  std::unique_ptr<Cursor> cursor = take_cursor(frame);
  const std::size_t key_frame = key_frame_before(frame);
  if (!cursor->decoder || cursor->next > frame || cursor->next < key_frame) {
    rewind(*cursor, key_frame);
  }
  bool found = advance(*cursor, frame);
  // Some containers seek roughly, and land past the key frame.
  for (std::size_t key = key_frame, tries = 0; !found && key > 0 && tries < 2; ++tries) {
    key = key_frame_before(key - 1);
    rewind(*cursor, key);
    found = advance(*cursor, frame);
  }
  cv::Mat image = found ? cursor->decoder->grey_frame() : cv::Mat();
  const std::scoped_lock lock(mutex_);
  idle_.push_back(std::move(cursor));
  if (found) return image;
  throw Error(fmt::format("{}, frame {}", name_, frame), "it cannot be decoded",
              "Check that the video plays");
}

}  // namespace boresight::io
