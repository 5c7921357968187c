#pragma once

#include <filesystem>

#include "jobs/calibrate.h"
#include "vio/validation/validation.h"

namespace boresight::jobs {

struct DemoJob {
  std::filesystem::path output = "boresight-demo";
  int seed = 1;
};

struct DemoResult {
  Rig truth;
  calib::CalibrationResult calibration;
  vio::Validation validation;
  calib::CalibrationResult without_board;  ///< From the walk alone.
  JobOutcome outcome;
};

/// Renders a recording of a made-up stereo rig with an IMU, saves it, and calibrates it from those
/// files as run_calibrate() would. Then it navigates on the result through a made-up room, as
/// run_vio() would, and calibrates once more from that walk, with no board. The truth goes into
/// truth/, the walk into walk/, and its calibration into no-board/.
DemoResult run_demo(const DemoJob& job, const Progress& progress = {});

}  // namespace boresight::jobs
