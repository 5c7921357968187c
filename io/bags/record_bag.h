#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "io/bags/bag_file.h"
#include "io/bags/decompress.h"
#include "io/base/byte_source.h"

namespace boresight::io::bags {

/// A run of records in a file: a chunk, or messages that stand outside any.
struct Block {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
  Compression compression = Compression::kNone;
  std::uint64_t decompressed_size = 0;  ///< Zero if the recorder did not live to fill it in.
  std::uint32_t crc = 0;                ///< Of the decompressed bytes; zero if there is none.
};

struct Record {
  std::uint64_t size = 0;  ///< With its header. It may claim more than the file holds.
  std::optional<Message> message;
  std::optional<Block> chunk;
  bool is_last = false;
};

/// What ROS 1 bags and MCAP share: records one after another, some of them chunks of records.
class RecordBag : public BagFile {
 public:
  void scan(const Visitor& visit, Findings& findings, const Progress& progress) final;
  bool scan_appended(const Visitor& visit, const Progress& progress) final;
  std::unique_ptr<MessageSource> open_messages() const final;

 protected:
  RecordBag(const std::filesystem::path& path, const std::string& name, std::uint64_t first_record)
      : BagFile(name), file_(path, name), first_record_(first_record), next_record_(first_record) {}

  const OpenFile& file() const { return file_; }

  /// Adds the topic that the record defines, if any. Throws Malformed, or Error past a limit.
  virtual Record read_record(ByteSource& bytes, std::uint64_t offset) = 0;

  enum class Ending { kClosed, kNotClosed, kCut };
  /// Asked when whole records reach to the file's end.
  virtual Ending ending() const = 0;

  /// Where a message of `size` lies. Throws Error past the limit.
  MessagePlace place_of(const ByteSource& bytes, std::uint64_t offset, std::uint64_t size) const;

  /// The whole of a record's part that describes something. Throws Malformed.
  static std::string_view read_whole(ByteSource& bytes, std::uint64_t offset, std::uint64_t size);

 private:
  class Source;

  /// Nothing if it is malformed.
  std::optional<Record> try_record(ByteSource& bytes, std::uint64_t offset);
  /// From `next_record_` on. A chunk that is cut is salvaged, unless it `may_grow`.
  Ending find_blocks(bool may_grow, const Progress& progress);
  void add_chunk(Block chunk);
  /// False unless it ends with a whole record.
  bool scan_block(std::uint32_t index, Source& source, const Visitor& visit);
  /// Those from `first` on. Returns the ones that are not whole.
  std::vector<std::size_t> scan_blocks(std::size_t first, const Visitor& visit,
                                       const Progress& progress);

  OpenFile file_;
  std::uint64_t first_record_;
  std::uint64_t next_record_;
  std::vector<Block> blocks_;
  std::uint64_t decompressed_bytes_ = 0;
  std::size_t messages_ = 0;
  std::size_t orphans_ = 0;  ///< Messages of no known topic.
};

}  // namespace boresight::io::bags
