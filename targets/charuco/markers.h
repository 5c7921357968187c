#pragma once

#include "targets/lattice/lattice.h"
#include "targets/shared/dictionary.h"

namespace boresight::targets {

/// The data cells of the marker in a white square whose first corner is the top-left one, as
/// printed, in the order of ArucoDictionary::codes. `size` is the marker's side over the square's.
std::uint64_t read_marker_cells(const GreyImage& image, const Quad& square, int cells, double size);

/// Calls visit(site, turn, square) for each white square of a lattice, in each of its four turns.
template <class Visit>
void for_white_squares(const Lattice& lattice, const Visit& visit) {
  for (const Site& site : lattice.sites()) {
    const std::optional<Quad> square =
        (site.col + site.row) % 2 != 0 ? lattice.square(site) : std::nullopt;
    for (int turn = 0; turn < 4 && square; ++turn) visit(site, turn, square->turned(turn));
  }
}

}  // namespace boresight::targets
