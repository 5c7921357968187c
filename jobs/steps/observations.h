#pragma once

#include <filesystem>
#include <vector>

#include "calib/calibrate.h"
#include "core/error.h"
#include "io/recordings/recording.h"
#include "io/recordings/selection.h"
#include "jobs/steps/corners.h"
#include "jobs/steps/robot_inputs.h"
#include "jobs/steps/summary.h"
#include "report/panels/timing_panels.h"

namespace boresight::jobs {

struct ObservationFiles {
  std::vector<std::filesystem::path> inputs;
  io::RecordingSelection selection;
  std::vector<std::filesystem::path> targets;  ///< If empty, see choose_target().
  bool no_board = false;
  std::vector<std::filesystem::path> imus;  ///< As in CalibrateJob.
  bool ignore_imu = false;
  /// A rig whose cameras the recording must match, and which names them; and its file.
  const Rig* known = nullptr;
  std::filesystem::path known_file;
  DetectionChoices detection;
  RobotInputs robot{};
  std::vector<std::filesystem::path> further{};  ///< As in CalibrateJob.

  /// Every file that is read.
  std::vector<std::filesystem::path> all() const;
};

struct Observations {
  io::Recording recording;
  calib::CalibrationInput input;
  bool has_board = true;  ///< If not, the input has no views, and the scene is to be tracked.
  Findings findings;
  std::vector<report::StampedStream> timing;
  std::vector<std::filesystem::path> targets{};  ///< Those of the given files that it uses.
};

/// Opens a recording, and finds the corners of its boards if it has any. With further recordings,
/// the main one is the first that has an IMU, and the others are in its input.
/// Throws Error or Cancelled.
Observations read_observations(const ObservationFiles& files, Stopwatch& stopwatch,
                               const Progress& progress);

/// What a report says of the board that a result came from.
std::string board_text(const Observations& seen, const calib::CalibrationResult& result);

/// Throws Error if the findings say that the images were stabilised.
void refuse_if_stabilised(const Findings& findings);

/// Does the work. Stabilised images defeat it in many ways, and then the Error names that cause.
template <class Work>
auto naming_stabilisation(const Findings& findings, const Work& work) {
  try {
    return work();
  } catch (const Error&) {
    refuse_if_stabilised(findings);
    throw;
  }
}

}  // namespace boresight::jobs
