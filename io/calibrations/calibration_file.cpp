#include "io/calibrations/calibration_file.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>

#include "core/error.h"
#include "io/base/strings.h"
#include "io/calibrations/format_limits.h"
#include "io/text/text_file.h"

namespace boresight::io {

// The registry. The first format that recognises a file reads it, and in a folder the earlier
// format is preferred: so a configuration comes before the files that it refers to.
extern const CalibrationFormat kBoresightFormat, kOpenVinsFormat, kKalibrFormat, kVinsFusionFormat,
    kVinsMonoFormat, kVinsCameraFormat, kOpenIccFormat, kOrbSlamFormat, kOkvisFormat, kOkvis2Format,
    kRovioFormat, kBasaltFormat, kCuvslamFormat, kStellaFormat, kKimeraFormat, kEurocSensorFormat,
    kSpectacularFormat, kGyroflowFormat, kZedFormat, kOakFormat, kOpenCvFormat, kRosYamlFormat,
    kRosIniFormat, kMrcalFormat, kColmapFormat, kUrdfFormat, kStaticTransformsFormat;
constexpr std::array kCalibrationFormats{
    &kBoresightFormat,   &kOpenVinsFormat,    &kKalibrFormat,
    &kVinsFusionFormat,  &kVinsMonoFormat,    &kVinsCameraFormat,
    &kOpenIccFormat,     &kOrbSlamFormat,     &kOkvisFormat,
    &kOkvis2Format,      &kRovioFormat,       &kBasaltFormat,
    &kCuvslamFormat,     &kStellaFormat,      &kKimeraFormat,
    &kEurocSensorFormat, &kSpectacularFormat, &kGyroflowFormat,
    &kZedFormat,         &kOakFormat,         &kOpenCvFormat,
    &kRosYamlFormat,     &kRosIniFormat,      &kMrcalFormat,
    &kColmapFormat,      &kUrdfFormat,        &kStaticTransformsFormat};

constexpr std::array<std::pair<std::string_view, std::string_view>, 2> kFormatAliases{
    {{"depthai", "oak"}, {"umi", "openicc"}}};

std::span<const CalibrationFormat* const> calibration_formats() {
  return kCalibrationFormats;
}

std::vector<std::string> export_format_names() {
  std::vector<std::string> names;
  for (const CalibrationFormat* format : kCalibrationFormats) {
    if (format->write != nullptr) names.emplace_back(format->name);
  }
  return names;
}

std::vector<std::string> export_format_choices() {
  std::vector<std::string> names = export_format_names();
  for (const auto& [alias, own] : kFormatAliases) names.emplace_back(alias);
  return names;
}

const CalibrationFormat& export_format(std::string_view name) {
  for (const auto& [alias, own] : kFormatAliases) {
    if (name == alias) name = own;
  }
  for (const CalibrationFormat* format : kCalibrationFormats) {
    if (format->name == name && format->write != nullptr) return *format;
  }
  throw Error("", "there is no calibration format " + in_quotes(name),
              fmt::format("Use one of: {}", fmt::join(export_format_names(), ", ")));
}

std::vector<NamedFile> calibration_files(const Calibration& calibration, std::string_view format,
                                         Findings& findings) {
  const CalibrationFormat& chosen = export_format(format);
  return chosen.write(within_limits(calibration, chosen, findings), findings);
}

std::vector<NamedFile> amended_files(const Calibration& calibration, std::string_view format,
                                     const std::filesystem::path& dump, Findings& findings) {
  const CalibrationFormat& chosen = export_format(format);
  CalibrationSource source{dump, read_text(dump)};
  if (!chosen.recognises(source.text))
    throw Error(dump, fmt::format("this is not {}", chosen.title), "Give a dump of the device");
  // What its reader leaves out stays in the file, so those findings do not apply.
  return chosen.amend(within_limits(calibration, chosen, findings), source, findings);
}

std::vector<NamedFile> calibration_files(const Calibration& calibration, std::string_view format) {
  Findings held_elsewhere;
  return calibration_files(calibration, format, held_elsewhere);
}

}  // namespace boresight::io
