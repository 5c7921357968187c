#include "targets/lattice/prediction.h"

#include <algorithm>
#include <array>

#include "targets/lattice/corner_fit.h"

namespace boresight::targets {

void SeedPrediction::remember(const std::vector<Corner>& corners, const Quad& seed) {
  constexpr std::size_t kFrames = 3;  // For a parabola.
  frames_.insert(frames_.begin(), corners);
  frames_.resize(std::min(frames_.size(), kFrames));
  squares_.clear();
  std::array<int, 4> ids{};
  for (std::size_t i = 0; i < ids.size(); ++i) {
    const auto distance = [&](const Corner& own) {
      return (own.pixel - seed.corners[i]).squaredNorm();
    };
    const Corner nearest = std::ranges::min(corners, {}, distance);
    // The seed's own corner was dropped, and this is another.
    if (distance(nearest) > square(0.05 * seed.span())) return;
    ids[i] = nearest.id;
  }
  for (const std::vector<Corner>& frame : frames_) {
    Quad own = seed;
    for (std::size_t i = 0; i < ids.size(); ++i) {
      const auto corner = std::ranges::lower_bound(frame, ids[i], {}, &Corner::id);
      if (corner == frame.end() || corner->id != ids[i]) return;
      own.corners[i] = corner->pixel;
    }
    squares_.push_back(own);
  }
}

std::optional<Quad> SeedPrediction::next(Pyramid& pyramid) const {
  // In sides of the square. An AprilGrid's corners have about this much room, and others more.
  constexpr double kClearance = 0.25;
  if (squares_.size() < 2) return std::nullopt;
  Quad seed = squares_[0];
  std::array<Vec2, 4>& c = seed.corners;
  for (std::size_t i = 0; i < c.size(); ++i) {
    const Vec2 step = c[i] - squares_[1].corners[i];
    c[i] = squares_.size() > 2 ? Vec2(squares_[2].corners[i] + 3 * step) : Vec2(c[i] + step);
  }
  LocalWarp guess;
  guess.axes.col(0) = c[1] - c[0];
  guess.axes.col(1) = c[3] - c[0];
  // The corners' predictions are off by nearly the same.
  Vec2 miss = Vec2::Zero();
  for (Vec2& corner : c) {
    guess.pixel = corner + miss;
    const std::optional<CornerFit> found = locate_corner(pyramid, guess, kClearance);
    if (!found) return std::nullopt;
    miss = found->pixel - corner;
    corner = found->pixel;
  }
  return seed;
}

}  // namespace boresight::targets
