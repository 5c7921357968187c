#include "sim/renderer.h"

#include <algorithm>
#include <cmath>
#include <opencv2/core/mat.hpp>

#include "core/error.h"

namespace boresight::sim {
namespace {

constexpr int kNoisePlaces = 1 << 18;

/// Poses along the sweep, so close that their images, each blurred by `blur` radians, merge into a
/// streak. A shift counts as for a scene 1 m away.
std::vector<Pose> poses_during(const Exposure& exposure, const Pose& middle, double blur) {
  constexpr double kMostPoses = 32;
  const double streak = exposure.sweep.head<3>().norm() + exposure.sweep.tail<3>().norm();
  const int count = static_cast<int>(std::clamp(std::ceil(streak / (2 * blur)), 1.0, kMostPoses));
  if (count == 1) return {middle};
  std::vector<Pose> poses;
  for (int i = 0; i < count; ++i)
    poses.push_back(middle.plus(((i + 0.5) / count - 0.5) * exposure.sweep));
  return poses;
}

}  // namespace

Renderer::Renderer(const Camera& camera, const RenderOptions& options)
    : size_(camera.size), options_(options), focal_length_(camera.lens.focal_length()) {
  if (size_.width < 1 || size_.height < 1 || !(options.blur_px > 0 && options.blur_px < 100)) {
    throw Error(camera.name, "its images cannot be rendered",
                "Give the camera a resolution, and a blur between 0 and 100 px");
  }
  const Eigen::ArrayX3f zero = Eigen::ArrayX3f::Zero(size_.width, 3);
  rows_.assign(size_.height, {zero, zero, zero});
  gains_.setZero(size_.width, size_.height);
  for (int v = 0; v < size_.height; ++v) {
    for (int u = 0; u < size_.width; ++u) {
      Mat<3, 2> d_pixel;
      const std::optional<Vec3> ray = camera.lens.unproject(Vec2(u, v), &d_pixel);
      // Where a lens folds over, one pixel spans more than a radian.
      if (!ray || !(d_pixel.squaredNorm() < 1)) continue;
      rows_[v].direction.row(u) = ray->cast<float>();
      rows_[v].spread_u.row(u) = (options.blur_px * d_pixel.col(0)).cast<float>();
      rows_[v].spread_v.row(u) = (options.blur_px * d_pixel.col(1)).cast<float>();
      const double radius = (Vec2(u, v) - size_.centre()).norm() / (size_.diagonal() / 2);
      gains_(u, v) = static_cast<float>(1 - options.vignette * square(radius));
    }
  }
  noise_.resize(kNoisePlaces + size_.width);
  Random random(0);
  for (float& value : noise_) value = static_cast<float>(random.normal(options.noise));
  if (options.shot_noise > 0) shot_noise_.resize(noise_.size());
  for (float& value : shot_noise_) value = static_cast<float>(random.normal(options.shot_noise));
}

cv::Mat Renderer::render(const Scene& scene, const Pose& T_world_cam, Random noise,
                         const Exposure& exposure) const {
  const std::vector<Pose> poses =
      poses_during(exposure, T_world_cam, options_.blur_px / focal_length_);
  const auto gain = static_cast<float>(exposure.gain / static_cast<double>(poses.size()));
  cv::Mat image(size_.height, size_.width, options_.sixteen_bits ? CV_16UC1 : CV_8UC1);
  for (int v = 0; v < size_.height; ++v) {
    const auto place = static_cast<Eigen::Index>(noise.bits() % kNoisePlaces);
    Eigen::ArrayXf row = scene.shade(poses.front(), rows_[v]);
    for (std::size_t i = 1; i < poses.size(); ++i) row += scene.shade(poses[i], rows_[v]);
    row *= gain * gains_.col(v);
    if (options_.shot_noise > 0) row += row.max(0).sqrt() * shot_noise_.segment(place, size_.width);
    row += noise_.segment(place, size_.width);
    cv::Mat(1, size_.width, CV_32FC1, row.data())
        .convertTo(image.row(v), image.type(), options_.sixteen_bits ? 65535 : 255);
  }
  return image;
}

}  // namespace boresight::sim
