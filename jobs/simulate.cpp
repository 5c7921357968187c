#include "jobs/simulate.h"

#include <atomic>
#include <nlohmann/json.hpp>
#include <opencv2/core/mat.hpp>

#include "core/error.h"
#include "io/calibrations/calibration_file.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/recordings/euroc_writer.h"
#include "io/target_file.h"
#include "io/trajectory_file.h"
#include "jobs/steps/export.h"
#include "math/parallel/loops.h"
#include "sim/board_recording.h"
#include "sim/board_scene.h"
#include "sim/example_rigs.h"
#include "sim/renderer.h"
#include "sim/room_scene.h"
#include "sim/spline_motion.h"
#include "sim/walk_recording.h"
#include "sim/walks.h"

namespace boresight::jobs {
namespace {

constexpr double kDefaultSeconds = 30;

Rig simulated_rig(const SimulateJob& job) {
  Rig rig = job.rig == "mono"      ? sim::example_rigs::mono()
            : job.rig == "stereo"  ? sim::example_rigs::stereo()
            : job.rig == "fisheye" ? sim::example_rigs::fisheye()
                                   : io::read_calibration(job.rig).rig;
  // Cameras alone get an IMU at the first of them.
  rig.imus.resize(1);
  // Only corners are simulated row by row.
  for (Camera& camera : rig.cameras)
    camera.line_delay *= job.data == SimulatedData::kBoardCorners ? 1 : 0;
  if (!job.imu.empty()) rig.imus.front() = io::read_kalibr_imu(job.imu);
  if (!rig.imus.front().noise) rig.imus.front().noise.emplace();
  return rig;
}

io::CameraStream simulated_stream(const Camera& camera, std::span<const StampedPose> frames) {
  io::CameraStream stream{.topic = camera.topic, .size = camera.size};
  for (const StampedPose& frame : frames) stream.stamps.push_back(frame.stamp);
  return stream;
}

/// Renders one camera's frames, given as T_world_cam, into mav0/camN of the output.
void write_rendered_images(const io::OutputFolder& output, std::size_t place, const Camera& camera,
                           std::span<const StampedPose> frames, const sim::Scene& scene,
                           sim::Random noise, const Progress& progress) {
  const sim::Renderer renderer(camera);
  const std::string stage = "Rendering " + camera.name;
  std::atomic<int> done = 0;
  parallel_for(frames.size(), [&](std::size_t i) {
    io::write_euroc_image(output, place, frames[i].stamp,
                          renderer.render(scene, frames[i].pose, noise.stream(i)));
    progress.update(stage, ++done / static_cast<double>(frames.size()));
  });
  io::write_euroc_image_list(output, place, simulated_stream(camera, frames));
}

void write_imu_and_path(const io::OutputFolder& output, const Rig& rig,
                        const sim::SimulatedImu& imu, const PoseTrack& truth) {
  io::write_euroc_imu(output, 0, {.topic = rig.imus.front().topic, .samples = imu.samples});
  output.write("truth/trajectory.txt", io::trajectory_text(truth));
}

SimulatedRecording simulate_board(const io::OutputFolder& output, const SimulateJob& job,
                                  const Rig& rig, const Progress& progress) {
  const targets::Board board = job.target.empty() ? targets::Board() : io::read_board(job.target);
  sim::BoardRecordingOptions options{.seed = static_cast<std::uint64_t>(job.seed),
                                     .motion = {job.seconds.value_or(kDefaultSeconds)},
                                     .frames = {{job.frame_rate_hz}}};
  options.corners.noise_px = job.noise_px.value_or(options.corners.noise_px);
  const sim::BoardRecording recording = sim::simulate_board_recording(rig, board, options);
  const sim::BoardScene scene(board, recording.T_world_board);
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    if (job.data == SimulatedData::kBoardImages) {
      write_rendered_images(output, i, rig.cameras[i], recording.cameras[i].frames, scene,
                            sim::Random(options.seed).stream(i), progress);
    } else {
      io::CameraStream stream = simulated_stream(rig.cameras[i], recording.cameras[i].frames);
      stream.views = recording.cameras[i].views;
      io::write_euroc_corners(output, i, stream);
    }
  }
  output.write("truth/target.yaml", io::board_yaml(board));
  write_imu_and_path(
      output, rig, recording.imu,
      sim::true_trajectory(*recording.motion, recording.start, recording.imu.samples));
  return {rig, recording.cameras.front().frames.size(), recording.imu.samples.size()};
}

PoseTrack path_to_follow(const SimulateJob& job, const Rig& rig) {
  if (job.trajectory.empty())
    return sim::walk_round_a_room(rig.cameras.front(), job.seconds.value_or(kDefaultSeconds),
                                  sim::Random(job.seed));
  Findings ignored;
  PoseTrack track = io::read_trajectory(job.trajectory, ignored);
  if (job.seconds) {
    const Stamp end =
        track.poses.front().stamp + to_nanoseconds(*job.seconds * (track.timed ? 1 : 10));
    std::erase_if(track.poses, [&](const StampedPose& at) { return at.stamp > end; });
  }
  return track;
}

SimulatedRecording simulate_room(const io::OutputFolder& output, const SimulateJob& job,
                                 const Rig& rig, const Progress& progress) {
  const sim::SplineMotion motion(path_to_follow(job, rig), job.trajectory);
  sim::WalkRecordingOptions options{
      static_cast<std::uint64_t>(job.seed), job.frame_rate_hz, {job.features}};
  options.tracks.noise_px = job.noise_px.value_or(options.tracks.noise_px);
  const sim::WalkRecording recording = sim::simulate_walk(rig, motion, motion.start(), options);
  const sim::RoomScene scene(recording.truth.poses, sim::Random(options.seed));
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    if (job.data == SimulatedData::kRoomImages) {
      write_rendered_images(output, i, rig.cameras[i], recording.frames[i], scene,
                            sim::Random(options.seed).stream(i), progress);
    } else {
      io::CameraStream stream = simulated_stream(rig.cameras[i], recording.frames[i]);
      stream.tracks = recording.tracks[i];
      io::write_euroc_tracks(output, i, stream);
    }
  }
  write_imu_and_path(output, rig, recording.imu, recording.truth);
  return {rig, recording.frames.front().size(), recording.imu.samples.size()};
}

}  // namespace

