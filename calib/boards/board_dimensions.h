#pragma once

#include <optional>
#include <span>

#include "calib/cameras/camera_state.h"
#include "calib/data/input.h"

namespace boresight::calib {

/// The boards as the views show them, if that is not as the input has them. A stated board gets the
/// gaps that are seen, with a finding. A recognised one also gets about its true size, if anything
/// can measure that. The cameras must have lenses, and views that are each of one board.
std::optional<targets::BoardSet> measure_boards(std::span<const CameraState> cameras,
                                                const CalibrationInput& input,
                                                const CalibrationOptions& options,
                                                Findings& findings);

}  // namespace boresight::calib
