#include "jobs/steps/observations.h"

#include <fmt/format.h>

#include <algorithm>

#include "calib/characterise/timing/stream_timing.h"
#include "core/catalogue/calibration.h"
#include "core/catalogue/causes.h"
#include "core/catalogue/formats.h"
#include "core/catalogue/recordings.h"
#include "core/catalogue/scene.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/base/strings.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/selecting.h"
#include "io/target_file.h"
#include "jobs/steps/corners.h"
#include "jobs/steps/further_recordings.h"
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

void take_robot(const RobotInputs& robot, std::span<const std::filesystem::path> inputs,
                const io::RecordingOptions& options, Observations& seen) {
  if (!robot.poses.empty() && !seen.has_board)
    throw Error(robot.poses, "poses are placed only against a board, and none is used",
                "Record a board, or leave out " + setting("poses"));
  if (!robot.poses.empty())
    seen.input.poses = read_poses(robot.poses, false, inputs, options, seen.recording);
  if (!robot.odometry.empty())
    seen.input.odometry = read_poses(robot.odometry, true, inputs, options, seen.recording);
}

io::RecordingOptions recording_options(const ObservationFiles& files, const Rig* known,
                                       const Progress& progress) {
  io::RecordingOptions options{
      .selection = files.selection, .read_imus = !files.ignore_imu, .progress = progress};
  if (known) prefer_topics_of(*known, options);
  if (describes_first_imu(files)) options.known_imu_topic = described_imus(files).front().topic;
  return options;
}

/// Of the cameras' stamps, while the recording still has them all.
Findings timing_findings(const io::Recording& recording, const Rig* naming) {
  Findings findings;
  for (std::size_t i = 0; i < recording.cameras.size(); ++i) {
    const io::CameraStream& stream = recording.cameras[i];
    if (!stream.lists_every_frame()) continue;
    append(findings, calib::diagnose_camera_timing(naming ? naming->cameras[i].name : stream.name,
                                                   calib::find_timing(stream.stamps)));
  }
  return findings;
}

void take_corners(const std::optional<ChosenBoards>& chosen, const DetectionChoices& choices,
                  const Rig* naming, Observations& seen, const Progress& progress) {
  io::Recording& recording = seen.recording;
  RecordingCorners corners{std::vector<std::vector<View>>(recording.cameras.size()),
                           recording.findings};
  if (chosen) {
    seen.input.boards = chosen->boards;
    seen.input.board_has_size = chosen->has_size;
    corners = naming_stabilisation(recording.findings, [&] {
      return find_corners(recording, chosen->boards, progress, choices);
    });
  } else {
    for (const io::CameraStream& camera : recording.cameras) require_trackable(camera, "a scene");
  }
  seen.findings = std::move(corners.findings);
  for (std::size_t i = 0; i < corners.views.size(); ++i) {
    const io::CameraStream& stream = recording.cameras[i];
    const std::string& name = naming ? naming->cameras[i].name : stream.name;
    seen.input.cameras.push_back({name, stream.topic, stream.size, stream.stamps.size(),
                                  std::move(corners.views[i]),
                                  recorded_exposures(stream, seen.findings), stream.readout});
  }
}

/// The recording at `place`: 0 for the inputs, and then the further ones. Those take the topics of
/// `first` if they have them.
Observations observe_one(const ObservationFiles& files, std::size_t place,
                         const Observations* first, Stopwatch& stopwatch,
                         const Progress& progress) {
  const std::vector<std::filesystem::path> inputs =
      place == 0 ? files.inputs : std::vector{files.further[place - 1]};
  const std::vector<Imu> imus = described_imus(files);
  io::RecordingOptions options = recording_options(files, first ? nullptr : files.known, progress);
  if (first) {
    options.selection = {.side_by_side = files.selection.side_by_side};
    for (const io::CameraStream& camera : first->recording.cameras)
      options.known_topics.push_back(camera.topic);
    if (first->input.has_imu()) options.known_imu_topic = first->recording.imus.front().topic;
  } else {
    for (const std::filesystem::path& poses : {files.robot.poses, files.robot.odometry})
      ask_for_pose_topic(poses, options);
  }
  Observations seen{io::open_recording(inputs, options), {.name = inputs.front()}};
  io::Recording& recording = seen.recording;
  const Rig* const known = first ? nullptr : files.known;
  if (known) require_same_cameras(*known, recording, files.known_file);
  if (known) append(recording.findings, diagnose_camera_order(*known, recording));
  seen.timing = stamped_streams(recording);
  take_imus(files, imus, recording, seen.input);
  stopwatch.lap("read");

  require_a_camera(recording);
  std::optional<ChosenBoards> chosen;
  if (files.no_board && !first) {
    recording.findings.push_back(
        {rules::kSceneUsed, Severity::kInfo, "The scene alone was used, as asked.",
         "A board in view counts as part of the scene, so it must stand still."});
  } else if (seen.targets = targets_for(files, place, inputs, recording, progress);
             !seen.targets.empty()) {
    chosen = read_boards(seen.targets);
  } else {
    chosen = choose_target(recording, own_target_files(inputs), files.detection, recording.findings,
                           progress);
  }
  seen.has_board = chosen.has_value();
  if (!first) take_robot(files.robot, inputs, options, seen);
  const Findings timing = timing_findings(recording, known);
  if (chosen && !options.selection.rate_hz) io::thin_videos(recording);
  take_corners(chosen, files.detection, known, seen, progress);
  append(seen.findings, timing);
  stopwatch.lap("detect");
  return seen;
}

}  // namespace

std::vector<std::filesystem::path> ObservationFiles::all() const {
  std::vector<std::filesystem::path> paths = selection.files_with(inputs);
  paths.insert(paths.end(), {known_file, robot.poses, robot.odometry, robot.urdf});
  for (const auto& more : {targets.empty() ? own_target_files(inputs) : targets, imus, further})
    paths.insert(paths.end(), more.begin(), more.end());
  for (const std::filesystem::path& recording : further)
    std::ranges::move(own_target_files({&recording, 1}), std::back_inserter(paths));
  return paths;
}

Observations read_observations(const ObservationFiles& files, Stopwatch& stopwatch,
                               const Progress& progress) {
  // A fault in a small file should not wait for a large one to be read.
  for (const std::filesystem::path& target : files.targets) io::read_target(target);
  require_different_recordings(files.inputs, files.further);
  std::vector<Observations> all;
  all.reserve(1 + files.further.size());
  for (std::size_t place = 0; place <= files.further.size(); ++place)
    all.push_back(observe_one(files, place, place > 0 ? all.data() : nullptr, stopwatch, progress));
  const Findings unused = report_unused_targets(files, all);
  Observations seen = gather_recordings(std::move(all), files.known != nullptr);
  append(seen.findings, unused);
  seen.input.heights = read_heights(files.robot, seen.input);
  return seen;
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
  if (!result.measured_boards) return targets::describe(seen.input.boards);
  const targets::BoardSet& boards = *result.measured_boards;
  if (result.calibration.rig.is_metric) return targets::describe(boards) + ", as measured";
  return (boards.size() > 1 ? io::count_of(boards.size(), "board")
                            : targets::board_traits(boards.front()).type) +
         ", of unknown size";
}

}  // namespace boresight::jobs
