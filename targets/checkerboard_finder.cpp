#include "targets/checkerboard_finder.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "targets/lattice/extent.h"

namespace boresight {
namespace {

/// One of the four ways to lay the board on a block of sites, seen from its printed side.
struct Numbering {
  Site origin;
  Site next_row;  ///< The step along the board's x axis.
  Site next_col;  ///< The step along its y axis.

  Site site(int row, int col) const {
    return origin +
           Site{row * next_row.col + col * next_col.col, row * next_row.row + col * next_col.row};
  }
  bool starts_dark() const {
    const Site diagonal = site(1, 1);
    return ((std::min(origin.col, diagonal.col) + std::min(origin.row, diagonal.row)) & 1) == 0;
  }
};

std::vector<Numbering> numberings(const Checkerboard& board, const SiteBlock& block) {
  const int right = block.cols - 1;
  const int top = block.rows - 1;
  std::vector<Numbering> result;
  if (block.cols == board.rows && block.rows == board.cols) {
    result.push_back({block.first, {1, 0}, {0, 1}});
    result.push_back({block.first + Site{right, top}, {-1, 0}, {0, -1}});
  }
  if (block.cols == board.cols && block.rows == board.rows) {
    result.push_back({block.first + Site{right, 0}, {0, 1}, {-1, 0}});
    result.push_back({block.first + Site{0, top}, {0, -1}, {1, 0}});
  }
  return result;
}

/// Lower is better: oblong squares the right way round, then colour, then corner 0 to the top left.
auto rank(const Checkerboard& board, const Lattice& lattice, const Numbering& numbering) {
  const auto pixel = [&](int row, int col) {
    return lattice.find(numbering.site(row, col))->pixel;
  };
  const int last_row = board.rows - 1;
  const int last_col = board.cols - 1;
  const double along_x = (pixel(last_row, 0) - pixel(0, 0)).norm() +
                         (pixel(last_row, last_col) - pixel(0, last_col)).norm();
  const double along_y = (pixel(0, last_col) - pixel(0, 0)).norm() +
                         (pixel(last_row, last_col) - pixel(last_row, 0)).norm();
  const bool crosswise =
      board.rows == board.cols && (along_x - along_y) * (board.row_spacing - board.col_spacing) < 0;
  return std::tuple(crosswise, !numbering.starts_dark(), pixel(0, 0).sum());
}

}  // namespace

LatticeShape checkerboard_shape(int corners) {
  return {.gap = 1,
          .clearance = 0.5,
          .first = {-corners, -corners},
          .last = {corners + 1, corners + 1}};
}

std::vector<Corner> find_board(const Checkerboard& board, Pyramid& pyramid, const Quad& seed,
                               SeedSearch& search) {
  // With room to outgrow the stated board, so that part of a larger one cannot pass for it.
  Lattice lattice(pyramid, seed, checkerboard_shape(std::max(board.cols, board.rows)));
  search.discourage(lattice);
  const int count = board.cols * board.rows;
  if (std::ssize(lattice.sites()) < count) return {};
  lattice.refine(pyramid);

  const SiteBlock block = dense_extent(lattice);
  const std::vector<Numbering> candidates = numberings(board, block);
  if (candidates.empty() || count_corners(lattice, block) < count) return {};
  const Numbering numbering = std::ranges::min(
      candidates, {}, [&](const Numbering& candidate) { return rank(board, lattice, candidate); });

  std::vector<Corner> corners;
  corners.reserve(count);
  for (int id = 0; id < count; ++id) {
    corners.push_back(lattice.corner(numbering.site(id / board.cols, id % board.cols), id));
  }
  return corners;
}

}  // namespace boresight
