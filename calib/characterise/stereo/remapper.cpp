#include "calib/characterise/stereo/remapper.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "math/parallel/loops.h"

namespace boresight::calib {

std::optional<Vec2> PinholeView::pixel_of(const Lens& lens, const Vec2& pixel) const {
  const std::optional<Vec3> ray = lens.unproject(pixel);
  if (!ray) return std::nullopt;
  const Vec3 turned = R_view_cam * *ray;
  if (turned.z() < 1e-3) return std::nullopt;
  return centre + focal_length * turned.head<2>() / turned.z();
}

PinholeView PinholeView::scaled(double factor) const {
  const auto length = [factor](int pixels) {
    return std::max(1, static_cast<int>(std::lround(factor * pixels)));
  };
  return {R_view_cam,
          factor * focal_length,
          factor * (centre.array() + 0.5) - 0.5,
          {length(size.width), length(size.height)}};
}

PinholeView undistorted_view(const Camera& camera) {
  const std::optional<Vec3> edge = camera.lens.unproject({0, camera.size.centre().y()});
  const double half_angle = std::min(edge ? std::acos(edge->z()) : kPi, to_radians(60));
  return {Mat3::Identity(), 0.5 * camera.size.width / std::tan(half_angle), camera.size.centre(),
          camera.size};
}

PinholeView rectified_view(const RectifiedPair& pair, std::size_t camera, const ImageSize& size) {
  return {pair.R_rectified_cam.at(camera), pair.focal_length, pair.centre, size};
}

Remapper::Remapper(const Camera& camera, const PinholeView& view, double image_scale)
    : sources_(view.size.height, view.size.width), seen_(sources_.size()) {
  constexpr double kFarOutside = -99;
  parallel_for(sources_.rows, [&](int v) {
    const Mat3 R_cam_view = view.R_view_cam.transpose();
    std::vector<Vec3> rays;
    for (int u = 0; u < sources_.cols; ++u)
      rays.emplace_back(R_cam_view *
                        Vec3(u - view.centre.x(), v - view.centre.y(), view.focal_length));
    std::vector<Vec2> pixels(rays.size());
    camera.lens.project_all(rays, pixels.data());
    for (int u = 0; u < sources_.cols; ++u) {
      const bool is_seen = camera.size.contains(pixels[u]);
      const Vec2 source = is_seen ? Vec2(image_scale * (pixels[u].array() + 0.5) - 0.5)
                                  : Vec2::Constant(kFarOutside);
      sources_(v, u) = cv::Vec2d(source.x(), source.y());
      seen_(v, u) = is_seen ? 255 : 0;
    }
  });
}

cv::Mat Remapper::operator()(const cv::Mat& image) const {
  cv::Mat result;
  cv::remap(image, result, sources_, cv::noArray(), cv::INTER_LINEAR, cv::BORDER_REPLICATE);
  result.setTo(0, ~seen_);
  return result;
}

}  // namespace boresight::calib
