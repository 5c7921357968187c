#include "jobs/vio.h"

#include "cli/shared/calibration_text.h"
#include "cli/shared/command.h"
#include "report/odometry_text.h"

namespace boresight::cli {
namespace {

Run declare_vio(Options& options) {
  auto& job = options.variable<jobs::VioJob>();
  std::vector<std::string> names;
  for (const vio::Estimator& estimator : vio::estimators()) names.emplace_back(estimator.name);
  names.emplace_back(jobs::kAllEstimators);
  options.add("CALIB", "", job.calibration, "The calibration to test").required();
  options.recording(job.inputs, job.selection);
  options.add("--imu", "IMU.yaml", job.imu,
              "The IMU's noise, if the calibration has none or another");
  options
      .add("--estimator", "E", job.estimator,
           "The estimator (default: msckf, or window with --no-imu)")
      .one_of(names);
  options.flag("--loop-closure", job.close_loops,
               "Recognise places, measure the drift by them, and take it out");
  options.flag("--no-imu", job.no_imu, "Navigate on two or more cameras alone");
  options.add("--cameras", "NAME", job.cameras, "Use only these cameras");
  options.add("--truth", "FILE", job.truth,
              "The IMU's true trajectory, in place of any in the recording");
  options.add("--poses", "POSES", job.poses,
              "Poses of the calibration's marker, to serve as the truth: a table or a topic");
  options.output(job.output);
  options.forbid([&] { return !job.truth.empty() && !job.poses.empty(); },
                 "--truth cannot go with --poses");

  return [&](Console& console) {
    const jobs::VioResult result = jobs::run_vio(job, console.progress());
    const vio::Validation& first = result.runs.front();
    console.print(report::odometry_text(first));
    if (result.runs.size() > 1) console.print(report::estimator_text(result.runs));
    if (!first.refit.changes.empty()) {
      console.print("Refitted, the calibration moves by:" + change_text(first.refit.changes));
    }
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kVioCommand{
    "vio", "Run odometry on a calibration, and say whether it holds",
    "Examples:\n"
    "  On any recording of the rig; no board is needed:\n"
    "    boresight vio out/calibration.yaml recording -o check\n"
    "  Every estimator side by side, with loops closed:\n"
    "    boresight vio out/calibration.yaml recording --estimator all --loop-closure -o check\n"
    "  One camera of a Kalibr calibration:\n"
    "    boresight vio camchain.yaml recording --imu imu.yaml --cameras cam0 -o check",
    declare_vio};

}  // namespace boresight::cli
