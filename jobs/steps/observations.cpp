#include "jobs/steps/observations.h"

#include <fmt/core.h>

#include <algorithm>

#include "calib/characterise/timing/stream_timing.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"
#include "core/catalogue/formats.h"
#include "core/catalogue/recordings.h"
#include "core/catalogue/scene.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/marker_poses.h"
#include "io/recordings/selecting.h"
#include "io/target_file.h"
#include "jobs/steps/corners.h"
#include "jobs/steps/report_inputs.h"
#include "jobs/steps/rig_match.h"
#include "jobs/steps/target_choice.h"
#include "jobs/steps/tracking.h"

namespace boresight::jobs {
namespace {

/// What the files, or else the known rig, say of each IMU. There is at least one.
std::vector<Imu> described_imus(const ObservationFiles& files) {
  std::vector<Imu> imus(std::max<std::size_t>(1, files.imus.size()));
  for (std::size_t i = 0; i < files.imus.size() && !files.ignore_imu; ++i) {
    if (!files.imus[i].empty()) imus[i] = io::read_kalibr_imu(files.imus[i]);
  }
  if (files.known && files.known->has_imu() && imus.front().intrinsics.is_ideal())
    imus.front().intrinsics = files.known->imus.front().intrinsics;
  return imus;
}

bool describes_first_imu(const ObservationFiles& files) {
  return !files.ignore_imu && !files.imus.empty() && !files.imus.front().empty();
}

/// Moves the IMUs' samples into the input if they can be used, and says why if not.
void take_imus(const ObservationFiles& files, std::vector<Imu> imus, io::Recording& recording,
               calib::CalibrationInput& input) {
  if (files.ignore_imu) return;
  const auto leave_out = [&](const char* why, const std::string& advice) {
    recording.findings.push_back({rules::kImuNotUsed, Severity::kWarn,
                                  fmt::format("{}, so the cameras were calibrated alone.", why),
                                  advice});
  };
  if (recording.imus.empty()) {
    if (describes_first_imu(files))
      leave_out("The recording has no IMU samples",
                "For a camera-IMU calibration, record the IMU too, or give its table with " +
                    setting("imu-data") + ".");
    return;
  }
  if (!std::ranges::all_of(recording.cameras, &io::CameraStream::timed)) {
    leave_out("The images have no time stamps",
              "List each camera's images with their stamps in its data.csv.");
    return;
  }
  if (imus.size() > recording.imus.size())
    throw Error(files.imus.back(),
                fmt::format("the recording has only {} IMUs for {} files", recording.imus.size(),
                            imus.size()),
                "Give one file for each IMU, in their order");
  imus.resize(recording.imus.size());
  for (std::size_t i = 0; i < imus.size(); ++i) {
    io::ImuStream& stream = recording.imus[i];
    // The first IMU keeps the name and the topic of its file.
    if (i > 0) imus[i].name = stream.name;
    if (i > 0 || !describes_first_imu(files)) imus[i].topic = stream.topic;
    if (!stream.accel_topic.empty() && imus[i].topic == stream.topic) {
      recording.findings.push_back(
          {rules::kHalfImuTopic, Severity::kWarn,
           fmt::format("The files name {} as {}'s topic, though it holds the gyroscope alone.",
                       stream.topic, imus[i].name),
           "Boresight joins the two halves, but your estimator will not. Publish both in one "
           "topic, and name that one in its files."});
    }
    correct_samples(stream, imus[i].intrinsics, recording.findings);
    input.imus.push_back({imus[i], std::move(stream.samples), stream.accel_independence});
  }
}

/// A calibration can do without them, so a table that cannot be read is only a finding.
std::map<Stamp, double> recorded_exposures(const io::CameraStream& camera, Findings& findings) {
  const std::filesystem::path table = io::exposure_table_of(camera);
  std::map<Stamp, double> by_stamp;
  try {
    const std::vector<double> exposures =
        table.empty() ? camera.exposures : io::read_exposures(table, camera, findings);
    for (std::size_t i = 0; i < exposures.size(); ++i) {
      if (exposures[i] > 0) by_stamp[camera.stamps[i]] = exposures[i];
    }
  } catch (const Error& error) {
    findings.push_back({rules::kExposuresNotUsed, Severity::kInfo,
                        fmt::format("{} was not used: {}.", table.string(), error.cause()),
                        error.remedy() + '.'});
  }
  return by_stamp;
}

/// A topic's name holds no dot, so a misspelt table is reported as a missing file.
bool is_topic(const std::filesystem::path& poses) {
  return !poses.empty() && !io::is_present(poses) && !poses.has_extension();
}

PoseTrack marker_poses(const ObservationFiles& files, bool has_board, io::Recording& recording) {
  if (!has_board)
    throw Error(files.poses, "poses are placed only against a board, and none is used",
                "Record a board, or leave out " + setting("poses"));
  if (!is_topic(files.poses))
    return io::read_marker_poses(files.poses, recording.cameras.front(), recording.findings);
  const auto is_named = [&](const io::TopicCount& topic) {
    return io::same_topic(topic.name, files.poses.native()) && topic.is_usable_kind;
  };
  if (!recording.truth || std::ranges::none_of(recording.topics, is_named))
    throw Error(files.poses, "it is neither a file nor a topic of poses",
                "Check the path; 'boresight inspect' lists a bag's topics");
  erase_findings(recording.findings, rules::kTruthFromTopic);
  return std::move(*recording.truth);
}

}  // namespace

std::vector<std::filesystem::path> ObservationFiles::all() const {
  std::vector<std::filesystem::path> paths = selection.files_with(inputs);
  paths.insert(paths.end(), {target.empty() ? own_target_file(inputs) : target, known_file, poses});
  paths.insert(paths.end(), imus.begin(), imus.end());
  return paths;
}

Observations read_observations(const ObservationFiles& files, Stopwatch& stopwatch,
                               const Progress& progress) {
  Observations result;
  std::optional<io::Target> target;
  if (!files.target.empty()) target = io::read_target(files.target);
  io::RecordingOptions options{
      .selection = files.selection, .read_imus = !files.ignore_imu, .progress = progress};
  if (files.known) prefer_topics_of(*files.known, options);
  const std::vector<Imu> imus = described_imus(files);
  if (describes_first_imu(files)) options.known_imu_topic = imus.front().topic;
  options.read_truth = is_topic(files.poses);
  if (options.read_truth) options.selection.topics.push_back(files.poses);
  io::Recording& recording = result.recording = io::open_recording(files.inputs, options);
  if (files.known) require_same_cameras(*files.known, recording, files.known_file);
  if (files.known) append(recording.findings, diagnose_camera_order(*files.known, recording));
  result.timing = stamped_streams(recording);
  take_imus(files, imus, recording, result.input);
  stopwatch.lap("read");

  require_a_camera(recording);
  if (files.no_board) {
    recording.findings.push_back(
        {rules::kSceneUsed, Severity::kInfo, "The scene alone was used, as asked.",
         "A board in view counts as part of the scene, so it must stand still."});
  } else if (!target) {
    target = choose_target(recording, own_target_file(files.inputs), files.detection,
                           recording.findings, progress);
  }
  result.has_board = target.has_value();
  if (!files.poses.empty()) result.input.poses = marker_poses(files, result.has_board, recording);
  RecordingCorners corners{std::vector<std::vector<View>>(recording.cameras.size()),
                           recording.findings};
  if (target) {
    result.input.board = target->board;
    result.input.board_has_size = target->has_size;
    corners = naming_stabilisation(recording.findings, [&] {
      return find_corners(recording, target->board, progress, files.detection);
    });
  } else {
    for (const io::CameraStream& camera : recording.cameras) require_trackable(camera, "a scene");
  }
  result.findings = std::move(corners.findings);
  for (std::size_t i = 0; i < corners.views.size(); ++i) {
    const io::CameraStream& stream = recording.cameras[i];
    const std::string& name = files.known ? files.known->cameras[i].name : stream.name;
    if (stream.lists_every_frame()) {
      append(result.findings,
             calib::diagnose_camera_timing(name, calib::find_timing(stream.stamps)));
    }
    result.input.cameras.push_back({name, stream.topic, stream.size, stream.stamps.size(),
                                    std::move(corners.views[i]),
                                    recorded_exposures(stream, result.findings), stream.readout});
  }
  stopwatch.lap("detect");
  return result;
}

void refuse_if_stabilised(const Findings& findings) {
  const auto stated = std::ranges::find(findings, rules::kStabilised, &Finding::rule);
  if (stated == findings.end()) return;
  const auto as_clause = [](const std::string& text) { return text.substr(0, text.size() - 1); };
  throw Error(fmt::format("[{}]", stated->code()), as_clause(stated->message),
              as_clause(stated->advice));
}

std::string board_text(const Observations& seen, const calib::CalibrationResult& result) {
  if (!seen.has_board) return "None: the scene was used";
  if (!result.measured_board) return targets::describe(seen.input.board);
  return result.calibration.rig.is_metric
             ? targets::describe(*result.measured_board) + ", as measured"
             : targets::board_traits(*result.measured_board).type + ", of unknown size";
}

}  // namespace boresight::jobs
