#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/calibrations/format.h"

namespace boresight::io {

std::span<const CalibrationFormat* const> calibration_formats();

/// The names of those that can be written.
std::vector<std::string> export_format_names();

/// Those, and then the other names that some go by.
std::vector<std::string> export_format_choices();

/// The format of that name, which can be written. Throws Error.
const CalibrationFormat& export_format(std::string_view name);

struct LoadedCalibration {
  Calibration calibration;  ///< With at least one camera.
  std::string_view format;
  std::vector<std::filesystem::path> files;  ///< All that were read.
  Findings findings;                         ///< What was left out or assumed.
  std::vector<VideoMode> modes;              ///< If it holds several. `calibration` is the first.
};

/// Reads one calibration in any format, which is told by content: a file, a folder, or the files of
/// one rig's cameras, and perhaps an IMU's file with them. `imu_file`, if not empty, replaces what
/// they say of the IMU. Throws Error.
LoadedCalibration load_calibration_files(std::span<const std::filesystem::path> paths,
                                         const std::filesystem::path& imu_file = {});

/// The same for one file or folder.
Calibration read_calibration(const std::filesystem::path& path, Findings& findings);
Calibration read_calibration(const std::filesystem::path& path);

/// The files of one format, with a finding for whatever it has no place for. Throws Error if it
/// cannot hold a lens, or needs an IMU that the rig lacks.
std::vector<NamedFile> calibration_files(const Calibration& calibration, std::string_view format,
                                         Findings& findings);
/// The same for a format that amends a dump of the device, which is the file `dump`.
std::vector<NamedFile> amended_files(const Calibration& calibration, std::string_view format,
                                     const std::filesystem::path& dump, Findings& findings);
/// For files that are written beside a calibration.yaml, which holds the rest.
std::vector<NamedFile> calibration_files(const Calibration& calibration, std::string_view format);

}  // namespace boresight::io
