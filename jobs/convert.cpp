#include "jobs/convert.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/calibrations/device_match.h"

namespace boresight::jobs {
namespace {

Calibration with_named_cameras(const Calibration& calibration, const ConvertJob& job) {
  if (job.cameras.empty()) return calibration;
  std::vector<std::string> names;
  for (const Camera& camera : calibration.rig.cameras) names.push_back(camera.name);
  std::vector<std::size_t> places;
  for (const std::string& name : job.cameras) {
    const std::size_t place = std::ranges::find(names, name) - names.begin();
    if (place == names.size() || std::ranges::count(places, place) > 0) {
      throw Error(job.inputs.front(),
                  fmt::format("it has no {}camera {}", place == names.size() ? "" : "second ",
                              io::in_quotes(name)),
                  fmt::format("Choose from {}", fmt::join(names, ", ")));
    }
    places.push_back(place);
  }
  Calibration chosen = calibration.with_cameras(places);
  if (!chosen.rig.has_imu() && places.front() != 0) {
    io::refer_to_first_camera(chosen.rig);
    // It describes poses from a camera that is no longer the first.
    chosen.covariance = {};
  }
  return chosen;
}

}  // namespace

ConvertResult run_convert(const ConvertJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  const std::vector<std::string> formats = checked_export_formats(job.formats);
  const auto amends = [](const std::string& name) {
    return io::export_format(name).amend != nullptr;
  };
  if (!job.dump.empty() && std::ranges::none_of(formats, amends)) {
    throw Error(job.dump, "none of these formats amends a dump",
                "Leave out " + setting("amend") + ", or write the format oak");
  }
  io::LoadedCalibration loaded = io::load_calibration_files(job.inputs, job.imu);
  if (!job.mode.empty()) io::choose_mode(loaded, job.mode);
  ConvertResult result{std::string(loaded.format), with_named_cameras(loaded.calibration, job)};
  Findings findings = loaded.findings;
  if (result.calibration.covariance.names.empty() && !loaded.calibration.covariance.names.empty()) {
    findings.push_back({rules::kDetailsDropped, Severity::kInfo,
                        "The covariance does not apply to the chosen cameras, and is left out.",
                        "Keep the first camera first to keep it."});
  }
  result.calibration = change_video_mode(result.calibration, job.change, findings);
  if (!job.dump.empty()) loaded.files.push_back(job.dump);
  io::OutputFolder output(job.output, loaded.files);
  for (const std::string& format : formats) {
    progress.update("Converting", static_cast<double>(result.exports.size()) /
                                      static_cast<double>(formats.size()));
    Export& done =
        result.exports.emplace_back(export_calibration(result.calibration, format, job.dump));
    if (formats.size() > 1) done.use_own_folder();
    output.write(done.files);
    append(findings, done.findings);
  }
  Json details{{"input_format", result.input_format}};
  for (const std::filesystem::path& file : loaded.files)
    details["input_files"].push_back(file.native());
  for (const Camera& camera : result.calibration.rig.cameras) {
    details["cameras"].push_back({{"name", camera.name},
                                  {"model", camera.lens.model()},
                                  {"resolution", {camera.size.width, camera.size.height}}});
  }
  details["exports"] = export_details(result.exports);
  result.outcome = finish_job(output, findings, details, stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
