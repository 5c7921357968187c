#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "jobs/steps/export.h"
#include "jobs/steps/mode_change.h"
#include "jobs/steps/summary.h"

namespace boresight::jobs {

struct ConvertJob {
  /// One calibration: a file, a folder, or the files of its cameras.
  std::vector<std::filesystem::path> inputs;
  std::filesystem::path imu;         ///< Kalibr's imu.yaml; may be empty.
  std::vector<std::string> cameras;  ///< By name, in the order wanted; all if empty.
  std::vector<std::string> formats;  ///< With several, each gets a folder in the output.
  std::filesystem::path output;
  std::string mode;  ///< Of a file that holds several, by name or size; its largest if empty.
  ModeRequest change;
  std::filesystem::path dump;  ///< Of the device, for a format that amends one; may be empty.
};

struct ConvertResult {
  std::string input_format;
  Calibration calibration;
  std::vector<Export> exports;
  JobOutcome outcome;
};

/// Throws Error or Cancelled, and has then written nothing.
ConvertResult run_convert(const ConvertJob& job, const Progress& progress = {});

}  // namespace boresight::jobs
