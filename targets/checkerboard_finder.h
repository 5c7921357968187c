#pragma once

#include <vector>

#include "targets/board.h"
#include "targets/lattice/search.h"

namespace boresight {

/// The lattice of a checkerboard, with room for `corners` on every side of the seed.
LatticeShape checkerboard_shape(int corners);

/// The corners in order of id, if the seed is a square of this board and all of them are seen.
/// Where colours tell the board's turns apart, the square between corners (0, 0) and (1, 1) is
/// dark. Tells `search` what was tried.
std::vector<Corner> find_board(const Checkerboard& board, Pyramid& pyramid, const Quad& seed,
                               SeedSearch& search);

}  // namespace boresight
