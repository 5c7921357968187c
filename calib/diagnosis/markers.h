#pragma once

#include "calib/data/result.h"

namespace boresight::calib {

/// How each marker's poses were read, how well they fit, and how well they place it.
void judge_markers(const CalibrationResult& fit, const Covariance& covariance, Findings& findings);

/// "in the direction given, in metres"
std::string reading_words(const PoseReading& reading);

/// Whether the pose of the marker or the base, with this covariance, is determined.
void judge_marker_sigmas(const std::string& name, const Mat6& covariance, const std::string& advice,
                         Findings& findings);

}  // namespace boresight::calib
