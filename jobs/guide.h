#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "io/recordings/selection.h"
#include "jobs/live/guidance.h"

namespace boresight::jobs {

struct GuideJob {
  std::vector<std::filesystem::path> inputs;
  io::RecordingSelection selection;
  std::vector<std::filesystem::path> targets;  ///< These three as in CalibrateJob.
  bool no_board = false;
  bool ignore_imu = false;
  bool follow = false;  ///< A recorder is writing the inputs, or is about to.
  /// A recorder that has written nothing for so long has stopped. Those of ROS write at least once
  /// a second while a camera runs; the rest is for a disk that stalls.
  double patience_s = 5;
  /// While it follows: after each frame and several times a second, on the job's thread. Until the
  /// first images have come, the state has only a sentence of advice.
  std::function<void(const GuidanceState&)> on_state;
};

struct GuideResult {
  GuidanceState state;  ///< From the whole recording, whether it was followed or not.
  Findings findings;    ///< Of reading it, and of choosing its board.
};

/// Says what a recording covers, and whether that is enough. Writes nothing.
/// Throws Error or Cancelled.
GuideResult run_guide(const GuideJob& job, const Progress& progress = {});

}  // namespace boresight::jobs
