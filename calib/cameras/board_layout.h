#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "math/lie/pose.h"

namespace boresight::calib {

/// Where several boards stand in one world. A point p of a board lies at
///   T_world_board.plus(step) (scale exp(s) p)
/// with seven parameters for each board that is free: the step, and s.
struct BoardLayout {
  static constexpr int kParameters = 7;

  struct Board {
    int first_corner = 0;
    int corners = 0;
    bool is_placed = false;  ///< If not, it keeps its own frame, and its views float.
    Pose T_world_board{};
    double scale = 1;
    std::optional<int> column{};  ///< Of its parameters. The world's own board has none.

    bool has_corner(int id) const { return id >= first_corner && id < first_corner + corners; }
    /// The same board after a step of all boards' parameters.
    Board stepped(const VecX& steps) const {
      Board moved = *this;
      if (!column) return moved;
      moved.T_world_board = T_world_board.plus(steps.segment<6>(*column));
      moved.scale *= std::exp(steps[*column + 6]);
      return moved;
    }
  };

  std::vector<Board> boards;
  double scale_sigma = 1;  ///< Of the prior on each s.
};

}  // namespace boresight::calib
