#include "io/calibrations/calibration_file.h"

#include <fmt/core.h>

#include <array>

#include "core/error.h"
#include "io/text/strings.h"
#include "io/text/text_file.h"

namespace boresight {

// The registry. The first format that recognises a file reads it.
extern const CalibrationFormat kBoresightFormat, kKalibrFormat;
constexpr std::array kCalibrationFormats{&kBoresightFormat, &kKalibrFormat};

namespace {

std::string list_formats(std::string_view CalibrationFormat::*field) {
  std::string list;
  for (const CalibrationFormat* format : kCalibrationFormats) {
    list += fmt::format("{}{}", list.empty() ? "" : ", ", format->*field);
  }
  return list;
}

}  // namespace

std::span<const CalibrationFormat* const> calibration_formats() {
  return kCalibrationFormats;
}

Calibration read_calibration(const std::filesystem::path& path) {
  const std::string text = read_text(path);
  for (const CalibrationFormat* format : kCalibrationFormats) {
    if (format->recognises(text)) return format->read(text, path);
  }
  throw Error(path, "this is not a camera calibration in a known format",
              "Give one of: " + list_formats(&CalibrationFormat::description));
}

std::vector<NamedFile> calibration_files(const Calibration& calibration, std::string_view format) {
  for (const CalibrationFormat* candidate : kCalibrationFormats) {
    if (candidate->name == format) return candidate->write(calibration);
  }
  throw Error("", "there is no calibration format " + in_quotes(format),
              "Use one of: " + list_formats(&CalibrationFormat::name));
}

}  // namespace boresight
