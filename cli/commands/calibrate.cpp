#include "jobs/calibrate.h"

#include "cli/shared/calibration_text.h"
#include "cli/shared/command.h"
#include "io/calibrations/calibration_file.h"

namespace boresight::cli {
namespace {

Run declare_calibrate(Options& options) {
  auto& job = options.variable<jobs::CalibrateJob>();
  job.imus.resize(1);
  const std::vector<std::string_view> models = Lens::models();
  options.recording(job.inputs, job.selection);
  options.optional_targets(job.targets, job.no_board);
  options
      .add("--imu", "IMU.yaml", options.variable<std::filesystem::path>(),
           "The IMU's noise, as Kalibr takes it; measured from the recording if absent")
      .store = [&](const std::string& text) {
    if (text.empty()) throw UsageError("a path");
    job.imus.front() = text;
  };
  options
      .add("--models", "MODEL", job.models,
           "A lens model for each camera, or one for all; chosen from the data if absent")
      .one_of({models.begin(), models.end()});
  options.add("--cams", "CALIB", job.known_cameras,
              "Keep the lenses and relative poses of this calibration");
  options
      .add("--board-shape", "HOW", options.variable<std::string>("auto"),
           "Whether to estimate the board's bend and print errors; auto does if the data show "
           "them")
      .one_of({"auto", "perfect", "estimate"})
      .store = [&](const std::string& text) {
    using enum calib::BoardShapeChoice;
    job.choices.board_shape = text == "perfect"    ? kPerfect
                              : text == "estimate" ? kEstimated
                                                   : kAuto;
  };
  options.whole_robot(job.robot, job.further);
  options.choice("--scene", job.choices.scene,
                 "Try the scene beside the board, for the rim of the images");
  options.choice("--rolling-shutter", job.choices.rolling_shutter,
                 "Estimate each camera's line delay");
  options.choice("--pupil-shift", job.choices.pupil_shift, "Let a wide lens's entrance pupil move");
  options.imu_models(job.choices.imu_models);
  options.add("--more-imus", "IMU.yaml", job.imus, "As --imu, for the IMUs after the first");
  options.choice("--clock-drift", job.choices.clock_drift, "Estimate how each time shift changes");
  options.choice("--clock-refit", job.choices.clock_refit, "Put an IMU's stamps on an even clock");
  options.detection(job.detection);
  options
      .add("--drop", "CAM:FRAME", options.variable<std::vector<std::string>>(),
           "Leave out these frames, numbered from 1: cam0:17")
      .store = [&](const std::string& text) {
    const std::optional<jobs::FrameName> frame = jobs::FrameName::parse(text);
    if (!frame) throw UsageError("a camera and a frame's number, as in cam0:17");
    job.dropped.push_back(*frame);
  };
  options.flag("--no-imu", job.ignore_imu,
               "Calibrate the cameras alone, whatever the recording holds");
  options
      .add("--export", "FORMAT", job.exports,
           "Also write these formats, each into a folder of its name")
      .one_of(io::export_format_choices());
  options.output(job.output);
  options.forbid([&] { return job.no_board && !job.targets.empty() && job.further.empty(); },
                 "--target cannot go with --no-board");
  options.forbid([&] { return !job.models.empty() && !job.known_cameras.empty(); },
                 "--cams fixes the lenses, so --models cannot go with it");
  options.forbid([&] { return job.ignore_imu && !job.imus.front().empty(); },
                 "--imu cannot go with --no-imu");

  return [&](Console& console) {
    const jobs::CalibrateResult result = jobs::run_calibrate(job, console.progress());
    console.print(calibration_text(result.calibration));
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kCalibrateCommand{
    "calibrate", "Calibrate lenses, rig and camera-IMU from a board or an ordinary scene",
    "Examples:\n"
    "  Cameras and IMU, with no guess of anything:\n"
    "    boresight calibrate recording --target target.yaml --imu imu.yaml -o out\n"
    "  The same with no board, from a walk through a room:\n"
    "    boresight calibrate recording -o out\n"
    "  A stereo pair from two folders of images, with a given lens model:\n"
    "    boresight calibrate left right --target target.yaml --models pinhole-radtan -o out\n"
    "  A camera on a robot's arm, with the flange's pose for each image:\n"
    "    boresight calibrate images --target target.yaml --poses poses -o out\n"
    "  Cameras with no view in common, among several boards:\n"
    "    boresight calibrate recording --target target0.yaml --target target1.yaml -o out\n"
    "  A brisk recording for the IMU, and stills for the lenses:\n"
    "    boresight calibrate run.bag --with stills --target target.yaml -o out\n"
    "  A ground robot, with its wheels and the heights that it cannot show:\n"
    "    boresight calibrate run.bag --odometry /odom --heights cam0=0.40 imu0=0.33 -o out\n"
    "  Only the IMU's pose and time shift, for cameras calibrated before:\n"
    "    boresight calibrate recording --target target.yaml --cams camchain.yaml -o out",
    declare_calibrate};

}  // namespace boresight::cli
