#include "io/bags/record_bag.h"

#include <fmt/format.h>
#include <libdeflate.h>

#include <algorithm>
#include <deque>
#include <future>
#include <thread>

#include "core/catalogue/recordings.h"
#include "io/base/field_cursor.h"
#include "io/base/limits.h"
#include "io/base/strings.h"

namespace boresight::io::bags {
namespace {

std::uint64_t most_bytes_in(const Block& block) {
  return block.decompressed_size > 0 ? block.decompressed_size : limits::kRatioExemptBytes / 2;
}

std::string decompress_block(const OpenFile& file, const Block& block) {
  std::string compressed;
  file.read(block.offset, block.size, compressed);
  std::string bytes =
      decompress(block.compression, compressed, block.decompressed_size, most_bytes_in(block));
  const bool is_whole = block.decompressed_size > 0 && compressed.size() == block.size;
  if (is_whole &&
      (bytes.size() != block.decompressed_size ||
       (block.crc != 0 && libdeflate_crc32(0, bytes.data(), bytes.size()) != block.crc))) {
    throw Malformed("its chunk fails the checksum");
  }
  return bytes;
}

/// Decompresses the next few blocks on other threads: bz2 is slower than all else that reading
/// does.
class BlocksAhead {
 public:
  BlocksAhead(const OpenFile& file, const std::vector<Block>& blocks, std::size_t first)
      : file_(file), blocks_(blocks), next_(first) {}

  /// Each compressed block, in order. Throws Malformed.
  std::string take_next() {
    constexpr std::uint64_t kLargestAhead = 32 << 20;
    const std::size_t depth = std::clamp(std::thread::hardware_concurrency(), 1U, 8U) + 1;
    for (; next_ < blocks_.size() && pending_.size() < depth; ++next_) {
      const Block& block = blocks_[next_];
      if (block.compression == Compression::kNone) continue;
      const bool is_small = std::max(block.size, block.decompressed_size) <= kLargestAhead;
      pending_.push_back(
          std::async(is_small ? std::launch::async | std::launch::deferred : std::launch::deferred,
                     decompress_block, std::cref(file_), std::cref(block)));
    }
    std::future<std::string> first = std::move(pending_.front());
    pending_.pop_front();
    return first.get();
  }

 private:
  const OpenFile& file_;
  const std::vector<Block>& blocks_;
  std::size_t next_;
  std::deque<std::future<std::string>> pending_;
};

}  // namespace

/// Keeps the last compressed block that it was asked for.
class RecordBag::Source : public MessageSource {
 public:
  explicit Source(const RecordBag& bag) : bag_(bag), plain_(bag.file_) {}

  std::string_view read(const MessagePlace& place, std::size_t most) override {
    return bytes_of(place.block).read(place.offset, std::min<std::size_t>(place.size, most));
  }

  ByteSource& bytes_of(std::uint32_t index) {
    const Block& block = bag_.blocks_.at(index);
    if (block.compression == Compression::kNone) return plain_;
    if (held_ != index) hold(index, decompress_block(bag_.file_, block));
    return decompressed_;
  }

  void hold(std::uint32_t index, std::string bytes) {
    decompressed_ = ByteSource(std::move(bytes));
    held_ = index;
  }

