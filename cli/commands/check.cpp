#include "jobs/check.h"

#include <fmt/format.h>

#include <algorithm>

#include "cli/shared/calibration_text.h"
#include "cli/shared/command.h"
#include "report/pages/comparison_report.h"

namespace boresight::cli {
namespace {

Run declare_check(Options& options) {
  auto& job = options.variable<jobs::CheckJob>();
  options.add("CALIB", "", job.calibration, "The calibration to check").required();
  options.recording(job.inputs, job.selection);
  options.optional_targets(job.targets, job.no_board);
  options.add("--imu", "IMU.yaml", job.imu, "The IMU's stated noise, to be checked too");
  options.whole_robot(job.robot, job.further);
  options.add("--limits", "FILE", job.limits_file,
              "Limits as YAML, such as 'max_rotation_deg: 0.2'; the flags below override it");
  for (std::size_t i = 0; i < jobs::kLimitKeys.size(); ++i) {
    const std::string help =
        i + 1 < jobs::kLimitKeys.size()
            ? fmt::format("Fail if the {} moves more ({:g})",
                          name_of(static_cast<Quantity>(i)).words, kCheckLimits.fail[i])
            : "Fail if the corners miss by more (1, and more for large images)";
    std::string flag = fmt::format("--{}", jobs::kLimitKeys[i]);
    std::ranges::replace(flag, '_', '-');
    options.add(flag, "X", job.limits[i], help).within(1e-6, 1e6);
  }
  options.output(job.output).is_required = false;
  options.forbid([&] { return job.no_board && !job.targets.empty(); },
                 "--target cannot go with --no-board");

  return [&](Console& console) {
    const jobs::CheckJobResult result = jobs::run_check(job, console.progress());
    const calib::CheckResult& check = result.check;
    const Rig& rig = check.frozen.calibration.rig;
    for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
      console.print(rig.cameras[i].name + ": " + report::check_error_text(check, i));
    }
    console.print("A refit would move:" + change_text(check.changes));
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kCheckCommand{
    "check", "Test whether a calibration still fits its rig, on a board or on any log",
    "Examples:\n"
    "  As a gate, which exits with 3 if the rig has changed:\n"
    "    boresight check calibration.yaml recording --target target.yaml && deploy\n"
    "  On an ordinary log, with no board:\n"
    "    boresight check calibration.yaml run.bag\n"
    "  With a tighter limit, and a report:\n"
    "    boresight check camchain.yaml recording --target target.yaml --max-rotation-deg 0.1 -o "
    "out",
    declare_check};

}  // namespace boresight::cli
