#pragma once

#include "targets/aprilgrid/tags.h"

namespace boresight::targets {

/// What the pieces of AprilGrid in several images say together.
struct GridLayout {
  bool mirrored = false;
  int step_right = 1;  ///< In ids, from a tag to the next.
  std::optional<int> step_up;
  int lowest_id = 0;
  int highest_id = 0;
  std::optional<double> spacing;
};

/// There must be a piece.
GridLayout layout_of(const std::vector<SeenAprilGrid>& grids);

/// The id that the seed has if most of the tags are where the steps put them.
int seed_id(const SeenAprilGrid& grid, const GridLayout& layout);

/// Whether any tag lies left of column 0 or right of the last.
bool wraps(const SeenAprilGrid& grid, int seed, int cols);

/// The rows of tags, if several views show where they end and none shows more.
std::optional<int> certain_rows(const std::vector<SeenAprilGrid>& grids, const GridLayout& layout,
                                int cols, std::size_t images);

/// The same pieces, with ids that count from a board's first.
std::vector<SeenAprilGrid> counted_from(int first_id, std::vector<SeenAprilGrid> grids);

}  // namespace boresight::targets
