#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "jobs/calibrate.h"

namespace boresight::jobs {

/// One of Kalibr's two steps: the cameras' if `camchain` is empty, and else the IMU's.
struct KalibrJob {
  std::filesystem::path bag;
  /// Its topics are the cameras'. The IMU's step takes topics from its two files instead.
  io::RecordingSelection selection;
  std::filesystem::path target;
  std::vector<std::string> models;
  std::filesystem::path camchain;
  std::vector<std::filesystem::path> imus;
  calib::ModelChoices choices;
  double corner_sigma_px = 1;  ///< Only scales the text's normalised residuals.
  bool export_poses = false;
  std::filesystem::path output;  ///< The bag's folder, if empty.
  Findings findings;             ///< Of the command line, for the summary.
};

/// Calibrates, and writes the results under the names that Kalibr makes from the bag's.
/// Throws Error or Cancelled, and has then written nothing.
CalibrateResult run_kalibr(const KalibrJob& job, const Progress& progress = {});

}  // namespace boresight::jobs
