#include "jobs/calibrate.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "calib/calibrate.h"
#include "io/calibrations/calibration_file.h"
#include "io/calibrations/kalibr_imu.h"
#include "io/target_file.h"
#include "jobs/calibration_summary.h"
#include "jobs/corners.h"
#include "jobs/refit.h"
#include "jobs/rig_match.h"
#include "report/calibration_report.h"

namespace boresight {
namespace {

/// Moves the IMU's samples into the input if they can be used, and says why if not.
void take_imu(const CalibrateJob& job, Recording& recording, CalibrationInput& input) {
  if (job.ignore_imu) return;
  if (!job.imu.empty()) input.imu = read_kalibr_imu(job.imu);
  const auto leave_out = [&](const char* why, const char* advice) {
    recording.findings.push_back({"imu-not-used", Severity::kWarn,
                                  fmt::format("{}, so the cameras were calibrated alone.", why),
                                  advice});
  };
  if (recording.imus.empty()) {
    if (!job.imu.empty())
      leave_out("The recording has no IMU samples",
                "For a camera-IMU calibration, put them in imu0/data.csv beside the cameras.");
    return;
  }
  if (!std::ranges::all_of(recording.cameras, &CameraStream::timed)) {
    leave_out("The images have no time stamps",
              "List each camera's images with their stamps in its data.csv.");
    return;
  }
  ImuStream& stream = recording.imus.front();
  if (recording.imus.size() > 1) {
    recording.findings.push_back(
        {"imu-not-used", Severity::kInfo,
         fmt::format("Of {} IMUs, only {} was calibrated.", recording.imus.size(), stream.origin),
         "Calibrate each other IMU in a run of its own."});
  }
  if (job.imu.empty()) input.imu.topic = stream.topic;
  input.imu_samples = std::move(stream.samples);
}

ReportContext report_context(const CalibrateJob& job, const Board& board) {
  ReportContext context{{job.inputs.begin(), job.inputs.end()}, describe(board)};
  if (!job.input_label.empty()) context.inputs = {job.input_label};
  if (!job.known_cameras.empty()) context.facts.push_back({"Cameras fixed to", job.known_cameras});
  return context;
}

}  // namespace

std::vector<std::string> calibrate_file_names() {
  return {"calibration.yaml", "camchain.yaml", "imu.yaml", "report.html", kSummaryFile};
}

CalibrationResult calibrate_into(const OutputFolder& output, const CalibrateJob& job,
                                 Stopwatch& stopwatch, const Progress& progress) {
  CalibrationInput input{read_board(job.target)};
  Recording recording = open_recording(job.inputs, {.read_imus = !job.ignore_imu});
  CalibrationOptions options{.models = job.models, .board_shape = job.board_shape};
  if (!job.known_cameras.empty()) {
    options.known_cameras = read_calibration(job.known_cameras).rig;
    require_same_cameras(*options.known_cameras, recording, job.known_cameras);
  }
  take_imu(job, recording, input);
  stopwatch.lap("read");

  RecordingCorners corners = find_corners(recording, input.board, progress);
  for (CameraCorners& camera : corners.cameras) {
    input.cameras.push_back(
        {camera.name, camera.topic, camera.size, camera.frames, std::move(camera.views)});
  }
  stopwatch.lap("detect");

  CalibrationResult result = calibrate(input, options, progress);
  append(result.findings, corners.findings);
  stopwatch.lap("solve");

  progress.update("Writing", 0);
  output.write(calibration_files(result.calibration, "boresight"));
  output.write(calibration_files(refit_for_kalibr(result.calibration, result.findings), "kalibr"));
  output.write("report.html", calibration_report(result, report_context(job, input.board)));
  stopwatch.lap("write");
  return result;
}

CalibrateResult run_calibrate(const CalibrateJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  std::vector<std::filesystem::path> inputs = job.inputs;
  inputs.insert(inputs.end(), {job.target, job.imu, job.known_cameras});
  OutputFolder output(job.output, inputs, calibrate_file_names());
  CalibrateResult result{calibrate_into(output, job, stopwatch, progress)};
  result.outcome = finish_job(output, result.calibration.findings,
                              calibration_details(result.calibration), stopwatch, progress);
  return result;
}

}  // namespace boresight
