#include "io/bags/decompress.h"

#include <bzlib.h>
#include <fmt/format.h>
#include <lz4frame.h>
#include <unistd.h>
#include <zstd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <memory>
#include <span>

#include "io/base/field_cursor.h"
#include "io/base/limits.h"

namespace boresight::io::bags {
namespace {

/// Moves on through `in`, and returns how much of `out` it filled. Throws Malformed.
using Decompressor = std::function<std::size_t(std::string_view& in, std::span<char> out)>;

Decompressor bzip2_decompressor() {
  const std::shared_ptr<bz_stream> stream(new bz_stream{}, [](bz_stream* own) {
    BZ2_bzDecompressEnd(own);
    delete own;
  });
  if (BZ2_bzDecompressInit(stream.get(), 0, 0) != BZ_OK) throw std::bad_alloc();
  return [stream, status = BZ_OK](std::string_view& in, std::span<char> out) mutable {
    if (status == BZ_STREAM_END) return std::size_t{0};
    stream->next_in = const_cast<char*>(in.data());
    stream->avail_in = static_cast<unsigned>(in.size());
    stream->next_out = out.data();
    stream->avail_out = static_cast<unsigned>(out.size());
    status = BZ2_bzDecompress(stream.get());
    if (status != BZ_OK && status != BZ_STREAM_END) throw Malformed("its bz2 data are damaged");
    in.remove_prefix(in.size() - stream->avail_in);
    return out.size() - stream->avail_out;
  };
}

Decompressor lz4_decompressor() {
  LZ4F_dctx* created = nullptr;
  if (LZ4F_createDecompressionContext(&created, LZ4F_VERSION) != 0) throw std::bad_alloc();
  const std::shared_ptr<LZ4F_dctx> context(created, LZ4F_freeDecompressionContext);
  return [context](std::string_view& in, std::span<char> out) {
    std::size_t taken = in.size();
    std::size_t given = out.size();
    if (LZ4F_isError(
            LZ4F_decompress(context.get(), out.data(), &given, in.data(), &taken, nullptr)))
      throw Malformed("its LZ4 data are damaged");
    in.remove_prefix(taken);
    return given;
  };
}

Decompressor zstd_decompressor() {
  const std::shared_ptr<ZSTD_DCtx> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  return [context](std::string_view& in, std::span<char> out) {
    ZSTD_inBuffer input{in.data(), in.size(), 0};
    ZSTD_outBuffer output{out.data(), out.size(), 0};
    if (ZSTD_isError(ZSTD_decompressStream(context.get(), &output, &input)))
      throw Malformed("its zstd data are damaged");
    in.remove_prefix(input.pos);
    return output.pos;
  };
}

Error no_room_to_decompress(const std::string& file, const std::filesystem::path& folder) {
  return {file, fmt::format("cannot decompress it into {}", folder.native()),
          "Set TMPDIR to a folder with room, or decompress it with 'zstd -d'"};
}

void decompress_into(const OpenFile& compressed, const std::filesystem::path& path,
                     const Progress& progress) {
  constexpr std::size_t kPiece = 1 << 20;
  std::ofstream file(path, std::ios::binary);
  const Decompressor decompressor = zstd_decompressor();
  ByteSource source(compressed);
  std::string out(kPiece, '\0');
  std::uint64_t taken = 0;
  std::uint64_t given = 0;
  for (std::string_view in;;) {
    if (in.empty()) in = source.read(taken, kPiece);
    const std::size_t before = in.size();
    const std::size_t count = decompressor(in, out);
    if (count == 0 && in.size() == before) break;
    taken += before - in.size();
    given += count;
    check_compression_ratio(compressed.name(), taken, given);
    if (!file.write(out.data(), static_cast<std::streamsize>(count))) break;
    progress.update("Decompressing",
                    static_cast<double>(taken) / static_cast<double>(compressed.size()));
  }
  if (!file.flush()) throw no_room_to_decompress(compressed.name(), path.parent_path());
}

}  // namespace

std::string decompress(Compression compression, std::string_view compressed, std::size_t expected,
                       std::size_t most) {
  // A claim alone gets little memory. One byte beyond `most` shows that there are more.
  const std::size_t believable = std::max<std::size_t>(compressed.size() * 16, 1 << 20);
  std::string out(std::min({expected, believable, most}) + 1, '\0');
  const Decompressor decompressor = compression == Compression::kBzip2 ? bzip2_decompressor()
                                    : compression == Compression::kLz4 ? lz4_decompressor()
                                                                       : zstd_decompressor();
  std::size_t filled = 0;
  while (true) {
    if (filled > most) throw Malformed("it decompresses to more than it may hold");
    if (filled == out.size()) out.resize(std::min(2 * filled, most) + 1);
    const std::size_t before = compressed.size();
    const std::size_t count = decompressor(compressed, std::span(out).subspan(filled));
    if (count == 0 && compressed.size() == before) break;
    filled += count;
  }
  out.resize(filled);
  return out;
}

void check_compression_ratio(const std::string& file, std::uint64_t compressed,
                             std::uint64_t decompressed) {
  if (decompressed <= std::max(limits::kRatioExemptBytes, compressed * limits::kCompressionRatio))
    return;
  throw Error(file,
              fmt::format("it decompresses to more than the limit of {} times its size",
                          limits::kCompressionRatio),
              "No real recording does; check that this is the file you meant");
}

Error block_too_large(const std::string& file, std::string_view kind, std::uint64_t size) {
  return {file,
          fmt::format("it claims a {} of {} MiB, and the limit is {} MiB", kind, size >> 20,
                      limits::kBlockBytes >> 20),
          "The file is probably damaged; copy it again from its source"};
}

DecompressedFile::DecompressedFile(const OpenFile& compressed, const Progress& progress) {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(error);
  std::string name = folder / "boresight-XXXXXX";
  const int descriptor = error ? -1 : ::mkstemp(name.data());
  if (descriptor < 0) throw no_room_to_decompress(compressed.name(), error ? "TMPDIR" : folder);
  ::close(descriptor);
  path_ = name;
  try {
    decompress_into(compressed, path_, progress);
  } catch (const Malformed&) {
    // What precedes the damage is read as a bag that was cut short.
  } catch (...) {
    std::filesystem::remove(path_, error);
    throw;
  }
}

DecompressedFile::~DecompressedFile() {
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
}

std::string first_decompressed_bytes(std::string_view compressed, std::size_t count) {
  std::string out(count, '\0');
  try {
    out.resize(zstd_decompressor()(compressed, out));
  } catch (const Malformed&) {
    out.clear();
  }
  return out;
}

}  // namespace boresight::io::bags
