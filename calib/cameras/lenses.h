#pragma once

#include <span>
#include <string>

#include "calib/cameras/camera_state.h"
#include "core/progress.h"

namespace boresight {

/// Gives each camera, alone, a lens fitted to its key views, and then every view a pose and every
/// corner its standing. A fixed lens is kept. `models` has one name for each camera, or none for
/// a choice by held-out error among those that Kalibr's file can hold.
/// Throws Error if a camera has too few views, or its model cannot reach its corners.
void calibrate_lenses(std::span<CameraState> cameras, std::span<const std::string> models,
                      const Progress& progress);

}  // namespace boresight
