#pragma once

#include <vector>

#include "calib/data/result.h"
#include "calib/terms/lens_correction.h"
#include "math/solver/pose_block.h"
#include "models/rig.h"

namespace boresight::calib {

/// What is estimated of a camera.
struct SceneCamera {
  Camera start;  ///< Its lens is the one that is corrected, and its values are the priors' means.
  LensCorrection correction;
  PoseBlock T_cam_body{start.T_cam_body};
  double timeshift = start.timeshift;
  double line_delay = start.line_delay;
  double noise_px = 1;  ///< Of a feature, per axis.
  /// Radians by which a view's pose is off the trajectory: tremor, and jitter in its stamp.
  double view_noise = 1e-3;
  /// If there are any, the lens is the start's model with these parameters, and has no correction.
  VecX lens_parameters{};
  bool shutter_is_free = true;

  bool is_corrected() const { return lens_parameters.size() == 0; }
  /// With as much of the correction as its model can hold.
  Lens lens() const {
    return is_corrected() ? correction.applied_to(start.lens)
                          : start.lens.with_parameters(lens_parameters);
  }
  std::optional<Vec3> ray_of(const Vec2& pixel) const {
    return is_corrected() ? start.lens.unproject(correction.undone(pixel))
                          : lens().unproject(pixel);
  }
  /// From now on this lens's own parameters are estimated.
  void take_lens(const Lens& own) {
    start.lens = own;
    correction = LensCorrection(start);
    lens_parameters = own.parameters();
  }
};

/// A frame that takes part.
struct SceneView {
  std::size_t camera = 0;
  std::size_t frame = 0;  ///< In the camera's tracks.
  Stamp stamp = 0;
  std::size_t piece = 0;  ///< Of the trajectory.
  PoseBlock T_world_cam;
  ViewMotion motion;  ///< The camera's turn and displacement about then, in its own frame.
};

struct Observation {
  std::size_t view = 0;
  Vec2 pixel = Vec2::Zero();
};

/// A point of the scene, held in the frame of its first view, the anchor. With the parameters
/// (a, b, rho) it lies at basis (a, b, 1) / rho, so it may be at infinity.
struct Landmark {
  std::vector<Observation> observations;  ///< In order of view.
  Mat3 basis = Mat3::Identity();
  Vec3 parameters = Vec3::Zero();
  /// A track's errors last as long as it does, so for resampling all its landmarks count at one of
  /// its views, drawn by lot. A rig at rest is then resampled by features.
  std::size_t counted_at = 0;

  std::size_t anchor() const { return observations.front().view; }
};

/// Cameras, and what they saw of a still scene.
struct Scene {
  std::vector<SceneCamera> cameras;
  std::vector<SceneView> views;  ///< In order of time.
  std::vector<Landmark> landmarks;
  double inverse_distance = 0.3;  ///< Of a typical landmark, in 1/m. At first, that of a room.

  /// On the body's clock, in seconds from `epoch`.
  double time_of(const SceneView& view, Stamp epoch) const {
    return to_seconds(view.stamp - epoch) + cameras[view.camera].timeshift;
  }
};

}  // namespace boresight::calib
