#pragma once

#include <memory>

#include "calib/scene/scene_solver.h"

namespace boresight::calib {

/// Starts a lone camera anew, on the path that its odometry gives. With no odometry that fits, the
/// solver stays as it is. `rig` and `tracks` are those that it began with.
void restart_on_odometry(std::unique_ptr<SceneSolver>& solver, const Rig& rig,
                         std::span<const FeatureTracks> tracks, const PoseTrack& odometry,
                         SceneTermOptions options, const Progress& progress);

/// When the views were taken, on the body's clock.
std::vector<Stamp> view_moments(const Scene& scene);

}  // namespace boresight::calib
