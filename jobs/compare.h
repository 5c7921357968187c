#pragma once

#include <filesystem>
#include <vector>

#include "calib/compare/comparison.h"
#include "jobs/steps/summary.h"

namespace boresight::jobs {

struct CompareJob {
  std::vector<std::filesystem::path> calibrations;  ///< At least two.
  std::filesystem::path output;                     ///< Nothing is written if it is empty.
};

struct CompareResult {
  std::vector<calib::NamedCalibration> units;
  calib::Comparison comparison;
  JobOutcome outcome;
};

/// A device's own file is first matched to the others' cameras and video mode.
/// Throws Error unless all are of the same kind of rig.
CompareResult run_compare(const CompareJob& job, const Progress& progress = {});

}  // namespace boresight::jobs
