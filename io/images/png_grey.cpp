// Camera recordings are nearly all plain grey PNG files, and reading them bounds the speed of every
// command. libdeflate inflates a whole image twice as fast as the streaming zlib under libpng.

#include <libdeflate.h>

#include <bit>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <string>
#include <vector>

#include <cstring>
#include "io/images/codecs.h"

namespace boresight::io {
namespace {

/// The pixel chunks joined; empty unless every chunk up to the last is whole.
std::string joined_pixel_chunks(std::string_view bytes) {
  constexpr std::size_t kFraming = 12;  // Length, type and checksum.
  std::string joined;
  joined.reserve(bytes.size());
  for (FieldCursor fields(bytes.substr(8), std::endian::big); fields.left() >= kFraming;) {
    const std::size_t length = fields.take<std::uint32_t>();
    if (length + 8 > fields.left()) break;
    const std::string_view chunk = fields.bytes(4 + length);
    if (libdeflate_crc32(0, chunk.data(), chunk.size()) != fields.take<std::uint32_t>()) break;
    if (chunk.starts_with("IEND")) return joined;
    if (chunk.starts_with("IDAT")) joined += chunk.substr(4);
  }
  return {};
}

int paeth(int left, int above, int diagonal) {
  const int to_left = std::abs(above - diagonal);
  const int to_above = std::abs(left - diagonal);
  const int to_diagonal = std::abs(left + above - 2 * diagonal);
  return to_left <= to_above && to_left <= to_diagonal ? left
         : to_above <= to_diagonal                     ? above
                                                       : diagonal;
}

/// Each byte becomes the sum of those up to it, which undoes the commonest filter. Eight are summed
/// in one word, with the carries between them masked off.
void sum_along_row(const std::uint8_t* in, std::uint8_t* out, int size) {
  constexpr std::uint64_t kEachByte = 0x0101010101010101;
  const auto add = [](std::uint64_t a, std::uint64_t b) {
    constexpr std::uint64_t kLow = 0x7F * kEachByte;
    return ((a & kLow) + (b & kLow)) ^ ((a ^ b) & ~kLow);
  };
  std::uint8_t before = 0;
  int i = 0;
  for (std::uint64_t word = 0; i + 8 <= size; i += 8) {
    std::memcpy(&word, in + i, 8);
    word = add(word, word << 8);
    word = add(word, word << 16);
    word = add(word, word << 32);
    const std::uint64_t sums = add(word, before * kEachByte);
    before += static_cast<std::uint8_t>(word >> 56);
    std::memcpy(out + i, &sums, 8);
  }
  for (; i < size; ++i) out[i] = before += in[i];
}

/// Undoes one row's filter, for pixels of `Depth` bytes. False for an unknown filter.
template <int Depth>
bool unfilter(const std::uint8_t* in, const std::uint8_t* above, std::uint8_t* out, int size) {
  const auto apply = [&](const auto& predict) {
    for (int lane = 0; lane < Depth; ++lane) {
      std::uint8_t left = 0;
      std::uint8_t diagonal = 0;
      for (int i = lane; i < size; i += Depth) {
        // The file's 16-bit pixels are big-endian, and ours are not.
        const int place = i ^ (Depth - 1);
        out[place] = left =
            static_cast<std::uint8_t>(in[1 + i] + predict(left, above[place], diagonal));
        diagonal = above[place];
      }
    }
  };
  if (in[0] == 0) apply([](int, int, int) { return 0; });
  if (in[0] == 1 && Depth == 1) sum_along_row(in + 1, out, size);
  if (in[0] == 1 && Depth > 1) apply([](int left, int, int) { return left; });
  if (in[0] == 2) apply([](int, int up, int) { return up; });
  if (in[0] == 3) apply([](int left, int up, int) { return (left + up) / 2; });
  if (in[0] == 4) apply([](int left, int up, int diagonal) { return paeth(left, up, diagonal); });
  return in[0] <= 4;
}

}  // namespace

bool codecs::inflate_grey_png(std::string_view bytes, cv::Mat& image) {
  const std::string compressed = joined_pixel_chunks(bytes);
  const auto size = static_cast<int>(image.cols * image.elemSize());
  std::vector<std::uint8_t> rows((std::size_t{1} + size) * image.rows);
  const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (std::endian::native != std::endian::little || !inflater ||
      libdeflate_zlib_decompress(inflater.get(), compressed.data(), compressed.size(), rows.data(),
                                 rows.size(), nullptr) != LIBDEFLATE_SUCCESS) {
    return false;
  }
  const std::vector<std::uint8_t> zeros(size);
  const auto undo = image.elemSize() == 1 ? unfilter<1> : unfilter<2>;
  for (int y = 0; y < image.rows; ++y) {
    if (!undo(&rows[(std::size_t{1} + size) * y], y > 0 ? image.ptr(y - 1) : zeros.data(),
              image.ptr(y), size))
      return false;
  }
  return true;
}

}  // namespace boresight::io
