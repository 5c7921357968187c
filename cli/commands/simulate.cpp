#include "jobs/simulate.h"

#include <fmt/format.h>

#include "cli/shared/command.h"

namespace boresight::cli {
namespace {

Run declare_simulate(Options& options) {
  auto& job = options.variable<jobs::SimulateJob>();
  auto& data_name = options.variable<std::optional<std::string>>();
  options
      .add("--data", "KIND", data_name,
           "Images of a board or a room, a board's corners, or feature tracks; a board unless "
           "there is a trajectory, and then tracks")
      .one_of({"board", "room", "corners", "tracks"});
  options.add("--rig", "RIG", job.rig, "mono, stereo, fisheye, or a calibration file");
  options.add("--imu", "IMU.yaml", job.imu, "The IMU's noise and rate");
  options.add("--target", "FILE", job.target, "The board; a 6 x 6 AprilGrid if absent");
  options.add("--trajectory", "FILE", job.trajectory,
              "The IMU's path through a room, with z up; a walk is made up if absent");
  options.add("--seconds", "S", job.seconds, "How long; 30, or all of the trajectory")
      .within(1, 36000);
  options.add("--rate", "HZ", job.frame_rate_hz, "Frames a second").within(0.1, 1000);
  options.add("--noise", "PX", job.noise_px, "Sigma of corners (0.1) or tracks (0.5)")
      .within(0, 100);
  options.add("--features", "N", job.features, "Tracks in each frame").within(1, 2000);
  options.add("--seed", "N", job.seed, "Another number gives another motion and noise");
  options.output(job.output);

  return [&](Console& console) {
    const std::string data = data_name.value_or(job.trajectory.empty() ? "board" : "tracks");
    const bool has_board = data == "board" || data == "corners";
    if (has_board && !job.trajectory.empty())
      throw UsageError("--trajectory goes with --data room or tracks");
    if (!has_board && !job.target.empty())
      throw UsageError("--target goes with --data board or corners");
    if (data == "corners") job.data = jobs::SimulatedData::kBoardCorners;
    if (data == "room") job.data = jobs::SimulatedData::kRoomImages;
    if (data == "tracks") job.data = jobs::SimulatedData::kTracks;
    const jobs::SimulateResult result = jobs::run_simulate(job, console.progress());
    console.print(fmt::format("{} frames from each camera, and {} IMU samples",
                              result.recording.frames, result.recording.imu_samples));
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kSimulateCommand{
    "simulate", "Make a recording whose truth is known",
    "Examples:\n"
    "  A stereo rig waved before a board, and its calibration:\n"
    "    boresight simulate -o sim\n"
    "    boresight calibrate sim --target sim/truth/target.yaml -o out\n"
    "  Your rig along a given path, and odometry on it:\n"
    "    boresight simulate --rig camchain.yaml --trajectory path.txt -o sim\n"
    "    boresight vio camchain.yaml sim -o out",
    declare_simulate};

}  // namespace boresight::cli
