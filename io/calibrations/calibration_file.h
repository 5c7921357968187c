#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/files.h"
#include "models/calibration.h"

namespace boresight {

/// One tool's way to store a calibration. A new one is a file that defines one of these, and a
/// line in the registry in calibration_file.cpp.
struct CalibrationFormat {
  std::string_view name;  ///< As users give it: "kalibr".
  std::string_view description;
  bool (*recognises)(std::string_view text);
  /// `path` is for messages, and for formats that spread over several files.
  Calibration (*read)(std::string_view text, const std::filesystem::path& path);
  std::vector<NamedFile> (*write)(const Calibration& calibration);
};

std::span<const CalibrationFormat* const> calibration_formats();

/// Reads a file in any format, which is told by content. It has at least one camera.
/// Throws Error.
Calibration read_calibration(const std::filesystem::path& path);

/// The files of one format: "boresight" gives calibration.yaml; "kalibr" gives camchain.yaml, and
/// imu.yaml if the IMU's noise is known. Throws Error if the format cannot hold a lens.
std::vector<NamedFile> calibration_files(const Calibration& calibration, std::string_view format);

}  // namespace boresight
