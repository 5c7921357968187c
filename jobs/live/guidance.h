#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "calib/guidance/guide.h"
#include "jobs/live/frame_source.h"

namespace boresight::jobs {

struct GuidanceState {
  std::vector<calib::CameraObservations> cameras;  ///< Their names and sizes.
  std::vector<LiveFrame> frames;  ///< Each camera's latest, with the corners found in it.
  calib::Guidance guidance;
  double seconds = 0;                  ///< From the first frame to the latest.
  std::optional<double> fraction;      ///< Of a recording that is played.
  std::size_t frames_seen = 0;         ///< Of all cameras. Each was saved, if any is.
  std::size_t frames_passed_over = 0;  ///< Not searched for the board, so as to keep up.
};

struct GuidanceJob {
  std::optional<targets::BoardSet> board;  ///< With none, the guidance is for a scene.
  std::filesystem::path capture;  ///< A new folder for all frames and samples; may be empty.
  /// Called after each step, on the job's thread. Without it, only the last prediction is made.
  std::function<void(const GuidanceState&)> on_state;
  bool board_has_size = true;  ///< As in CalibrationInput.
  bool concludes = true;       ///< Whether to end with a prediction from all the data.
};

/// Follows a source until it ends or the job is asked to stop, which is no error here. Every frame
/// taken by then is saved. Throws Error, and what was saved is then still a whole recording.
GuidanceState run_guidance(FrameSource& source, const GuidanceJob& job,
                           const Progress& progress = {});

}  // namespace boresight::jobs
