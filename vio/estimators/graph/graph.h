#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "vio/shared/bearing.h"
#include "vio/shared/camera_parameters.h"
#include "vio/shared/error_state.h"
#include "vio/shared/rest.h"

namespace boresight::vio {

struct Keyframe {
  Stamp stamp = 0;  ///< On the IMU's clock.
  FrameSet frames;
  NavigationState state;
  /// Where Jacobians are taken, once a prior holds the keyframe. Rotation errors are steps in the
  /// world frame, so position and velocity are all that must stay put for yaw to stay unobservable.
  std::optional<Vec3> fej_position;
  std::optional<Vec3> fej_velocity;
  Vec3 gyro = Vec3::Zero();  ///< The reading at that moment.
  ScaleExcitation excitation;
  Preintegration motion;  ///< From the keyframe before.
  /// Whitens the errors of that motion and of the biases.
  Mat<kStateSize, kStateSize> sqrt_information;
};

struct Observation {
  int keyframe = 0;
  int camera = 0;
  Vec2 pixel = Vec2::Zero();
  Vec3 ray = Vec3::UnitZ();
};

/// A landmark, by inverse depth from a fixed place near where it was first seen. Its direction is
/// estimated too, so the first observation counts no more than the others, and each involves one
/// pose.
struct GraphPoint {
  std::int64_t id = 0;
  Vec3 origin = Vec3::Zero();
  Bearing bearing;                        ///< In the world's axes.
  std::vector<Observation> observations;  ///< In order of keyframe.
  int rejections = 0;                     ///< In a row.
  bool closed = false;                    ///< If its track goes on, that is another point.
};

/// What is known from before the first keyframe: the cost 2 g.x + x.H x, where x is the step of the
/// first keyframes from `states`, and then of the calibration.
struct GraphPrior {
  std::vector<NavigationState> states;
  VecX camera_step;
  MatX hessian;
  VecX gradient;
};

/// Keyframes joined by the IMU's motion and by the points that they see. Every optimising estimator
/// works on one; they differ in which keyframes they solve for, and what becomes of the others.
struct KeyframeGraph {
  /// The input's tracks and samples must outlive the graph. It has no keyframe yet.
  KeyframeGraph(const OdometryInput& given, const InitialState& initial,
                const std::optional<CalibrationPrior>& calibration);

  int size() const { return static_cast<int>(keyframes.size()); }
  Vec3 gravity() const { return {0, 0, input.rig.has_imu() ? -kStandardGravity : 0}; }
  /// Of a frame set on the IMU's clock, by the time shift as now estimated.
  Stamp stamp_of(const FrameSet& frames) const { return input.time_of(frames.front()); }
  /// The state at a later time, from the IMU alone.
  NavigationState predict(const Keyframe& from, Stamp stamp) const;

  /// Appends a keyframe where the IMU puts it, with its observations.
  void add_keyframe(const FrameSet& frames);
  /// Takes back the last add_keyframe(). The next one's motion spans the gap.
  void drop_newest();
  /// Whether the newest keyframe is worth keeping, by its parallax, overlap and age.
  bool newest_is_keyframe() const;
  /// Sums the IMU again for keyframes from `first` on whose bias has moved too far for first order.
  void repreintegrate(int first);
  /// Weighs every IMU factor anew.
  void set_imu_noise(const ImuNoise& noise);
  /// Removes points without observations, which renumbers the rest.
  void compact_points();

  OdometryInput input;  ///< Its rig is the current estimate.
  CameraParameters parameters;
  std::vector<Keyframe> keyframes;
  std::vector<GraphPoint> points;
  std::unordered_map<std::int64_t, std::size_t> point_of_track;
  GraphPrior prior;
  double noise_px = 1;
};

}  // namespace boresight::vio
