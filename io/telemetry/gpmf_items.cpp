#include "io/telemetry/gpmf_items.h"

#include <algorithm>
#include <cstdint>

#include "io/base/strings.h"

namespace boresight::io {
namespace {

template <class Number>
std::vector<double> gpmf_numbers(std::string_view body) {
  std::vector<double> numbers;
  for (FieldCursor fields = gpmf_items(body); fields.left() >= sizeof(Number);)
    numbers.push_back(static_cast<double>(fields.take<Number>()));
  return numbers;
}

std::vector<double> numbers_of_type(char type, std::string_view body) {
  switch (type) {
    case 'b':
      return gpmf_numbers<std::int8_t>(body);
    case 'B':
      return gpmf_numbers<std::uint8_t>(body);
    case 's':
      return gpmf_numbers<std::int16_t>(body);
    case 'S':
      return gpmf_numbers<std::uint16_t>(body);
    case 'l':
      return gpmf_numbers<std::int32_t>(body);
    case 'L':
      return gpmf_numbers<std::uint32_t>(body);
    case 'j':
      return gpmf_numbers<std::int64_t>(body);
    case 'J':
      return gpmf_numbers<std::uint64_t>(body);
    case 'f':
      return gpmf_numbers<float>(body);
    case 'd':
      return gpmf_numbers<double>(body);
    default:
      return {};
  }
}

}  // namespace

std::vector<double> GpmfItem::numbers() const {
  std::vector<double> all = numbers_of_type(type, body);
  if (all.empty()) throw Malformed("its item " + in_quotes(key) + " holds no number");
  return all;
}

std::string GpmfItem::text() const {
  return std::string(trim(body.substr(0, body.find('\0'))));
}

std::optional<GpmfItem> next_gpmf_item(FieldCursor& items) {
  if (items.left() == 0) return std::nullopt;
  GpmfItem item{items.bytes(4)};
  if (item.key == std::string_view("\0\0\0\0", 4)) return std::nullopt;
  if (std::ranges::any_of(item.key, [](char c) { return c < ' ' || c > 'z'; }))
    throw Malformed("an item has no key");
  item.type = items.take<char>();
  const std::size_t element_bytes = items.take<std::uint8_t>();
  item.elements = items.take<std::uint16_t>();
  item.body = items.bytes(element_bytes * item.elements);
  items.bytes(std::min(items.left(), (4 - item.body.size() % 4) % 4));
  return item;
}

}  // namespace boresight::io
