#include "jobs/demo.h"

#include <fmt/format.h>

#include "cli/shared/command.h"
#include "math/lie/so3.h"
#include "report/odometry_text.h"

namespace boresight::cli {
namespace {

void print_beside_truth(Console& console, const calib::CalibrationResult& result,
                        const Rig& true_rig, std::size_t index) {
  const Calibration& calibration = result.calibration;
  const Camera& camera = calibration.rig.cameras[index];
  const Camera& truth = true_rig.cameras[index];
  const auto row = [&](const std::string& name, double estimate, double sigma, double true_value) {
    console.print(
        fmt::format("  {:<28}{:>10.3f} ±{:<8.3f}{:>10.3f}", name, estimate, sigma, true_value));
  };
  console.print(
      fmt::format("{:<30}{:>10}{:>20}",
                  fmt::format("{}, {:.3f} px RMS", camera.name, result.cameras[index].rms_px),
                  "estimate", "truth"));
  const VecX lens =
      calibration.covariance.sigmas(parameter_names::lens(index, camera.lens)).value();
  if (camera.lens.model() == truth.lens.model()) {
    for (int i = 0; i < 4; ++i) {
      row(fmt::format("{} (px)", camera.lens.parameter_names()[i]), camera.lens.parameters()[i],
          lens[i], truth.lens.parameters()[i]);
    }
  }
  const VecX pose = calibration.covariance.sigmas(parameter_names::pose(index)).value();
  for (int i = 0; i < 3; ++i) {
    row(fmt::format("T_cam_imu rotation {} (deg)", "xyz"[i]),
        to_degrees(so3::log(camera.T_cam_body.R)[i]), to_degrees(pose[i]),
        to_degrees(so3::log(truth.T_cam_body.R)[i]));
  }
  for (int i = 0; i < 3; ++i) {
    row(fmt::format("T_cam_imu {} (mm)", "xyz"[i]), 1e3 * camera.T_cam_body.t[i], 1e3 * pose[3 + i],
        1e3 * truth.T_cam_body.t[i]);
  }
  row("time shift (ms)", 1e3 * camera.timeshift,
      1e3 * calibration.covariance.sigmas(parameter_names::timeshift(index)).value()[0],
      1e3 * truth.timeshift);
}

Run declare_demo(Options& options) {
  auto& job = options.variable<jobs::DemoJob>();
  options.add("--seed", "N", job.seed, "Another number gives another motion and noise");
  options.output(job.output);

  return [&](Console& console) {
    const jobs::DemoResult result = jobs::run_demo(job, console.progress());
    for (std::size_t i = 0; i < result.truth.cameras.size(); ++i)
      print_beside_truth(console, result.calibration, result.truth, i);
    console.print(report::odometry_text(result.validation));
    console.print(fmt::format("\nWith no board, from that walk alone (verdict: {}):",
                              to_string(verdict_of(result.without_board.findings))));
    print_beside_truth(console, result.without_board, result.truth, 0);
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kDemoCommand{
    "demo", "Calibrate a simulated rig with a board and without, and navigate on it",
    "Examples:\n"
    "  Needs no data. Then open boresight-demo/report.html:\n"
    "    boresight demo",
    declare_demo};

}  // namespace boresight::cli
