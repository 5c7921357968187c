#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "calib/compare/check.h"
#include "io/recordings/recording.h"
#include "jobs/steps/robot_inputs.h"
#include "jobs/steps/summary.h"

namespace boresight::jobs {

/// The limits' keys in a file: one for each Quantity that can fail, and then the RMS error's.
inline constexpr auto kLimitKeys = [] {
  std::array<std::string_view, static_cast<std::size_t>(Quantity::kGyroBias) + 1> keys;
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = kQuantityNames[i].limit_key;
  keys.back() = "max_rms_px";
  return keys;
}();

struct CheckJob {
  std::filesystem::path calibration;
  std::vector<std::filesystem::path> inputs;
  io::RecordingSelection selection;
  std::vector<std::filesystem::path> targets;  ///< These two as in CalibrateJob.
  bool no_board = false;
  std::filesystem::path imu;                                    ///< May be empty.
  std::filesystem::path limits_file;                            ///< May be empty.
  std::array<std::optional<double>, kLimitKeys.size()> limits;  ///< These override the file's.
  std::filesystem::path output;  ///< Nothing is written if it is empty.
  RobotInputs robot{};
  std::vector<std::filesystem::path> further{};  ///< As in CalibrateJob.
};

struct CheckJobResult {
  calib::CheckResult check;
  JobOutcome outcome;
  io::Recording recording;
};

/// Throws Error or Cancelled, and has then written nothing.
CheckJobResult run_check(const CheckJob& job, const Progress& progress = {});

}  // namespace boresight::jobs
