#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "core/error.h"
#include "core/progress.h"
#include "io/base/byte_source.h"

namespace boresight::io::bags {

enum class Compression { kNone, kBzip2, kLz4, kZstd };

inline constexpr std::string_view kZstdMagic = "\x28\xB5\x2F\xFD";
inline constexpr std::size_t kZstdFirstBlockBytes = 129 << 10;

/// What the bytes hold, as far as they go if they are cut short. `expected` is a hint.
/// Throws Malformed if they are damaged or hold more than `most`.
std::string decompress(Compression compression, std::string_view compressed, std::size_t expected,
                       std::size_t most);

/// Throws Error if so few bytes cannot honestly hold so many.
void check_compression_ratio(const std::string& file, std::uint64_t compressed,
                             std::uint64_t decompressed);

/// For a message or a chunk that is larger than limits::kBlockBytes.
Error block_too_large(const std::string& file, std::string_view kind, std::uint64_t size);

/// A file that zstd compressed as a whole, decompressed into the temporary folder while this lives.
class DecompressedFile {
 public:
  /// Throws Error or Cancelled.
  DecompressedFile(const OpenFile& compressed, const Progress& progress);
  DecompressedFile(const DecompressedFile&) = delete;
  DecompressedFile& operator=(const DecompressedFile&) = delete;
  ~DecompressedFile();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// The first bytes that zstd data hold, from their first kZstdFirstBlockBytes; empty if damaged.
std::string first_decompressed_bytes(std::string_view compressed, std::size_t count);

}  // namespace boresight::io::bags
