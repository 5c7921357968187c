#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "gui/shared/command_lines.h"
#include "jobs/guide.h"

namespace boresight::gui {

enum class Goal { kCamera, kRig, kInertial, kImuNoise, kCheck };

enum class SourceKind { kRecording, kFollowed, kRecordingAsIfLive, kCameras };

struct CameraSettings {
  std::vector<std::string> devices;  ///< "/dev/video0", ...
  ImageSize size;                    ///< The driver's own if zero.
};

/// What the pages have been told, and what came of it.
struct Session {
  Goal goal = Goal::kInertial;
  std::filesystem::path folder;  ///< For all that is written.
  std::filesystem::path calibration_to_check;

  std::optional<targets::BoardSet> board = targets::BoardSet();  ///< Absent for the scene alone.
  std::vector<std::filesystem::path> target_files;
  /// The board's page was passed as it opened, so a recording's own target file takes its place.
  bool board_is_default = true;
  /// The jobs are to recognise it. `board` is then what the source's page recognised, if anything.
  bool recognises_board = false;

  SourceKind source = SourceKind::kRecording;
  std::vector<std::filesystem::path> inputs;
  io::RecordingSelection selection;
  std::filesystem::path imu;
  jobs::RobotInputs robot;
  std::vector<std::filesystem::path> further;  ///< Other recordings of the rig.
  CameraSettings cameras;
  std::filesystem::path capture;  ///< What a live source was saved as.

  /// What each command's form holds.
  std::map<std::string, std::vector<cli::OptionValues>> options;
  std::vector<jobs::FrameName> dropped;
  std::shared_ptr<const jobs::Observations> corners_to_reuse;

  std::variant<std::monostate, jobs::CalibrateResult, jobs::CheckJobResult, jobs::ImuNoiseResult>
      result;
  int solves = 0;  ///< Counts the results, so that a page knows whether it shows the latest.

  bool uses_cameras() const { return goal != Goal::kImuNoise; }
  /// Empty for the scene alone.
  std::string board_yaml() const;
  bool uses_imu() const { return goal != Goal::kCamera && goal != Goal::kRig; }

  bool captures() const {
    return source == SourceKind::kRecordingAsIfLive || source == SourceKind::kCameras;
  }
  /// The goal's: "calibrate", "check" or "imu-noise".
  std::string command() const;
  std::vector<cli::OptionValues> options_for(const std::string& command) const;
  /// Those of the goal's options that say which frames are read.
  std::vector<cli::OptionValues> frame_options() const;

  // The jobs, as yet without the forms' options; see with_options().
  jobs::GuideJob guide_job() const;
  jobs::CalibrateJob calibrate_job() const;
  jobs::CheckJob check_job() const;
  jobs::ImuNoiseJob noise_job() const;
  /// On the recording that was solved, if `recording` is empty.
  jobs::VioJob vio_job(const std::filesystem::path& recording) const;
  jobs::ConvertJob convert_job(const std::string& format) const;

  /// The goal's job, for a shell.
  std::string solve_command() const;
  /// Differs whenever the board or the source does.
  std::string source_key() const;

  /// These need a result.
  const jobs::JobOutcome& outcome() const;
  /// The cameras' fit; null for the IMU's noise.
  const calib::CalibrationResult* fit() const;
  const io::Recording& recording() const;

  /// A name in the folder that is not taken: "capture", "capture-2", ...
  std::filesystem::path unused_path(const std::string& stem,
                                    const std::string& extension = "") const;
};

/// The boards' target files, one after another.
std::string boards_yaml(const targets::BoardSet& boards);

}  // namespace boresight::gui
