#pragma once

#include <filesystem>

#include "jobs/calibrate.h"

namespace boresight {

struct DemoJob {
  std::filesystem::path output = "boresight-demo";
  int seed = 1;
};

struct DemoResult {
  Rig truth;
  CalibrationResult calibration;
  JobOutcome outcome;
};

/// Renders a recording of a made-up stereo rig with an IMU, saves it, and calibrates it from those
/// files as run_calibrate() would. The truth goes into truth/.
DemoResult run_demo(const DemoJob& job, const Progress& progress = {});

}  // namespace boresight
