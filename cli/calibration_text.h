#pragma once

#include <string>

#include "calib/result.h"

namespace boresight::cli {

/// A calibration's figures and parameters, with sigmas, for the terminal.
std::string calibration_text(const CalibrationResult& result);

}  // namespace boresight::cli
