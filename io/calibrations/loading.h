#pragma once

#include "io/calibrations/calibration_file.h"

namespace boresight::io {

/// load_calibration_files() for all but bags. It needs no decompressor and no image library.
LoadedCalibration load_calibration_texts(std::span<const std::filesystem::path> paths,
                                         const std::filesystem::path& imu_file = {});

/// Whether a file in the folder is a calibration in a known format.
bool holds_calibration_file(const std::filesystem::path& folder);

/// Adds the source's files and findings, default names, and the IMU's file if there is one.
void complete_loaded(LoadedCalibration& loaded, const CalibrationSource& source,
                     const std::filesystem::path& imu_file);

}  // namespace boresight::io
