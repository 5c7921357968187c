#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string_view>

namespace boresight::io {

/// Why bytes are not what they should be, as a clause. Whoever knows the place catches it.
class Malformed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Takes binary fields one after another, and throws Malformed rather than pass the end.
class FieldCursor {
 public:
  /// A field starts at a multiple of its size, or of `alignment` if that is less.
  explicit FieldCursor(std::string_view bytes, std::endian order = std::endian::little,
                       std::size_t alignment = 1)
      : bytes_(bytes), order_(order), alignment_(alignment) {}

  std::size_t position() const { return position_; }
  std::size_t left() const { return bytes_.size() - position_; }

  std::string_view bytes(std::uint64_t count) {
    if (count > left()) throw Malformed("it is shorter than its fields claim");
    position_ += count;
    return bytes_.substr(position_ - count, count);
  }

  template <class Number>
  Number take() {
    const std::size_t step = std::min(sizeof(Number), alignment_);
    bytes((step - position_ % step) % step);
    std::array<char, sizeof(Number)> raw{};
    bytes(raw.size()).copy(raw.data(), raw.size());
    if (order_ != std::endian::native) std::ranges::reverse(raw);
    return std::bit_cast<Number>(raw);
  }

  /// Bytes that follow their count.
  std::string_view counted() { return bytes(take<std::uint32_t>()); }

  /// The same, less the zero that ends a string in CDR.
  std::string_view text() {
    const std::string_view whole = counted();
    return whole.substr(0, whole.find('\0'));
  }

 private:
  std::string_view bytes_;
  std::endian order_;
  std::size_t alignment_;
  std::size_t position_ = 0;
};

}  // namespace boresight::io
