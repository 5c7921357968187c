#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace boresight::targets {

/// Sorts pieces of coded boards into boards, in order of id. Pieces are of one board if their ids
/// overlap, directly or through others. `ids_of` gives a piece's lowest and highest id.
template <class Piece>
std::vector<std::vector<Piece>> group_by_ids(std::vector<Piece> pieces, const auto& ids_of) {
  std::vector<std::pair<std::pair<int, int>, std::size_t>> order;
  for (std::size_t i = 0; i < pieces.size(); ++i) order.emplace_back(ids_of(pieces[i]), i);
  std::ranges::sort(order);
  std::vector<std::vector<Piece>> groups;
  int highest = -1;
  for (const auto& [ids, index] : order) {
    if (ids.first > highest) groups.emplace_back();
    highest = std::max(highest, ids.second);
    groups.back().push_back(std::move(pieces[index]));
  }
  return groups;
}

}  // namespace boresight::targets
