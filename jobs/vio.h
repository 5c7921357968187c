#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/recordings/selection.h"
#include "jobs/steps/summary.h"
#include "vio/validation/validation.h"

namespace boresight::jobs {

inline constexpr std::string_view kAllEstimators = "all";

struct VioJob {
  std::filesystem::path calibration;
  std::vector<std::filesystem::path> inputs;
  io::RecordingSelection selection;
  std::filesystem::path imu;    ///< Replaces the calibration's IMU noise; may be empty.
  std::filesystem::path truth;  ///< Replaces the recording's ground truth; may be empty.
  std::string estimator;        ///< A name, or kAllEstimators. If empty, the first that can run.
  bool close_loops = false;
  bool no_imu = false;
  std::vector<std::string> cameras;  ///< By name; all that both files have, if empty.
  std::filesystem::path output;
  std::string input_label;  ///< Names the recording in the report, in place of its paths.
  /// Poses of the calibration's marker, as `calibrate` took them, to serve as the truth; may be
  /// empty.
  std::filesystem::path poses{};
};

struct VioResult {
  /// One for each estimator. The first one's findings are the job's.
  std::vector<vio::Validation> runs;
  JobOutcome outcome;
};

/// Navigates on a calibration and judges it. Writes the trajectory, the report and the summary.
/// Throws Error or Cancelled, and has then written nothing.
VioResult run_vio(const VioJob& job, const Progress& progress = {});

/// The same but for the summary, into the folder of a larger job, with the report under
/// `report_name`.
std::vector<vio::Validation> validate_into(const io::OutputFolder& output, const VioJob& job,
                                           const std::string& report_name, Stopwatch& stopwatch,
                                           const Progress& progress);

}  // namespace boresight::jobs
