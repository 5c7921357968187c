#pragma once

#include <vector>

#include "calib/cameras/camera_state.h"
#include "calib/inertial/trajectory.h"

namespace boresight {

/// How one camera hangs on the IMU.
struct InertialCamera {
  /// T_cam_imu = T_cam_mount * mounts[mount]. Cameras of known relative pose share a mount.
  std::size_t mount = 0;
  Pose T_cam_mount;
  double timeshift = 0;
  /// For each view, whether its pose belongs on the trajectory. The others serve the lens alone.
  std::vector<bool> attached;
  /// By how much the views' poses and lenses scatter more than their corners' noise explains.
  double view_noise_scale = 1;
};

/// All that the camera-IMU solver estimates, beside the cameras' lenses.
struct InertialState {
  std::vector<InertialCamera> cameras;
  std::vector<PoseBlock> mounts;  ///< T_mount_imu
  Trajectory trajectory;
  Vec3 gravity = Vec3::Zero();  ///< In the board's frame, pointing down.
  ImuNoise noise;

  Pose T_cam_imu(std::size_t camera) const {
    return cameras[camera].T_cam_mount * mounts[cameras[camera].mount].value();
  }
};

}  // namespace boresight
