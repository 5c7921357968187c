#include "sim/corners.h"

#include <cmath>

namespace boresight {

std::vector<Corner> simulate_corners(const Camera& camera, const Pose& T_cam_board,
                                     std::span<const Vec3> board_points,
                                     const CornerSimOptions& options, Random random) {
  const Vec3 normal = T_cam_board.R.col(2);
  const double least_facing = std::cos(options.max_slant);
  std::vector<Corner> corners;
  for (std::size_t id = 0; id < board_points.size(); ++id) {
    const Vec3 point = T_cam_board * board_points[id];
    if (-normal.dot(point) <= least_facing * point.norm()) continue;
    const std::optional<Vec2> pixel = camera.lens.project(point);
    if (!pixel || !camera.size.contains(*pixel, options.margin_px)) continue;

    Vec2 error = random.normal_vector<2>(options.noise_px);
    if (random.uniform() < options.outlier_fraction) {
      const double length = options.outlier_px * random.uniform(0.5, 1);
      error = length * random.normal_vector<2>().normalized();
    }
    if (camera.size.contains(*pixel + error)) {
      corners.push_back({*pixel + error, static_cast<int>(id)});
    }
  }
  return corners;
}

}  // namespace boresight
