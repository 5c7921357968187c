#include "jobs/demo.h"

#include <nlohmann/json.hpp>

#include "jobs/simulate.h"
#include "jobs/steps/calibration_summary.h"
#include "jobs/steps/odometry_summary.h"
#include "jobs/vio.h"

namespace boresight::jobs {

DemoResult run_demo(const DemoJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  std::vector<std::string> planned = calibrate_file_names();
  planned.insert(planned.end(), {"mav0", "truth", "walk", "no-board", "trajectory.txt",
                                 "trajectory-covariance.txt", "vio-report.html"});
  io::OutputFolder output(job.output, {}, planned);
  DemoResult result{
      simulate_into(output, {.seconds = 20, .frame_rate_hz = 10, .seed = job.seed}, progress).rig};
  stopwatch.lap("simulate");

  const CalibrateJob calibration{.inputs = {output.staged("mav0")},
                                 .targets = {output.staged("truth/target.yaml")},
                                 .imus = {output.staged("truth/imu.yaml")},
                                 .input_label = "A simulated stereo rig before a board"};
  result.calibration = calibrate_into(output, calibration, stopwatch, progress).calibration;

  io::OutputFolder walk(output.staged("walk"), {});
  simulate_into(
      walk,
      {.data = SimulatedData::kRoomImages, .seconds = 16, .frame_rate_hz = 10, .seed = job.seed},
      progress);
  walk.commit();
  stopwatch.lap("simulate");
  const VioJob odometry{.calibration = output.staged("calibration.yaml"),
                        .inputs = {walk.path()},
                        .input_label = "A simulated walk through a room"};
  result.validation =
      validate_into(output, odometry, "vio-report.html", stopwatch, progress).front();

  io::OutputFolder no_board(output.staged("no-board"), {});
  result.without_board =
      calibrate_into(
          no_board,
          {.inputs = odometry.inputs, .no_board = true, .input_label = odometry.input_label},
          stopwatch, progress)
          .calibration;
  no_board.commit();

  Findings findings = result.calibration.findings;
  append(findings, result.validation.findings);
  Json details = calibration_details(result.calibration);
  details["no_board"] = calibration_details(result.without_board);
  details["no_board"]["verdict"] = to_string(verdict_of(result.without_board.findings));
  details["vio"] = validation_details(result.validation);
  if (result.validation.errors) details["ate_m"] = result.validation.errors->position_rmse;
  result.outcome = finish_job(output, findings, details, stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
