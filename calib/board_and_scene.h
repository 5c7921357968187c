#pragma once

#include "calib/calibrate_scene.h"

// A board seldom reaches the rim of an image, and the scene behind it does.
namespace boresight::calib {

/// Whether a board's calibration has lenses that a scene could improve: the rig moved before a
/// still board, and where that never was, a lens's distortion is less sure than a track.
bool scene_may_help(const CalibrationResult& board);

/// Calibrates on the features that lie off the board, and joins the two estimates of each lens's
/// distortion by their covariances. All else stays as the board gave it.
/// The scene is left out unless it is still, agrees with the board, and makes a lens markedly surer
/// beyond the board's reach. A finding says which.
CalibrationResult join_scene(CalibrationResult board, const CalibrationInput& input,
                             std::vector<FeatureTracks> tracks, const ModelChoices& choices,
                             const Progress& progress = {});

}  // namespace boresight::calib
