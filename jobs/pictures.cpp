#include "jobs/pictures.h"

#include <fmt/core.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "io/images/image_file.h"
#include "io/recordings/image_cursor.h"

namespace boresight {
namespace {

constexpr double kPictureWidth = 560;

/// In 8 bits at full contrast, and small enough for a page.
cv::Mat shrunk(const cv::Mat& image) {
  cv::Mat small;
  const double scale = std::min(1.0, kPictureWidth / std::max(image.cols, image.rows));
  cv::resize(image, small, {}, scale, scale, cv::INTER_AREA);
  cv::normalize(small, small, 0, 255, cv::NORM_MINMAX, CV_8U);
  return small;
}

cv::Mat undistort(const Camera& camera, const cv::Mat& small) {
  const double scale = static_cast<double>(small.cols) / camera.size.width;
  // A pinhole that shows the image's whole width, or 120 degrees of it.
  const std::optional<Vec3> edge = camera.lens.unproject({0, camera.size.centre().y()});
  const double half_angle = std::min(edge ? std::acos(edge->z()) : kPi, to_radians(60));
  const double focal_length = 0.5 * small.cols / std::tan(half_angle);
  cv::Mat_<cv::Vec2f> map(small.size());
  for (int v = 0; v < map.rows; ++v) {
    for (int u = 0; u < map.cols; ++u) {
      const Vec2 pixel = camera.lens.project({u - 0.5 * map.cols, v - 0.5 * map.rows, focal_length})
                             .value_or(Vec2(-99, -99));
      map(v, u) = cv::Vec2d((pixel.x() + 0.5) * scale - 0.5, (pixel.y() + 0.5) * scale - 0.5);
    }
  }
  cv::Mat straight;
  cv::remap(small, straight, map, cv::noArray(), cv::INTER_LINEAR);
  return straight;
}

/// The worst view, and the worst that is not its neighbour.
std::vector<std::size_t> worst_views(const CameraFit& fit) {
  const std::ptrdiff_t first =
      std::ranges::max_element(fit.views, {}, &ViewFit::rms_px) - fit.views.begin();
  std::vector<std::size_t> worst{static_cast<std::size_t>(first)};
  for (std::ptrdiff_t i = 0; i < std::ssize(fit.views); ++i) {
    if (std::abs(i - first) <= std::ssize(fit.views) / 30) continue;
    worst.resize(2, i);
    if (fit.views[i].rms_px > fit.views[worst[1]].rms_px) worst[1] = i;
  }
  return worst;
}

CameraPictures camera_pictures(const CameraStream& stream, const Camera& camera,
                               const CameraFit& fit) {
  const auto frame_of = [&](const ViewFit& view) -> std::size_t {
    return std::ranges::lower_bound(stream.stamps, view.stamp) - stream.stamps.begin();
  };
  const auto read = [&](const ViewFit& view) {
    const cv::Mat image =
        stream.has_images() ? ImageCursor(stream).read(frame_of(view)) : cv::Mat();
    return image.empty() ? image : shrunk(image);
  };
  const auto jpeg = [](const cv::Mat& image) {
    return image.empty() ? std::string() : encode_jpeg(image, 70);
  };
  CameraPictures pictures;
  for (const std::size_t index : worst_views(fit)) {
    const std::size_t frame = frame_of(fit.views[index]);
    pictures.worst.push_back({index,
                              frame < stream.frame_names.size()
                                  ? stream.frame_names[frame]
                                  : fmt::format("Frame {}", frame + 1),
                              jpeg(read(fit.views[index]))});
  }
  const cv::Mat sample = read(fit.views[fit.views.size() / 2]);
  if (sample.empty()) return pictures;
  pictures.sample = jpeg(sample);
  pictures.undistorted = jpeg(undistort(camera, sample));
  return pictures;
}

}  // namespace

std::vector<CameraPictures> report_pictures(const Recording& recording,
                                            const CalibrationResult& result) {
  std::vector<CameraPictures> pictures;
  for (std::size_t i = 0; i < result.cameras.size(); ++i) {
    pictures.push_back(camera_pictures(recording.cameras[i], result.calibration.rig.cameras[i],
                                       result.cameras[i]));
  }
  return pictures;
}

}  // namespace boresight
