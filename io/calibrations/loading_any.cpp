// Loads a calibration from bags or from text files, whichever were named.

#include <algorithm>

#include "io/base/files.h"
#include "io/calibrations/bag_calibration.h"
#include "io/calibrations/loading.h"
#include "io/recordings/formats/bag_contents.h"

namespace boresight::io {
namespace {

namespace fs = std::filesystem;

/// A folder may hold a bag beside the files that were calibrated from it.
bool is_bag_with_no_calibration_file(const fs::path& path) {
  return !bag_files_of(path).empty() && !(is_folder(path) && holds_calibration_file(path));
}

}  // namespace

LoadedCalibration load_calibration_files(std::span<const fs::path> paths,
                                         const fs::path& imu_file) {
  if (paths.empty() || !std::ranges::all_of(paths, is_bag_with_no_calibration_file))
    return load_calibration_texts(paths, imu_file);
  CalibrationSource source{paths.front()};
  for (const fs::path& path : paths) {
    for (const fs::path& file : bag_files_of(path)) source.other_files.push_back(file);
  }
  LoadedCalibration loaded{read_bag_calibration(source), "bag"};
  complete_loaded(loaded, source, imu_file);
  return loaded;
}

Calibration read_calibration(const fs::path& path, Findings& findings) {
  LoadedCalibration loaded = load_calibration_files({&path, 1});
  append(findings, loaded.findings);
  return std::move(loaded.calibration);
}

Calibration read_calibration(const fs::path& path) {
  return load_calibration_files({&path, 1}).calibration;
}

}  // namespace boresight::io
