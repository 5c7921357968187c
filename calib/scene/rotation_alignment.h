#pragma once

#include <span>

#include "calib/terms/imu_signal.h"
#include "models/calibration.h"
#include "models/tracks.h"

namespace boresight::calib {

/// What the cameras' turns and the gyroscope say by themselves, with no positions and no depths.
struct RotationAlignment {
  /// With each camera's rotation and time shift. The covariance names those of the cameras that
  /// turned enough and agree with the gyroscope; the others are as they were given.
  Calibration calibration;
  Vec3 gyro_bias = Vec3::Zero();
};

/// Finds a rotation and a time shift of any size. With phi the turn between two frames T apart, by
/// the epipolar constraint, and omega the gyroscope's mean reading between them, it minimises
///   r = phi - R_cam_imu (omega(timeshift) - bias) T
/// weighted by each turn's information, under Cauchy's loss.
RotationAlignment align_rotations(const Rig& given, std::span<const FeatureTracks> tracks,
                                  const ImuSignal& signal);

}  // namespace boresight::calib
