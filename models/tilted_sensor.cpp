#include "models/tilted_sensor.h"

#include <array>
#include <utility>
#include <vector>

#include "math/lie/so3.h"
#include "math/solver/gauss_newton.h"
#include "models/lens_maps.h"

namespace boresight::inline models {
namespace {

/// Rays over the image, each with its pixel under the whole of OpenCV's model.
std::vector<std::pair<Vec3, Vec2>> tilted_samples(const Camera& camera, const Vec6& terms) {
  const Mat3 R = so3::exp(Vec3(0, -terms[5], 0)) * so3::exp(Vec3(-terms[4], 0, 0));
  const Mat3 tilt = Mat3{{R(2, 2), 0, -R(0, 2)}, {0, R(2, 2), -R(1, 2)}, {0, 0, 1}} * R;
  const Vec2 focal = camera.lens.parameters().head<2>();
  const Vec2 centre = camera.lens.parameters().segment<2>(2);
  const ImageGrid grid(camera.size, 24);
  std::vector<std::pair<Vec3, Vec2>> samples;
  for (int cell = 0; cell < grid.rows * grid.columns; ++cell) {
    const Vec2 pixel = grid.centre(cell / grid.columns, cell % grid.columns);
    const std::optional<Vec3> ray = camera.lens.unproject(pixel);
    if (!ray) continue;
    const double r2 = ray->head<2>().squaredNorm() / square(ray->z());
    const Vec2 m = (pixel - centre).cwiseQuotient(focal) +
                   r2 * Vec2(terms[0] + r2 * terms[1], terms[2] + r2 * terms[3]);
    const Vec3 on_sensor = tilt * Vec3(m.x(), m.y(), 1);
    samples.emplace_back(*ray, centre + focal.cwiseProduct(on_sensor.head<2>()) / on_sensor.z());
  }
  return samples;
}

}  // namespace

double absorb_prism_and_tilt(Camera& camera, const Vec6& terms) {
  const std::vector<std::pair<Vec3, Vec2>> samples = tilted_samples(camera, terms);
  constexpr std::array kFitted{0, 1, 2, 3, 6, 7};
  Mat3 R = Mat3::Identity();
  const auto linearise = [&](GaussNewtonSystem<2, 9>& system) {
    for (const auto& [ray, pixel] : samples) {
      Mat<2, 3> d_point;
      MatX d_lens;
      const std::optional<Vec2> there = camera.lens.project(R * ray, &d_point, &d_lens);
      if (!there) continue;
      Mat<2, 9> jacobian;
      jacobian << d_point * so3::hat(-R * ray), d_lens(Eigen::indexing::all, kFitted);
      system.add(*there - pixel, jacobian);
    }
  };
  const auto update = [&](const Vec<9>& step) {
    R = so3::exp(step.head<3>()) * R;
    VecX parameters = camera.lens.parameters();
    parameters(kFitted) += step.tail<6>();
    camera.lens = camera.lens.with_parameters(parameters);
  };
  const double rms = gauss_newton<2, 9>(6, linearise, update).rms();
  camera.T_cam_body = Pose{.R = R} * camera.T_cam_body;
  return R.allFinite() && camera.lens.parameters().allFinite() ? rms : NAN;
}

}  // namespace boresight::inline models
