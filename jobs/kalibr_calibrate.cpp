#include "jobs/kalibr_calibrate.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "core/catalogue/calibration.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/calibrations/calibration_file.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/results/kalibr_results.h"
#include "io/target_file.h"
#include "io/text/text_file.h"
#include "jobs/steps/calibration_summary.h"

namespace boresight::jobs {
namespace {

/// Begins a failed run's files, since scripts written for Kalibr seldom test the exit status.
constexpr std::string_view kFailedMark = "# FAILED CALIBRATION";

/// The files of one step. Those that it does not write have no name.
struct KalibrFileNames {
  std::string camchain, imu, results, poses, report, calibration, summary;

  std::vector<std::string> all() const {
    std::vector<std::string> names{camchain, imu, results, poses, report, calibration, summary};
    std::erase(names, "");
    return names;
  }
};

KalibrFileNames kalibr_file_names(const KalibrJob& job) {
  // A dot in a folder's name starts no extension.
  const std::string bag = io::is_folder(job.bag) ? io::base_name(job.bag) : job.bag.stem().string();
  const bool inertial = !job.camchain.empty();
  const std::string step = inertial ? "imucam" : "cam";
  const std::string poses = inertial ? "-poses-imucam-imu0.csv" : "-poses-cam0.csv";
  return {.camchain = bag + (inertial ? "-camchain-imucam.yaml" : "-camchain.yaml"),
          .imu = inertial ? bag + "-imu.yaml" : "",
          .results = bag + "-results-" + step + ".txt",
          .poses = job.export_poses ? bag + poses : "",
          .report = bag + "-report-" + step + ".html",
          .calibration = bag + "-calibration-" + step + ".yaml",
          .summary = bag + "-summary-" + step + ".json"};
}

std::filesystem::path folder_beside(const std::filesystem::path& bag) {
  const std::filesystem::path named = bag.has_filename() ? bag : bag.parent_path();
  if (named.filename() == "." || named.filename() == "..") return named / "..";
  return named.has_parent_path() ? named.parent_path() : ".";
}

std::vector<std::string> camchain_topics(const std::filesystem::path& camchain) {
  const Rig rig = io::read_calibration(camchain).rig;
  if (!io::is_folder(camchain) && io::read_text(camchain).starts_with(kFailedMark)) {
    throw Error(camchain, "the calibration of these cameras failed",
                "Calibrate them again, or delete the file's first line to use it all the same");
  }
  std::vector<std::string> topics;
  for (const Camera& camera : rig.cameras) topics.push_back(camera.topic);
  return topics;
}

/// A selection can match a topic to another kind of sensor, and then takes every camera.
void require_kalibr_sensors(const KalibrJob& job, const std::vector<std::string>& topics,
                            const calib::CalibrationResult& result) {
  if (result.cameras.size() != topics.size()) {
    throw Error(job.bag,
                io::printable(fmt::format("it gives {} for {}",
                                          io::count_of(result.cameras.size(), "camera"),
                                          fmt::join(topics, ", "))),
                "Name one topic of images for each camera");
  }
  if (!job.camchain.empty() && result.imus.empty()) {
    const auto fault = std::ranges::find_if(result.findings, [](const Finding& finding) {
      return finding.rule == rules::kImuAxes || finding.rule == rules::kNoGravity;
    });
    if (fault != result.findings.end())
      throw Error(job.bag, fault->message.substr(0, fault->message.rfind(". ")),
                  fault->advice.substr(0, fault->advice.size() - 1));
    throw Error(job.bag, "it has no IMU samples that can be matched to its images",
                "Give a recording with stamped images, and the IMU's topic as rostopic in " +
                    setting("imu"));
  }
}

/// With no views close in time the solver keeps a global shutter, whatever was asked for.
void require_line_delay(const KalibrJob& job, const calib::CalibrationResult& result) {
  if (job.choices.rolling_shutter != Choice::kOn ||
      result.calibration.covariance.sigmas(parameter_names::line_delay(0)))
    return;
  throw Error(
      job.bag,
      "too few of its frames follow each other closely, with the board in view, to show a "
      "line delay",
      "Record at 10 frames a second or more, and do not thin them with " + setting("bag-freq"));
}

/// Calibrates in a folder of its own, and copies out the files that need only another name.
calib::CalibrationResult calibrate_for_kalibr(const io::OutputFolder& output, const KalibrJob& job,
                                              std::string& camchain, Stopwatch& stopwatch,
                                              const Progress& progress) {
  const bool inertial = !job.camchain.empty();
  const std::vector<std::string> topics =
      inertial ? camchain_topics(job.camchain) : job.selection.topics;
  CalibrateJob calibration{.inputs = {job.bag},
                           .selection = job.selection,
                           .targets = {job.target},
                           .imus = job.imus,
                           .known_cameras = job.camchain,
                           .models = job.models,
                           .choices = job.choices,
                           .ignore_imu = !inertial};
  calibration.selection.topics = topics;
  for (const std::filesystem::path& file : job.imus)
    calibration.selection.topics.push_back(io::read_kalibr_imu(file).topic);

  const io::OutputFolder scratch(output.staged("scratch"), {});
  calib::CalibrationResult result =
      calibrate_into(scratch, calibration, stopwatch, progress).calibration;
  require_kalibr_sensors(job, topics, result);
  require_line_delay(job, result);

  const auto written = [&](std::string_view name) {
    return io::read_bytes(scratch.staged(name), std::size_t{1} << 30);
  };
  const KalibrFileNames names = kalibr_file_names(job);
  output.write(names.report, written("report.html"));
  output.write(names.calibration, written("calibration.yaml"));
  camchain = written("camchain.yaml");
  if (job.choices.zero_timeshifts) camchain = io::camchain_without_timeshifts(camchain);
  // The text must agree with the camera chain, in which a given lens may have been refitted.
  const Rig chain = io::read_calibration(scratch.staged("camchain.yaml")).rig;
  for (std::size_t i = 0; i < chain.cameras.size(); ++i) {
    result.calibration.rig.cameras[i].lens = chain.cameras[i].lens;
  }
  return result;
}

}  // namespace

CalibrateResult run_kalibr(const KalibrJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  const KalibrFileNames names = kalibr_file_names(job);
  std::vector<std::filesystem::path> inputs = job.imus;
  inputs.insert(inputs.end(), {job.bag, job.target, job.camchain});
  io::OutputFolder output(job.output.empty() ? folder_beside(job.bag) : job.output, inputs,
                          names.all());
  std::string camchain;
  calib::CalibrationResult result =
      calibrate_for_kalibr(output, job, camchain, stopwatch, progress);
  append(result.findings, job.findings);

  const std::string mark = verdict_of(result.findings) == Verdict::kFail
                               ? fmt::format("{}: {} says why.\n", kFailedMark, names.report)
                               : "";
  const targets::Board board = io::read_board(job.target);
  output.write(names.camchain, mark + camchain);
  if (!result.imus.empty()) {
    output.write(names.imu, mark + io::kalibr_imu_results_yaml(result.calibration.rig.imus));
    output.write(names.results, mark + io::kalibr_imu_results(result, board, job.corner_sigma_px));
  } else {
    output.write(names.results, mark + io::kalibr_camera_results(result, board));
  }
  if (job.export_poses) output.write(names.poses, io::kalibr_poses(result));
  output.write(names.summary,
               summary_json(result.findings, calibration_details(result), stopwatch));
  progress.throw_if_cancelled();
  JobOutcome outcome{result.findings, output.path(), output.commit()};
  return {std::move(result), std::move(outcome)};
}

}  // namespace boresight::jobs
