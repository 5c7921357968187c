#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "calib/data/result.h"
#include "core/progress.h"
#include "io/recordings/selection.h"
#include "jobs/steps/dropped_views.h"
#include "jobs/steps/summary.h"

namespace boresight::jobs {

struct CalibrateJob {
  std::vector<std::filesystem::path> inputs;
  io::RecordingSelection selection;
  std::vector<std::filesystem::path> targets;  ///< If empty, see choose_target().
  bool no_board = false;                       ///< The scene alone, whatever is in view.
  /// Kalibr's imu.yaml for each IMU, in order. An IMU whose path is empty or absent has none.
  std::vector<std::filesystem::path> imus;
  /// A calibration whose lenses and rig are kept; may be empty.
  std::filesystem::path known_cameras;
  std::vector<std::string> models;  ///< One for each camera, one for all, or none.
  calib::ModelChoices choices;
  bool ignore_imu = false;
  RobotInputs robot{};
  std::vector<std::filesystem::path>
      further{};  ///< Other recordings of the rig, to be solved with it.
  std::filesystem::path output;
  std::string input_label;           ///< Names the recording in the report, in place of its paths.
  std::vector<std::string> exports;  ///< Formats for run_calibrate() to write, each in a folder.
  DetectionChoices detection;
  std::vector<FrameName> dropped;
  /// From an earlier run on the same files, which saves finding the board again; may be null.
  std::shared_ptr<const Observations> seen;
  bool keeps_seen = false;  ///< For such a run. Otherwise the solver frees the corners as it goes.
};

struct CalibrateResult {
  calib::CalibrationResult calibration;
  JobOutcome outcome;
  std::shared_ptr<const Observations> seen;  ///< Null unless the job had it, or was to keep it.
};

/// Calibrates all that the recording allows, and writes calibration.yaml, Kalibr's files, the
/// report and the summary. Throws Error or Cancelled, and has then written nothing.
CalibrateResult run_calibrate(const CalibrateJob& job, const Progress& progress = {});

/// The same but for the summary, into the folder of a larger job.
CalibrateResult calibrate_into(const io::OutputFolder& output, const CalibrateJob& job,
                               Stopwatch& stopwatch, const Progress& progress);

/// The files that calibrate_into() may write, and the summary.
std::vector<std::string> calibrate_file_names();

}  // namespace boresight::jobs
