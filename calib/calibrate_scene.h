#pragma once

#include "calib/data/result.h"
#include "calib/scene/rough_rig.h"

namespace boresight::calib {

/// What cameras saw of an ordinary scene, in place of a board.
struct SceneObservations {
  RoughRig rough;
  std::vector<FeatureTracks> tracks;  ///< For each camera.
  /// A board has settled the lenses' models and the shutters of `rough`, so no others are tried.
  bool has_settled_models = false;
};

/// calibrate(), from tracks in a still scene. The input's board and views are not used. With no IMU
/// the rig has no unit, and its first baseline is 1.
CalibrationResult calibrate_on_scene(const CalibrationInput& input, const SceneObservations& seen,
                                     const CalibrationOptions& options = {},
                                     const Progress& progress = {});

}  // namespace boresight::calib
