#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "calib/cameras/reprojection.h"
#include "models/lens_maps.h"

namespace boresight::calib {

struct Gauge {
  std::string name;
  double fill = 0;     ///< From 0 to 1, which is plenty.
  std::string advice;  ///< One sentence on how to fill it.
};

/// Where one camera has seen the board, and how.
class ViewGauges {
 public:
  /// The points are the boards', and must outlive it.
  ViewGauges(const ImageSize& size, targets::BoardSet boards, std::span<const Vec3> board_points);

  /// `view` has no corners if the board was not found.
  void add(const View& view);
  /// Counts its corners for the coverage alone.
  void cover(const View& view);
  /// Judges tilt and distance afresh, with a better lens than the guess that it starts with.
  void take_fit(const Lens& lens, const CameraFit& fit);

  /// For each cell of the image, the views that had a corner there.
  const MatX& coverage_map() const { return counts_; }
  /// The advice is to bring `what` into `image`.
  Gauge coverage(std::string_view what, const std::string& image) const;
  Gauge tilt() const;
  Gauge distance() const;
  Gauge sharpness() const;  ///< Of the last few frames.
  bool sees_board() const { return frames_without_ < 10; }

 private:
  /// Of the board that has most of the corners.
  void locate(std::vector<CornerFit> corners);
  void add_pose(const Pose& T_cam_board, std::size_t board);

  ImageGrid grid_;
  targets::BoardSet boards_;
  CornerModel model_;
  MatX counts_;
  /// The most that the board's right, left, lower and upper side was turned away, in radians.
  Vec<4> tilts_ = Vec<4>::Zero();
  double nearest_ = INFINITY;
  double furthest_ = 0;
  double blur_px_ = 0;
  int frames_without_ = 1000;
};

/// How much an IMU has been turned about each of its axes, and accelerated along them.
class MotionGauges {
 public:
  /// Motion counts only while the board is seen.
  void add(const ImuSample& sample, bool counts);

  /// Rotation about x, y, z, then acceleration. With R_cam_imu the advice is in the camera's terms.
  std::vector<Gauge> gauges(const std::optional<Mat3>& R_cam_imu) const;

 private:
  std::optional<ImuSample> smooth_;
  Vec3 gravity_ = Vec3::Zero();
  Vec6 sums_ = Vec6::Zero();  ///< Of squares, over time.
};

}  // namespace boresight::calib
