#include "jobs/vio.h"

#include "cli/calibration_text.h"
#include "cli/command.h"
#include "report/odometry_text.h"

namespace boresight::cli {
namespace {

class VioCommand : public Command {
 public:
  void declare(Options& options) override {
    std::vector<std::string> names;
    for (const Estimator& estimator : estimators()) names.emplace_back(estimator.name);
    options.add("CALIB", "", job_.calibration, "The calibration to test").required();
    options.recording(job_.inputs, job_.selection);
    options.add("--imu", "IMU.yaml", job_.imu,
                "The IMU's noise, if the calibration has none or another");
    options.add("--estimator", "E", job_.estimator, "The estimator").one_of(names);
    options.add("--cameras", "NAME", job_.cameras, "Use only these cameras");
    options.add("--truth", "FILE", job_.truth,
                "The IMU's true trajectory, in place of any in the recording");
    options.output(job_.output);
  }

  Verdict run(Console& console) override {
    const VioResult result = run_vio(job_, console.progress());
    console.print(odometry_text(result.validation));
    if (!result.validation.changes.empty()) {
      console.print("Left free, the calibration moves by:" +
                    change_text(result.validation.changes, result.validation.given.rig));
    }
    return console.conclude(result.outcome);
  }

 private:
  VioJob job_;
};

}  // namespace

extern const CommandEntry kVioCommand{
    "vio", "Run odometry on a calibration, and say whether it holds",
    "Examples:\n"
    "  On any recording of the rig; no board is needed:\n"
    "    boresight vio out/calibration.yaml recording -o check\n"
    "  One camera of a Kalibr calibration:\n"
    "    boresight vio camchain.yaml recording --imu imu.yaml --cameras cam0 -o check",
    make_command<VioCommand>};

}  // namespace boresight::cli
