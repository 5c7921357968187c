#include "calib/scene/turns.h"

#include <algorithm>

#include "math/lie/so3.h"
#include "math/linear/dense.h"
#include "math/parallel/loops.h"

namespace boresight::calib {

void Turn::fit(const Mat3& R_second_first) {
  const features::RotationFit found = features::refine_rotation(rays, R_second_first);
  rate = -so3::log(found.R_second_first) / span.length();
  root = span.length() * square_root(found.information, Vec3::Zero()).jacobian;
}

std::vector<Turn> find_turns(const Lens& lens, const FeatureTracks& frames, Stamp epoch,
                             double duration, std::size_t most) {
  // Seconds between two frames: enough for a turn to show above the noise, while it stays small.
  constexpr TimeSpan kSpacing{0.09, 0.6};
  constexpr std::size_t kLeastRays = 10;  // Twice the unknowns of two views.
  std::vector<Turn> turns;
  for (std::size_t i = 0; i < frames.size(); i += 1 + frames.size() / most) {
    const auto later = std::ranges::lower_bound(
        frames, frames[i].stamp + to_nanoseconds(kSpacing.begin), {}, &FeatureFrame::stamp);
    if (later == frames.end()) break;
    Turn turn{{to_seconds(frames[i].stamp - epoch), to_seconds(later->stamp - epoch)},
              features::common_rays(lens, frames[i], lens, *later)};
    if (TimeSpan{-3600, duration + 3600}.contains(turn.span.begin) &&
        turn.span.length() <= kSpacing.end && turn.rays.size() >= kLeastRays)
      turns.push_back(std::move(turn));
  }
  parallel_for_each(turns, [](Turn& turn) { turn.fit(features::pure_rotation(turn.rays)); });
  std::erase_if(turns, [](const Turn& turn) { return !turn.rate.allFinite(); });
  return turns;
}

}  // namespace boresight::calib
