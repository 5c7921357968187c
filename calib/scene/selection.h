#pragma once

#include <span>

#include "calib/terms/imu_signal.h"
#include "calib/terms/scene.h"
#include "models/tracks.h"

namespace boresight::calib {

struct SelectionOptions {
  /// Seconds between a camera's views. A track's errors last for longer, so more views add nothing.
  /// They come up to twice as often where that leaves a typical track fewer than `views_per_track`.
  double period = 0.2;
  double views_per_track = 5;
  int features = 120;  ///< In a view.
  /// A track is cut into landmarks that span at most this many views of all cameras together, or
  /// `views_per_track` of each. The solver's time grows with the square.
  std::size_t landmark_views = 16;
  std::size_t least_features = 5;      ///< In a view: fewer do not fix two views' motion.
  std::size_t least_observations = 3;  ///< Of a landmark: two leave only one error to test.
  /// Of a long recording, the stretches that turn most are taken, up to this much. More would
  /// cost memory, and the errors that remain do not average away.
  double most_seconds = 150;
  double stretch_seconds = 15;
};

/// Frames at an even rate, in order of time. `signal` is null if there is no IMU.
std::vector<SceneView> select_views(const Rig& rig, std::span<const FeatureTracks> tracks,
                                    const ImuSignal* signal, const SelectionOptions& options = {});

/// The stamps of the few short stretches that turn most, some twenty seconds in all. With no
/// samples at those times, the stretches are spread evenly.
std::vector<Stamp> liveliest_stamps(std::span<const Stamp> stamps,
                                    std::span<const ImuSample> samples);

/// The longest tracks through the scene's views, at the scene's typical
/// distance.
std::vector<Landmark> select_landmarks(const Scene& scene, std::span<const FeatureTracks> tracks,
                                       const SelectionOptions& options = {});

/// Sets each landmark's distance from the views' poses.
void triangulate_landmarks(Scene& scene);

}  // namespace boresight::calib
