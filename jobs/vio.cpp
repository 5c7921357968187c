#include "jobs/vio.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "calib/characterise/timing/clock_refit.h"
#include "core/catalogue/formats.h"
#include "core/catalogue/odometry.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/trajectory_file.h"
#include "jobs/steps/odometry_summary.h"
#include "jobs/steps/rig_match.h"
#include "jobs/steps/robot_inputs.h"
#include "jobs/steps/tracking.h"
#include "jobs/steps/validation.h"
#include "report/pages/odometry_report.h"

namespace boresight::jobs {
namespace {

Calibration read_inertial_calibration(const VioJob& job, Findings& findings) {
  Calibration calibration =
      read_calibration_for(job.calibration, job.inputs, job.selection, findings);
  if (job.no_imu) {
    calibration.rig.imus.clear();
    return calibration;
  }
  if (!calibration.rig.has_imu()) {
    throw Error(job.calibration, "it does not place the cameras on an IMU",
                "Give a calibration with T_cam_imu, from a recording that has IMU samples, or test "
                "a stereo rig with " +
                    setting("no-imu"));
  }
  Imu& imu = calibration.rig.imus.front();
  if (!job.imu.empty()) {
    const Imu given = io::read_kalibr_imu(job.imu);
    imu.noise = given.noise;
    if (!given.intrinsics.is_ideal()) imu.intrinsics = given.intrinsics;
    io::take_imu_time_shift(job.imu, calibration.rig, findings);
    erase_findings(findings, rules::kImuRateAssumed);
  }
  if (!imu.noise) {
    imu.noise.emplace();
    findings.push_back({rules::kImuNoiseAssumed, Severity::kInfo,
                        "No IMU noise was given, so that of an ordinary MEMS part was assumed.",
                        "Give the IMU's imu.yaml with " + setting("imu") + "."});
  }
  return calibration;
}

/// Places in the rig. A recording may lack the later cameras.
std::vector<std::size_t> chosen_cameras(const VioJob& job, const Rig& rig,
                                        const io::Recording& recording, Findings& findings) {
  const std::size_t common = std::min(rig.cameras.size(), recording.cameras.size());
  std::vector<std::string> names;
  for (std::size_t i = 0; i < common; ++i) names.push_back(rig.cameras[i].name);
  if (names.empty())
    throw Error(job.inputs.front(), "it holds no camera", "Give a recording with images");
  for (const std::string& name : job.cameras) {
    if (std::ranges::count(names, name) > 0) continue;
    throw Error(
        job.calibration,
        fmt::format("it and the recording have no camera {} in common", io::in_quotes(name)),
        fmt::format("Choose among {}", fmt::join(names, ", ")));
  }
  if (job.cameras.empty() && rig.cameras.size() != recording.cameras.size()) {
    findings.push_back(
        {rules::kCamerasLeftOut, Severity::kWarn,
         fmt::format("The calibration has {} and the recording {}, so only {} could be tested.",
                     io::count_of(rig.cameras.size(), "camera"), recording.cameras.size(),
                     fmt::join(names, ", ")),
         "If that is meant, name them with " + setting("cameras") + "."});
  }
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < common; ++i) {
    if (job.cameras.empty() || std::ranges::count(job.cameras, names[i]) > 0) places.push_back(i);
  }
  return places;
}

void require_usable(const Camera& camera, const io::CameraStream& stream,
                    std::span<const ImuSample> samples) {
  require_trackable(stream, "odometry");
  if (samples.empty()) return;
  if (features::imu_time(camera, stream.stamps.back()) <= samples.front().stamp ||
      features::imu_time(camera, stream.stamps.front()) >= samples.back().stamp) {
    throw Error(stream.origin, "its frames and the IMU's samples do not overlap in time",
                "Check that both are from one recording, and the calibration's time shift");
  }
}

/// The first IMU's samples, on a smooth clock and corrected; none if the job leaves the IMU out.
std::span<const ImuSample> usable_samples(const VioJob& job, const Rig& rig,
                                          io::Recording& recording, Findings& findings) {
  if (job.no_imu) return {};
  if (recording.imus.empty())
    throw Error(job.inputs.front(), "it holds no IMU samples",
                "Record the IMU too, give its table with " + setting("imu-data") +
                    ", or test a stereo rig with " + setting("no-imu"));
  std::vector<ImuSample>& samples = recording.imus.front().samples;
  append(findings, calib::refit_clock(samples, recording.imus.front().name));
  correct_samples(recording.imus.front(), rig.imus.front().intrinsics, findings);
  return samples;
}

/// Null for all of them. Throws Error if the job asks for what these cameras cannot give.
const vio::Estimator* chosen_estimator(const VioJob& job,
                                       std::span<const io::CameraStream> cameras) {
  if (job.no_imu && cameras.size() < 2)
    throw Error(job.inputs.front(), "one camera without an IMU cannot tell how far it moves",
                "Use two cameras, or leave out " + setting("no-imu"));
  if (job.close_loops && !cameras.front().has_images())
    throw Error(cameras.front().origin, "it holds tracks, and places are recognised in images",
                "Give the images, or leave out " + setting("loop-closure"));
  if (job.estimator == kAllEstimators) return nullptr;
  const vio::Estimator& estimator = vio::find_estimator(!job.estimator.empty() ? job.estimator
                                                        : job.no_imu           ? "window"
                                                                               : "msckf");
  if (const auto objection = estimator.why_unusable(
          !job.no_imu, std::ranges::all_of(cameras, &io::CameraStream::has_images)))
    throw Error(job.inputs.front(), "the estimator " + *objection,
                "Use " + setting("estimator") + " window");
  return &estimator;
}

std::string trajectory_name(std::string_view estimator) {
  return fmt::format("trajectory-{}.txt", estimator);
}

void write_runs(const io::OutputFolder& output, const VioJob& job, const std::string& report_name,
                std::span<const vio::Validation> runs) {
  const vio::Validation& first = runs.front();
  report::ReportContext context{
      {job.inputs.begin(), job.inputs.end()},
      "",
      {{"Calibration", job.calibration}, {"Estimator", std::string(first.estimator)}}};
  if (!job.input_label.empty()) context = {{job.input_label}};
  output.write("trajectory.txt", io::trajectory_text(first.trajectory()));
  const PoseTrack& odometry = first.as_given.trajectory;
  output.write("trajectory-covariance.txt",
               io::trajectory_text(odometry, odometry.covariances.size() == odometry.poses.size()));
  if (job.estimator == kAllEstimators) {
    for (const vio::Validation& run : runs)
      output.write(trajectory_name(run.estimator), io::trajectory_text(run.trajectory()));
  }
  output.write(report_name, report::odometry_report(runs, context));
}

}  // namespace

