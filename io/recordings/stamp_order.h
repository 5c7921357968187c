#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "core/finding.h"
#include "core/stamp.h"

namespace boresight {

/// The places in `stamps` to keep, so that they strictly ascend: the first of each stamp.
/// Reports those that were out of order or repeated. Throws Error if so many repeat that they must
/// have been rounded.
std::vector<std::size_t> ascending_places(std::span<const Stamp> stamps, const std::string& origin,
                                          Findings& findings);

/// The same for anything with a `stamp`.
template <class Item>
void put_in_order(std::vector<Item>& items, const std::string& origin, Findings& findings) {
  std::vector<Stamp> stamps(items.size());
  std::ranges::transform(items, stamps.begin(), &Item::stamp);
  std::vector<Item> ordered;
  ordered.reserve(items.size());
  for (const std::size_t place : ascending_places(stamps, origin, findings)) {
    ordered.push_back(std::move(items[place]));
  }
  items = std::move(ordered);
}

/// Throws Error if ascending stamps lie so close that their unit must be another.
void require_nanoseconds(std::span<const Stamp> stamps, const std::string& origin);

}  // namespace boresight
