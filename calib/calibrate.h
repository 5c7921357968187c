#pragma once

#include <optional>
#include <string>
#include <vector>

#include "calib/cameras/board_shape.h"
#include "calib/result.h"
#include "core/progress.h"
#include "targets/board.h"

namespace boresight {

struct CameraObservations {
  std::string name;
  std::string topic;
  ImageSize size;
  std::size_t frames = 0;   ///< With or without a board.
  std::vector<View> views;  ///< In order of time.
};

struct CalibrationInput {
  Board board;
  std::vector<CameraObservations> cameras;
  Imu imu;  ///< Its noise, if stated, goes into the result; the solver uses the noise that it sees.
  std::vector<ImuSample> imu_samples;  ///< With rising stamps. None calibrates the cameras alone.
};

struct CalibrationOptions {
  /// A lens model for each camera, or one for all. With none, each is chosen by held-out error.
  std::vector<std::string> models;
  /// Lenses and relative poses to keep, in the input's order.
  std::optional<Rig> known_cameras;
  BoardShapeChoice board_shape = BoardShapeChoice::kAuto;
};

/// Everything that the observations allow, with no initial guess.
/// Throws Error when they allow nothing; a poor result comes back with findings instead.
CalibrationResult calibrate(const CalibrationInput& input, const CalibrationOptions& options = {},
                            const Progress& progress = {});

}  // namespace boresight