std::vector<vio::Validation> validate_into(const io::OutputFolder& output, const VioJob& job,
                                           const std::string& report_name, Stopwatch& stopwatch,
                                           const Progress& progress) {
  Findings findings;
  const Calibration whole = read_inertial_calibration(job, findings);
  io::RecordingOptions options{.selection = job.selection,
                               .read_imus = !job.no_imu,
                               .read_truth = job.truth.empty() && job.poses.empty(),
                               .progress = progress};
  prefer_topics_of(whole.rig, options);
  const std::optional<std::size_t> marker = whole.rig.find_marker(false);
  if (!job.poses.empty() && !marker)
    throw Error(job.calibration, "it holds no marker for the poses to be of",
                "Give the calibration.yaml that was made with poses, or the IMU's own path with " +
                    setting("truth"));
  ask_for_pose_topic(job.poses, options);
  io::Recording recording = io::open_recording(job.inputs, options);
  if (marker && !job.poses.empty() && !recording.cameras.empty())
    recording.truth = whole.rig.markers[*marker].body_path(
        read_poses(job.poses, false, job.inputs, options, recording));
  findings.insert(findings.begin(), recording.findings.begin(), recording.findings.end());
  append(findings, diagnose_camera_order(whole.rig, recording));
  if (!job.truth.empty()) recording.truth = io::read_trajectory(job.truth, findings);
  const std::span<const ImuSample> samples = usable_samples(job, whole.rig, recording, findings);

  const std::vector<std::size_t> chosen = chosen_cameras(job, whole.rig, recording, findings);
  const Calibration calibration = whole.with_cameras(chosen);
  std::vector<io::CameraStream> cameras;
  for (const std::size_t index : chosen) {
    cameras.push_back(std::move(recording.cameras[index]));
    require_usable(whole.rig.cameras[index], cameras.back(), samples);
    require_same_size(whole.rig.cameras[index], cameras.back(), job.calibration);
  }
  const vio::Estimator* estimator = chosen_estimator(job, cameras);
  stopwatch.lap("read");

  std::vector<features::Place> places;
  const std::vector<FeatureTracks> tracks = find_tracks(
      cameras, calibration.rig, samples, findings, progress, job.close_loops ? &places : nullptr);
  stopwatch.lap("track");

  vio::OdometryInput input{calibration.rig, tracks, samples};
  if (std::ranges::all_of(cameras, &io::CameraStream::has_images))
    input.open_images = [&] { return RecordedImages{cameras}; };
  const vio::ValidationAids aids{recording.truth ? &*recording.truth : nullptr,
                                 job.close_loops ? &places : nullptr};
  std::vector<vio::Validation> runs =
      validate(input, calibration.covariance, estimator, aids, progress);
  if (recording.truth && !runs.front().errors && runs.front().as_given.initial) {
    findings.push_back({rules::kTruthNotUsed, Severity::kInfo,
                        "The ground truth does not overlap the trajectory in time.",
                        "Stamp it on the IMU's clock."});
  }
  append(runs.front().findings, findings);
  stopwatch.lap("estimate");

  write_runs(output, job, report_name, runs);
  stopwatch.lap("write");
  return runs;
}

VioResult run_vio(const VioJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  std::vector<std::filesystem::path> inputs = job.selection.files_with(job.inputs);
  inputs.insert(inputs.end(), {job.calibration, job.imu, job.truth, job.poses});
  std::vector<std::string> names{"trajectory.txt", "trajectory-covariance.txt", "report.html",
                                 kSummaryFile};
  for (const vio::Estimator& estimator : vio::estimators())
    names.push_back(trajectory_name(estimator.name));
  io::OutputFolder output(job.output, inputs, names);
  VioResult result{validate_into(output, job, "report.html", stopwatch, progress)};
  const vio::Validation& first = result.runs.front();
  Json details{{"estimator", first.estimator}};
  details.update(validation_details(first));
  if (job.estimator == kAllEstimators) {
    for (const vio::Validation& run : result.runs) {
      details["estimators"].push_back(
          {{"name", run.estimator}, {"ms_per_frame", run.ms_per_frame()}});
      details["estimators"].back().update(validation_details(run));
    }
  }
  result.outcome = finish_job(output, first.findings, details, stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
