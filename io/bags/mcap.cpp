// MCAP. A record is a byte that tells its kind, a length of 64 bits, and its fields.

#include <fmt/format.h>

#include "core/error.h"
#include "io/bags/record_bag.h"
#include "io/base/field_cursor.h"
#include "io/base/strings.h"

namespace boresight::io::bags {
namespace {

constexpr std::uint64_t kMcapMagicBytes = 8;
constexpr std::uint64_t kMcapRecordHead = 9;

enum class McapOp : std::uint8_t {
  kInvalid = 0,
  kFooter = 2,
  kSchema = 3,
  kChannel = 4,
  kMessage = 5,
  kChunk = 6,
};

class McapBag : public RecordBag {
 public:
  McapBag(const std::filesystem::path& path, const std::string& name)
      : RecordBag(path, name, kMcapMagicBytes) {}

 private:
  Record read_record(ByteSource& bytes, std::uint64_t offset) override {
    constexpr std::uint64_t kLargestRecord = std::uint64_t{1} << 60;
    FieldCursor head(bytes.read(offset, kMcapRecordHead));
    const auto op = head.take<McapOp>();
    const auto size = head.take<std::uint64_t>();
    if (op == McapOp::kInvalid || size > kLargestRecord) throw Malformed("a record is not valid");
    const std::uint64_t body = offset + kMcapRecordHead;
    Record record{.size = kMcapRecordHead + size, .is_last = op == McapOp::kFooter};
    if (op == McapOp::kSchema) read_schema(FieldCursor(read_whole(bytes, body, size)));
    if (op == McapOp::kChannel) read_channel(FieldCursor(read_whole(bytes, body, size)));
    if (op == McapOp::kMessage) record.message = read_message(bytes, body, size);
    if (op == McapOp::kChunk) record.chunk = read_chunk(bytes, body, size);
    return record;
  }

  void read_schema(FieldCursor fields) {
    const auto id = fields.take<std::uint16_t>();
    types_.try_emplace(id, fields.text());
  }

  void read_channel(FieldCursor fields) {
    const auto channel = fields.take<std::uint16_t>();
    const auto schema = fields.take<std::uint16_t>();
    Topic topic{std::string(fields.text())};
    const std::string_view encoding = fields.text();
    if (encoding == "cdr") topic.serialisation = Serialisation::kCdr;
    if (encoding == "ros1") topic.serialisation = Serialisation::kRos1;
    const auto type = types_.find(schema);
    if (type != types_.end()) topic.type = type->second;
    // The summary may list channels whose schemas stand only in chunks. They come again there.
    if (type != types_.end() || schema == 0) add_topic(channel, topic);
  }

  Message read_message(ByteSource& bytes, std::uint64_t body, std::uint64_t size) const {
    constexpr std::uint64_t kFieldBytes = 22;
    FieldCursor fields(bytes.read(body, std::min(size, kFieldBytes)));
    const auto channel = fields.take<std::uint16_t>();
    fields.take<std::uint32_t>();  // Sequence number.
    const auto logged = fields.take<Stamp>();
    fields.take<Stamp>();  // When it was published.
    return {channel, logged, place_of(bytes, body + kFieldBytes, size - kFieldBytes)};
  }

  Block read_chunk(ByteSource& bytes, std::uint64_t body, std::uint64_t size) const {
    constexpr std::uint64_t kMostFieldBytes = 256;
    FieldCursor fields(bytes.read(body, std::min(size, kMostFieldBytes)));
    fields.bytes(2 * sizeof(Stamp));
    Block block;
    block.decompressed_size = fields.take<std::uint64_t>();
    block.crc = fields.take<std::uint32_t>();
    const std::string_view compression = fields.text();
    block.size = fields.take<std::uint64_t>();
    block.offset = body + fields.position();
    if (block.size > size - fields.position()) throw Malformed("a chunk outgrows its record");
    if (compression == "zstd" || compression == "lz4") {
      block.compression = compression == "zstd" ? Compression::kZstd : Compression::kLz4;
    } else if (!compression.empty()) {
      throw Error(name(),
                  fmt::format("its compression {} is not zstd or lz4", in_quotes(compression)),
                  "Compress it anew with 'mcap compress'");
    }
    return block;
  }

  Ending ending() const override { return Ending::kCut; }  // A whole file has a footer.

  std::map<std::uint16_t, std::string> types_;
};

}  // namespace

std::unique_ptr<BagFile> open_mcap(const std::filesystem::path& path, const std::string& name) {
  return std::make_unique<McapBag>(path, name);
}

}  // namespace boresight::io::bags