SimulatedRecording simulate_into(const io::OutputFolder& output, const SimulateJob& job,
                                 const Progress& progress) {
  const Rig rig = simulated_rig(job);
  Findings ignored;
  for (const auto& files : {io::calibration_files({rig}, "boresight"),
                            io::calibration_files(refit_for_kalibr({rig}, ignored), "kalibr")}) {
    for (const io::NamedFile& file : files) output.write("truth/" + file.name, file.content);
  }
  const bool has_board =
      job.data == SimulatedData::kBoardImages || job.data == SimulatedData::kBoardCorners;
  return has_board ? simulate_board(output, job, rig, progress)
                   : simulate_room(output, job, rig, progress);
}

SimulateResult run_simulate(const SimulateJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  const std::vector<std::filesystem::path> inputs{
      io::is_present(job.rig) && !io::is_folder(job.rig) ? job.rig : "", job.imu, job.target,
      job.trajectory};
  io::OutputFolder output(job.output, inputs, {"mav0", "truth", kSummaryFile});
  SimulateResult result{simulate_into(output, job, progress)};
  Json details{{"seed", job.seed}, {"imu_samples", result.recording.imu_samples}};
  for (const Camera& camera : result.recording.rig.cameras) {
    details["cameras"].push_back({{"name", camera.name},
                                  {"model", camera.lens.model()},
                                  {"frames", result.recording.frames}});
  }
  result.outcome = finish_job(output, {}, details, stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
