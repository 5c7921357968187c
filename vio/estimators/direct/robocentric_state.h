#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "vio/shared/bearing.h"
#include "vio/shared/filter_state.h"
#include "vio/shared/rest.h"

namespace boresight::vio {

/// A point of the scene, as the camera that found it sees it now.
struct RobocentricPoint {
  std::size_t host = 0;
  Bearing bearing;
  /// How its direction changes along its patch's pixels.
  Mat<3, 2> patch_axes = Mat<3, 2>::Zero();
};

/// Where a point should appear, and how that depends on the state's errors in `columns`.
struct PixelPrediction {
  Vec2 pixel;
  Mat2 warp;  ///< From its patch's offsets to the image's.
  std::vector<int> columns;
  Mat<2, Eigen::Dynamic> jacobian;
};

/// The direct filter's estimate and covariance. Its velocity, and that error, are in the IMU's own
/// frame. The points follow the calibration. After ROVIO, as Flemmen describes it in "ROVTIO"
/// (2021), chapter 4.
///
/// Velocity and points are relative to the rig, so no measurement involves position or yaw, and
/// these stay unobservable wherever the filter linearises.
class RobocentricState : public FilterState {
 public:
  RobocentricState(const Rig& rig, const InitialState& initial,
                   const std::optional<CalibrationPrior>& prior);

  /// With the velocity in the world.
  NavigationState imu() const {
    return {imu_.T_world_imu, imu_.T_world_imu.R * imu_.velocity, imu_.bias};
  }
  bool holds_baseline() const { return excitation_.holds_baseline(); }
  const std::vector<RobocentricPoint>& points() const { return points_; }
  double inverse_distance_sigma(std::size_t point) const {
    return std::sqrt(covariance_.diagonal()[point_column(point) + 2]);
  }

  /// P <- F P F^T + Q. With dR, dp and dv preintegrated, and g in the IMU's frame before:
  ///   T_before_after = (dR, v dt + g dt^2 / 2 + dp),   v' = dR^T (v + g dt + dv)
  /// With (R, t) that motion's inverse in a point's host camera, its direction d and inverse
  /// distance rho become m / |m| and rho / |m|, where m = R d + rho t.
  void propagate(std::span<const ImuSample> samples, Stamp to);

  /// The measurement model, pixel = project(R_cam_host d + rho t_cam_host), carried to the exposure
  /// of a frame with this stamp, which must be close to now. Nothing if the lens cannot see it.
  /// The Jacobian is taken where `shift` puts the point, and the pixel is what it then implies.
  std::optional<PixelPrediction> predict(std::size_t point, std::size_t camera, Stamp frame,
                                         const Vec3& shift = Vec3::Zero()) const;
  Mat2 covariance_of(const PixelPrediction& prediction) const;
  /// The EKF update for: innovation = slope * the predicted pixel's error + noise.
  void update(const PixelPrediction& prediction, const Mat2& slope, const Vec2& innovation,
              const Mat2& noise);
  /// The step that such an update would give the point.
  Vec3 point_step(const PixelPrediction& prediction, const Mat2& slope, const Vec2& innovation,
                  const Mat2& noise) const;
  /// r = -v / sigma_v in the IMU's frame, unless the filter knows that it moves.
  void zero_velocity_update();

  /// Appends the point at a pixel of that frame, whose distance is a guess. False if there is no
  /// ray.
  bool add_point(std::size_t camera, Stamp frame, const Vec2& pixel, double inverse_distance,
                 double sigma);
  /// Takes the point's patch as cut anew, from an image in which it had this warp.
  void reset_warp(std::size_t point, const Mat2& warp);
  /// Keeps the estimate, and resets the covariance to the initial one.
  void reset_covariance();
  /// Removes the points whose entry is true.
  void drop_points(const std::vector<bool>& drop) { marginalise(points_, drop); }

 private:
  int point_column(std::size_t point) const { return rig_size() + 3 * static_cast<int>(point); }
  /// Moves a point by the body's `motion`, and fills in its rows of the transition.
  Mat3 propagate_point(std::size_t point, const Pose& motion, MatX& d_motion, MatX& d_rig);
  /// For the next point, which is known by its pixel.
  void append_covariance(const std::optional<PixelPrediction>& seen, double sigma);
  void correct(const VecX& step);

  ScaleExcitation excitation_;
  Vec3 gyro_ = Vec3::Zero();  ///< The reading now.
  std::vector<RobocentricPoint> points_;
  MatX initial_covariance_;
};

}  // namespace boresight::vio
