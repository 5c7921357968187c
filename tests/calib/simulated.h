#pragma once

#include <string>
#include <vector>

#include "calib/calibrate.h"
#include "sim/board_recording.h"
#include "sim/example_rigs.h"

namespace boresight::test {

/// What a simulated rig measured, as the solver takes it.
CalibrationInput input_from(const BoardRecording& recording);

/// The RMS distance between two lenses' pixels, over the rays of the corners that a camera saw.
double lens_error_px(const Lens& estimate, const Lens& truth, const CameraFit& fit);

std::vector<std::string> codes(const Findings& findings);

Lens make_lens(std::string_view model, std::vector<double> parameters);

}  // namespace boresight::test
