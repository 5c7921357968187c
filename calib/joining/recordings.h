#pragma once

#include <optional>
#include <string>
#include <vector>

#include "calib/data/result.h"

namespace boresight::calib {

/// A further recording, solved by itself under the main one's lens models.
struct SolvedRecording {
  std::string name;
  std::vector<std::size_t> places;  ///< Of its cameras in the rig.
  bool has_same_boards = false;     ///< As the main one, so their lengths have one unit.
  std::optional<CalibrationResult> result{};
  std::string failure{};  ///< Why there is none: a clause, and then a sentence of advice.
  std::string remedy{};
};

/// Whether a result can be joined: it may fail for lack of data, but for no other reason.
bool is_joinable(const CalibrationResult& result);

/// Solves the recordings together. Each enters with its own path, biases and boards eliminated,
/// which leaves a term in the parameters that they share: the lenses, the poses between the
/// sensors, and any time shifts and line delays. Its weight is its resampled covariance, so a long
/// recording with errors of its own does not outvote a short, clean one.
///
/// A recording in which the rig differs is left out. Findings say what was done.
void join_recordings(CalibrationResult& main, const std::string& name,
                     std::span<const SolvedRecording> further);

}  // namespace boresight::calib
