#pragma once

#include <optional>
#include <vector>

#include "targets/lattice/quads.h"

namespace boresight::targets {

/// Says where one of a board's squares will be, from its corners in the frames before. That saves
/// the search for a seed, which costs as much as placing half the board's corners.
class SeedPrediction {
 public:
  /// Takes a frame's corners, in order of id, and the seed that they grew from.
  void remember(const std::vector<Corner>& corners, const Quad& seed);
  void forget() { *this = {}; }

  /// The square in the next frame, if a saddle is found at each of its corners.
  std::optional<Quad> next(Pyramid& pyramid) const;

 private:
  std::vector<std::vector<Corner>> frames_;  ///< The latest first,
  std::vector<Quad> squares_;                ///< and the seed in those that all show it.
};

}  // namespace boresight::targets
