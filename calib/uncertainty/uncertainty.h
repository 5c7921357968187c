#pragma once

#include <optional>

#include "calib/data/estimate.h"
#include "calib/uncertainty/halves.h"

namespace boresight::calib {

struct UncertaintyOptions {
  double rig_size = 0.3;       ///< Metres: how far off a lever arm that nothing determines may be.
  double mounting_height = 1;  ///< Metres: the same for a sensor's height on a ground robot.
  double open_timeshift = 0.05;  ///< Seconds: the same for a time shift, which is a frame or so.
  double open_disparity = 0.03;  ///< Radians: that of a 10 cm baseline, across a room.
  /// A rig that does not turn, and accelerates by less than this RMS in m/s^2, is at rest. At a
  /// swing a second, a millisecond then moves it by 30 micrometres, which no camera sees.
  double rest_acceleration = 0.2;
  /// An accelerometer's scale error that is left unmodelled, as a share: those from 0.8 % on are
  /// estimated. It is an error of the same share in a board that has no size but the IMU's.
  double accel_scale = 0.004;
  /// The same on a scene, if the rig never tilted so as to show it: that of a consumer part.
  double untilted_accel_scale = 0.01;
  /// What a bias common to all corners leaves, which no amount of data averages away. Both are as
  /// measured on rendered images.
  double focal_floor = 1e-4;  ///< As a share.
  double centre_floor_px = 0.005;
  double scene_centre_floor_px = 0.03;  ///< The same for a bias common to all tracks.
};

/// How the body turned. A lever arm shows only through turning about the axes across it.
struct Excitation {
  double rate = 0;                ///< RMS, in rad/s,
  double across = 0;              ///< and its part about the axes other than the main one.
  Vec3 main_axis;                 ///< In the body's frame, and not pointing down.
  int undetermined = 0;           ///< Directions of the lever arms: none, the main axis, or all 3.
  double acceleration = 0;        ///< RMS, in m/s^2.
  bool axis_is_vertical = false;  ///< The main one, as on a vehicle.
};

struct Uncertainty {
  Covariance covariance;                 ///< The posterior's, widened for what that cannot see.
  std::optional<Excitation> excitation;  ///< If there is an IMU.
  std::vector<HalvesDifference> halves;
  std::optional<BoardScale> board_scale;
  /// In the body's frame, for a ground robot: a rig with odometry or given heights, that turned
  /// about this axis alone.
  std::optional<Vec3> up;
  std::vector<Vec<7>> board_sigmas;  ///< As in BoardPlace.
};

/// No amount of data averages away a bias that is common to all corners.
void floor_lens_sigmas(Calibration& calibration, Source source,
                       const UncertaintyOptions& options = {});

/// The second stage of calibrate().
Uncertainty assess_uncertainty(const Estimate& estimate, const UncertaintyOptions& options = {});

}  // namespace boresight::calib
