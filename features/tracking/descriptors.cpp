#include "features/tracking/descriptors.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <opencv2/features2d.hpp>
#include <opencv2/imgproc.hpp>

namespace boresight::features {

namespace {

constexpr struct PlaceOptions {
  int keypoints = 600;
  /// Of the strongest corner's eigenvalue. Beside a lamp's edge, that is a gradient of a few grey
  /// levels, as dim furniture has.
  double min_quality = 5e-4;
  int border = 20;              ///< Pixels from the image's edge that a descriptor's pattern needs.
  std::size_t min_tracks = 10;  ///< With fewer the image is blank, and its corners are noise.
  double max_track_offset = 5;  ///< Pixels from a keypoint to the track whose point it takes.
} kPlace;

/// ORB's orientation: from the corner to the centroid of the intensities round it.
double intensity_centroid_angle(const cv::Mat& grey, const cv::Point& at) {
  constexpr int kRadius = 14;
  Eigen::Vector2i moment = Eigen::Vector2i::Zero();
  for (int y = -kRadius; y <= kRadius; ++y) {
    for (int x = -kRadius; x <= kRadius; ++x) {
      if (x * x + y * y <= kRadius * kRadius)
        moment += grey.at<uchar>(at.y + y, at.x + x) * Eigen::Vector2i(x, y);
    }
  }
  return std::atan2(moment.y(), moment.x());
}

void attach_tracks(Place& place, const FeatureFrame& tracked, double reach) {
  for (const Feature& feature : tracked.features) {
    const auto nearest = std::ranges::min_element(place.keypoints, {}, [&](const Keypoint& corner) {
      return (corner.pixel - feature.pixel).squaredNorm();
    });
    if (nearest == place.keypoints.end() || (nearest->pixel - feature.pixel).norm() > reach)
      continue;
    nearest->track = feature.id;
    nearest->to_track = feature.pixel - nearest->pixel;
  }
}

}  // namespace

Place describe_place(const PreparedImage& image, const FeatureFrame& tracked) {
  Place place{tracked.stamp};
  if (tracked.features.size() < kPlace.min_tracks) return place;
  // A copy, since OpenCV would take a level's margin for part of it.
  const cv::Mat grey = image.levels[image.working_level].clone();
  const int pitch = 1 << image.working_level;
  std::vector<cv::Point2f> corners;
  cv::goodFeaturesToTrack(grey, corners, kPlace.keypoints, kPlace.min_quality, 6, cv::noArray(), 5);
  const cv::Rect inside(kPlace.border, kPlace.border, grey.cols - 2 * kPlace.border,
                        grey.rows - 2 * kPlace.border);
  std::erase_if(corners, [&](const cv::Point2f& corner) { return !inside.contains(corner); });
  if (corners.empty()) return place;
  cv::cornerSubPix(grey, corners, {4, 4}, {-1, -1},
                   {cv::TermCriteria::COUNT | cv::TermCriteria::EPS, 10, 0.03});
  std::vector<cv::KeyPoint> points;
  for (const cv::Point2f& corner : corners)
    points.emplace_back(corner, 31.0F,
                        static_cast<float>(to_degrees(intensity_centroid_angle(grey, corner))));
  cv::Mat descriptors;
  cv::ORB::create(kPlace.keypoints, 1.2F, 1, kPlace.border)->compute(grey, points, descriptors);
  for (int i = 0; i < std::ssize(points); ++i) {
    Keypoint corner{image.to_camera(pitch * Vec2(points[i].pt.x, points[i].pt.y)),
                    {},
                    to_radians(points[i].angle)};
    std::memcpy(corner.descriptor.data(), descriptors.ptr(i), sizeof(Descriptor));
    place.keypoints.push_back(corner);
  }
  attach_tracks(place, tracked, kPlace.max_track_offset * pitch * image.reduction);
  return place;
}

}  // namespace boresight::features
