#include "jobs/check.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/error.h"
#include "core/setting.h"
#include "io/text/yaml.h"
#include "jobs/steps/calibration_summary.h"
#include "jobs/steps/observations.h"
#include "jobs/steps/report_inputs.h"
#include "jobs/steps/rig_match.h"
#include "jobs/steps/tracking.h"
#include "report/pages/comparison_report.h"

namespace boresight::jobs {
namespace {

calib::CheckLimits read_limits(const CheckJob& job) {
  auto values = job.limits;
  if (!job.limits_file.empty()) {
    const io::YamlNode file = io::YamlNode::load(job.limits_file);
    for (const std::string& key : file.keys()) {
      const std::size_t index = std::ranges::find(kLimitKeys, key) - kLimitKeys.begin();
      // A misspelt limit would otherwise let a bad unit through.
      if (index == kLimitKeys.size())
        file[key].fail("there is no such limit",
                       fmt::format("Use {}", fmt::join(kLimitKeys, ", ")));
      values[index] = values[index].value_or(file[key].positive_number());
    }
  }
  calib::CheckLimits limits{.rms_px = values.back()};
  for (std::size_t i = 0; i + 1 < values.size(); ++i) {
    if (!values[i]) continue;
    limits.changes.fail[i] = *values[i];
    limits.changes.warn[i] = *values[i] / 2;
  }
  return limits;
}

Json check_details(const calib::CheckResult& result, const Rig& given) {
  Json details = calibration_details(result.refit);
  for (std::size_t i = 0; i < result.lenses.size(); ++i) {
    Json& camera = details["cameras"][i];
    camera["refit_rms_px"] = result.refit.cameras[i].rms_px;
    camera["rms_px"] = result.frozen.cameras[i].rms_px;
    camera["changes"] = change_details(result.changes, i);
    camera.update(lens_difference_details(result.lenses[i]));
  }
  for (std::size_t i = 0; i < given.imus.size(); ++i) {
    if (const auto match = matching_imu(given.imus, i, result.refit.calibration.rig.imus))
      details["imus"][*match]["changes"] = change_details(result.changes, i, true);
  }
  return details;
}

calib::CheckResult check_scene(const Calibration& given, Observations& seen,
                               const calib::CheckLimits& limits, Stopwatch& stopwatch,
                               const Progress& progress) {
  const std::vector<FeatureTracks> tracks =
      find_tracks(seen.recording.cameras, given.rig, seen.input.samples(), seen.findings, progress);
  stopwatch.lap("track");
  return calib::check_on_scene(given, seen.input, tracks, limits, progress);
}

}  // namespace

CheckJobResult run_check(const CheckJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  ObservationFiles files{job.inputs, job.selection, job.targets, job.no_board, {job.imu}};
  files.known_file = job.calibration;
  files.robot = job.robot;
  files.further = job.further;
  std::vector<std::filesystem::path> inputs = files.all();
  inputs.push_back(job.limits_file);
  std::optional<io::OutputFolder> output;
  if (!job.output.empty())
    output.emplace(job.output, inputs, std::vector<std::string>{"report.html", kSummaryFile});
  const calib::CheckLimits limits = read_limits(job);
  Findings from_reading;
  const Calibration given =
      read_calibration_for(job.calibration, job.inputs, job.selection, from_reading);
  if (!job.robot.poses.empty() && !given.rig.find_marker(false))
    throw Error(
        job.calibration, "it holds no marker for the poses to test",
        "Give the calibration.yaml that was made with poses, or leave out " + setting("poses"));
  if (!job.robot.odometry.empty() && !given.rig.find_marker(true))
    throw Error(job.calibration, "it holds no base for the odometry to test",
                "Give the calibration.yaml that was made with odometry, or leave out " +
                    setting("odometry"));
  files.ignore_imu = !given.rig.has_imu();
  files.known = &given.rig;
  Observations seen = read_observations(files, stopwatch, progress);

  if (!seen.has_board && !seen.input.further.empty())
    throw Error(seen.input.name, "it shows no board, and a scene is checked by itself",
                "Check each recording alone");
  CheckJobResult result{naming_stabilisation(seen.findings, [&] {
    return seen.has_board ? calib::check(given, seen.input, limits, progress)
                          : check_scene(given, seen, limits, stopwatch, progress);
  })};
  const report::ReportContext context{{job.inputs.begin(), job.inputs.end()},
                                      board_text(seen, result.check.refit),
                                      {{"Calibration", job.calibration}}};
  append(result.check.findings, seen.findings);
  append(result.check.findings, from_reading);
  stopwatch.lap("solve");
  result.outcome.findings = result.check.findings;
  result.recording = std::move(seen.recording);
  if (!output) return result;
  output->write("report.html",
                report::check_report(result.check, limits, context,
                                     report_pictures(result.recording, result.check.frozen)));
  result.outcome = finish_job(*output, result.check.findings,
                              check_details(result.check, given.rig), stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
