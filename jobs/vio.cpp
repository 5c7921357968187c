#include "jobs/vio.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "calib/timing/clock_refit.h"
#include "core/error.h"
#include "io/calibrations/calibration_file.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/text/strings.h"
#include "io/trajectory_file.h"
#include "jobs/odometry_summary.h"
#include "jobs/rig_match.h"
#include "jobs/tracking.h"
#include "report/odometry_report.h"
#include "vio/schedule.h"

namespace boresight {
namespace {

Calibration read_inertial_calibration(const VioJob& job, Findings& findings) {
  Calibration calibration = read_calibration(job.calibration, findings);
  if (!calibration.rig.has_imu()) {
    throw Error(job.calibration, "it does not place the cameras on an IMU",
                "Give a calibration with T_cam_imu, from a recording that has IMU samples");
  }
  Imu& imu = calibration.rig.imus.front();
  if (!job.imu.empty()) {
    const Imu given = read_kalibr_imu(job.imu);
    imu.noise = given.noise;
    if (!given.intrinsics.is_ideal()) imu.intrinsics = given.intrinsics;
    erase_findings(findings, "imu-rate-assumed");
  }
  if (!imu.noise) {
    imu.noise.emplace();
    findings.push_back({"imu-noise-assumed", Severity::kInfo,
                        "No IMU noise was given, so that of an ordinary MEMS part was assumed.",
                        "Give the IMU's imu.yaml with --imu."});
  }
  return calibration;
}

/// Places in the rig. A recording may lack the later cameras.
std::vector<std::size_t> chosen_cameras(const VioJob& job, const Rig& rig,
                                        const Recording& recording, Findings& findings) {
  const std::size_t common = std::min(rig.cameras.size(), recording.cameras.size());
  std::vector<std::string> names;
  for (std::size_t i = 0; i < common; ++i) names.push_back(rig.cameras[i].name);
  if (names.empty())
    throw Error(job.inputs.front(), "it holds no camera", "Give a recording with images");
  for (const std::string& name : job.cameras) {
    if (std::ranges::count(names, name) > 0) continue;
    throw Error(job.calibration,
                fmt::format("it and the recording have no camera {} in common", in_quotes(name)),
                fmt::format("Choose among {}", fmt::join(names, ", ")));
  }
  if (job.cameras.empty() && rig.cameras.size() != recording.cameras.size()) {
    findings.push_back(
        {"cameras-left-out", Severity::kWarn,
         fmt::format("The calibration has {} and the recording {}, so only {} could be tested.",
                     count_of(rig.cameras.size(), "camera"), recording.cameras.size(),
                     fmt::join(names, ", ")),
         "If that is meant, name them with --cameras."});
  }
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < common; ++i) {
    if (job.cameras.empty() || std::ranges::count(job.cameras, names[i]) > 0) places.push_back(i);
  }
  return places;
}

void require_usable(const Camera& camera, const CameraStream& stream,
                    std::span<const ImuSample> samples) {
  if (!stream.has_images() && stream.tracks.empty()) {
    throw Error(stream.origin,
                "it holds a board's corners, and odometry needs images or tracks.csv",
                "Give the recording that they were found in");
  }
  if (!stream.timed)
    throw Error(stream.origin, "its images have no time stamps",
                "List them with their stamps in a data.csv");
  if (imu_time(camera, stream.stamps.back()) <= samples.front().stamp ||
      imu_time(camera, stream.stamps.front()) >= samples.back().stamp) {
    throw Error(stream.origin, "its frames and the IMU's samples do not overlap in time",
                "Check that both are from one recording, and the calibration's time shift");
  }
}

}  // namespace

Validation validate_into(const OutputFolder& output, const VioJob& job,
                         const std::string& report_name, Stopwatch& stopwatch,
                         const Progress& progress) {
  const Estimator& estimator = find_estimator(job.estimator);
  Findings findings;
  const Calibration whole = read_inertial_calibration(job, findings);
  RecordingOptions options{
      .selection = job.selection, .read_truth = job.truth.empty(), .progress = progress};
  prefer_topics_of(whole.rig, options);
  Recording recording = open_recording(job.inputs, options);
  findings.insert(findings.begin(), recording.findings.begin(), recording.findings.end());
  append(findings, diagnose_camera_order(whole.rig, recording));
  if (!job.truth.empty()) recording.truth = read_trajectory(job.truth, findings);
  if (recording.imus.empty())
    throw Error(job.inputs.front(), "it holds no IMU samples",
                "Record the IMU too, or give its table with --imu-data");
  std::vector<ImuSample>& samples = recording.imus.front().samples;
  append(findings, refit_clock(samples, recording.imus.front().name));
  correct_samples(recording.imus.front(), whole.rig.imus.front().intrinsics, findings);

  const std::vector<std::size_t> places = chosen_cameras(job, whole.rig, recording, findings);
  const Calibration calibration = whole.with_cameras(places);
  std::vector<CameraStream> cameras;
  for (const std::size_t place : places) {
    cameras.push_back(std::move(recording.cameras[place]));
    require_usable(whole.rig.cameras[place], cameras.back(), samples);
    require_same_size(whole.rig.cameras[place], cameras.back(), job.calibration);
  }
  stopwatch.lap("read");

  const std::vector<FeatureTracks> tracks =
      find_tracks(cameras, calibration.rig, samples, findings, progress);
  stopwatch.lap("track");

  Validation validation =
      validate({calibration.rig, tracks, samples}, calibration.covariance, estimator,
               recording.truth ? &*recording.truth : nullptr, progress);
  if (recording.truth && !validation.errors && validation.as_given.start) {
    findings.push_back({"truth-not-used", Severity::kInfo,
                        "The ground truth does not overlap the trajectory in time.",
                        "Stamp it on the IMU's clock."});
  }
  append(validation.findings, findings);
  stopwatch.lap("estimate");

  ReportContext context{{job.inputs.begin(), job.inputs.end()},
                        "",
                        {{"Calibration", job.calibration}, {"Estimator", job.estimator}}};
  if (!job.input_label.empty()) context = {{job.input_label}};
  output.write("trajectory.txt", trajectory_text(validation.as_given.trajectory));
  output.write("trajectory-covariance.txt", trajectory_text(validation.as_given.trajectory, true));
  output.write(report_name, odometry_report(validation, context));
  stopwatch.lap("write");
  return validation;
}

VioResult run_vio(const VioJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  std::vector<std::filesystem::path> inputs = job.selection.files_with(job.inputs);
  inputs.insert(inputs.end(), {job.calibration, job.imu, job.truth});
  OutputFolder output(job.output, inputs,
                      {"trajectory.txt", "trajectory-covariance.txt", "report.html", kSummaryFile});
  VioResult result{validate_into(output, job, "report.html", stopwatch, progress)};
  Json details{{"estimator", job.estimator}};
  details.update(validation_details(result.validation));
  result.outcome = finish_job(output, result.validation.findings, details, stopwatch, progress);
  return result;
}

}  // namespace boresight
