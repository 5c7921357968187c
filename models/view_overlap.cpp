#include "models/view_overlap.h"

#include <algorithm>

#include "models/lens_maps.h"

namespace boresight::inline models {

double view_overlap(const Rig& rig, std::size_t a, std::size_t b) {
  const Pose T_b_a = rig.T_a_b(b, a);
  const double depth = std::max(50 * T_b_a.t.norm(), 1e-3);
  const auto is_shared = [&](const Vec2& pixel) {
    const std::optional<Vec3> ray = rig.cameras[a].lens.unproject(pixel);
    if (!ray) return 0.0;
    const std::optional<Vec2> there = rig.cameras[b].lens.project(T_b_a * Vec3(depth * *ray));
    return there && rig.cameras[b].size.contains(*there) ? 1.0 : 0.0;
  };
  return ImageGrid(rig.cameras[a].size, 24).map(is_shared).mean();
}

}  // namespace boresight::inline models