 private:
  const RecordBag& bag_;
  ByteSource plain_;
  ByteSource decompressed_{std::string()};
  std::optional<std::uint32_t> held_;
};

std::unique_ptr<MessageSource> RecordBag::open_messages() const {
  return std::make_unique<Source>(*this);
}

MessagePlace RecordBag::place_of(const ByteSource& bytes, std::uint64_t offset,
                                 std::uint64_t size) const {
  if (offset > bytes.size() || size > bytes.size() - offset) throw Malformed("it is cut short");
  if (size > limits::kBlockBytes) throw block_too_large(name(), "message", size);
  return {offset, 0, static_cast<std::uint32_t>(size)};
}

std::string_view RecordBag::read_whole(ByteSource& bytes, std::uint64_t offset,
                                       std::uint64_t size) {
  if (size > limits::kSettingsBytes) throw Malformed("a header is too long");
  return FieldCursor(bytes.read(offset, size)).bytes(size);
}

void RecordBag::add_chunk(Block chunk) {
  if (chunk.compression != Compression::kNone) {
    const std::uint64_t size =
        std::max(chunk.decompressed_size, std::min(chunk.size, file_.size()));
    if (size > limits::kBlockBytes) throw block_too_large(name(), "chunk", size);
    decompressed_bytes_ += most_bytes_in(chunk);
    check_compression_ratio(name(), file_.size(), decompressed_bytes_);
  }
  blocks_.push_back(chunk);
}

std::optional<Record> RecordBag::try_record(ByteSource& bytes, std::uint64_t offset) {
  try {
    return read_record(bytes, offset);
  } catch (const Malformed&) {
    return std::nullopt;
  }
}

RecordBag::Ending RecordBag::find_blocks(bool may_grow, const Progress& progress) {
  ByteSource bytes(file_);
  bool in_plain_run = false;
  for (std::uint64_t& offset = next_record_; offset < file_.size();) {
    progress.throw_if_cancelled();
    const std::optional<Record> record = try_record(bytes, offset);
    if (!record) return Ending::kCut;
    const bool is_cut = record->size > file_.size() - offset;
    if (record->chunk && !(is_cut && may_grow)) {
      add_chunk(*record->chunk);
      in_plain_run = false;
    }
    if (is_cut) return Ending::kCut;
    if (record->is_last) return Ending::kClosed;
    if (record->message && !in_plain_run) blocks_.push_back({offset});
    offset += record->size;
    if (record->message) {
      blocks_.back().size = offset - blocks_.back().offset;
      in_plain_run = true;
    }
  }
  // A ROS 1 recorder's last act is to fill in the first record.
  if (may_grow) try_record(bytes, first_record_);
  return ending();
}

bool RecordBag::scan_block(std::uint32_t index, Source& source, const Visitor& visit) {
  const Block& block = blocks_[index];
  ByteSource& bytes = source.bytes_of(index);
  const bool is_plain = block.compression == Compression::kNone;
  std::uint64_t offset = is_plain ? block.offset : 0;
  for (std::uint64_t left = is_plain ? block.size : bytes.size(); left > 0;) {
    std::optional<Record> record = try_record(bytes, offset);
    if (!record || record->size > left || record->size > bytes.size() - offset) return false;
    offset += record->size;
    left -= record->size;
    if (!record->message) continue;
    record->message->place.block = index;
    const bool has_topic = topics().contains(record->message->channel);
    ++(has_topic ? messages_ : orphans_);
    if (has_topic) visit(*record->message, source);
  }
  return true;
}

std::vector<std::size_t> RecordBag::scan_blocks(std::size_t first, const Visitor& visit,
                                                const Progress& progress) {
  Source source(*this);
  BlocksAhead ahead(file_, blocks_, first);
  std::vector<std::size_t> broken;
  // A long run of messages outside chunks is one block.
  const Visitor visit_and_tell = [&](const Message& message, MessageSource& messages) {
    constexpr std::size_t kTellEvery = 64;
    const Block& block = blocks_[message.place.block];
    const std::uint64_t at =
        block.compression == Compression::kNone ? message.place.offset : block.offset;
    if (messages_ % kTellEvery == 0) {
      progress.update("Reading", static_cast<double>(at) / static_cast<double>(file_.size()));
    }
    visit(message, messages);
  };
  for (auto i = static_cast<std::uint32_t>(first); i < blocks_.size(); ++i) {
    progress.throw_if_cancelled();
    bool is_whole = false;
    try {
      if (blocks_[i].compression != Compression::kNone) source.hold(i, ahead.take_next());
      is_whole = scan_block(i, source, visit_and_tell);
    } catch (const Malformed&) {
      // Nothing in a chunk that fails to decompress can be trusted.
    }
    if (!is_whole) broken.push_back(i);
  }
  return broken;
}

bool RecordBag::scan_appended(const Visitor& visit, const Progress& progress) {
  file_.remeasure();
  const std::size_t first = blocks_.size();
  const Ending end = find_blocks(true, progress);
  scan_blocks(first, visit, progress);
  return end == Ending::kClosed;
}

void RecordBag::scan(const Visitor& visit, Findings& findings, const Progress& progress) {
  const Ending end = find_blocks(false, progress);
  std::vector<std::size_t> broken = scan_blocks(0, visit, progress);
  // The last block holds the cut.
  if (end == Ending::kCut) std::erase(broken, blocks_.size() - 1);
  if (!broken.empty()) {
    findings.push_back(
        damaged(fmt::format("{} of {}", broken.size(), count_of(blocks_.size(), "chunk"))));
  }
  if (orphans_ > 0) findings.push_back(damaged(count_of(orphans_, "message") + " of no topic"));
  if (end == Ending::kCut) findings.push_back(cut_short(messages_));
  if (end == Ending::kNotClosed) {
    findings.push_back({rules::kUnindexedRecording, Severity::kInfo,
                        fmt::format("{}: the recorder did not close it. Read its {}.", name(),
                                    count_of(messages_, "message")),
                        "Other tools will want 'rosbag reindex' first."});
  }
}

}  // namespace boresight::io::bags
