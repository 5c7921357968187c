#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/base/field_cursor.h"

namespace boresight::io {

/// One of the big-endian items that GoPro's GPMF is a tree of (github.com/gopro/gpmf-parser).
struct GpmfItem {
  std::string_view key;
  char type = 0;  ///< Zero if the body is more items.
  std::size_t elements = 0;
  std::string_view body;

  bool is_nested() const { return type == 0; }
  /// Every number of every element. Throws Malformed if it holds none.
  std::vector<double> numbers() const;
  std::string text() const;
};

/// Nothing at the end, or at the zeros that pad it. Throws Malformed.
std::optional<GpmfItem> next_gpmf_item(FieldCursor& items);

inline FieldCursor gpmf_items(std::string_view bytes) {
  return FieldCursor(bytes, std::endian::big);
}

}  // namespace boresight::io
