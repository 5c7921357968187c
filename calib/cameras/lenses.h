#pragma once

#include <span>
#include <string>
#include <vector>

#include "calib/cameras/board_shape.h"
#include "calib/cameras/camera_state.h"
#include "core/progress.h"

namespace boresight {

struct LensOptions {
  /// One for each camera, or none for a choice by held-out error among those that Kalibr holds.
  std::vector<std::string> models;
  BoardShapeChoice board_shape = BoardShapeChoice::kAuto;
};

/// Gives each camera a lens fitted to its key views, unless its lens is fixed, and the board its
/// shape. Then gives every view a pose and every corner its standing.
/// Throws Error if a camera has too few views, or its model cannot reach its corners.
void calibrate_lenses(std::span<CameraState> cameras, const Board& board,
                      const LensOptions& options, const Progress& progress);

}  // namespace boresight
