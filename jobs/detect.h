#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "core/progress.h"
#include "io/recordings/selection.h"
#include "jobs/steps/corners.h"
#include "jobs/steps/summary.h"

namespace boresight::jobs {

struct DetectJob {
  std::vector<std::filesystem::path> inputs;
  io::RecordingSelection selection;
  std::vector<std::filesystem::path> targets;
  std::filesystem::path output;
  DetectionChoices detection;
};

struct DetectedCamera {
  std::string name;
  std::size_t frames = 0;
  std::size_t frames_detected = 0;
  std::size_t corners = 0;
};

struct DetectResult {
  std::vector<DetectedCamera> cameras;
  JobOutcome outcome;
};

/// Writes a recording's corners and IMU samples as mav0/, which calibrates to the same result as
/// the images do. Throws Error or Cancelled, and has then written nothing.
DetectResult run_detect(const DetectJob& job, const Progress& progress = {});

}  // namespace boresight::jobs
