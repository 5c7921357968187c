#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "calib/cameras/camera_state.h"
#include "calib/data/input.h"
#include "core/progress.h"

namespace boresight::calib {

struct LensOptions {
  /// One for each camera, or none for a choice by held-out error among those that Kalibr holds,
  /// and among the rest if those leave a pattern in the errors.
  std::vector<std::string> models;
  BoardShapeChoice board_shape = BoardShapeChoice::kAuto;
  Choice pupil_shift = Choice::kAuto;
};

/// Gives each camera a lens fitted to its key views, unless its lens is fixed, and the board its
/// shape. Then gives every view a pose and every corner its standing.
/// `model_more` is called once all that has a first value. If it changed the cameras' models, it
/// says so, and the choices are made again.
/// Throws Error if a camera has too few views, or its model cannot reach its corners.
void calibrate_lenses(std::span<CameraState> cameras, const targets::BoardSet& boards,
                      const LensOptions& options, const Progress& progress,
                      const std::function<bool()>& model_more = {});

}  // namespace boresight::calib
