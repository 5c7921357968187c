#include "jobs/calibrate.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "calib/board_and_scene.h"
#include "calib/compare/known_cameras.h"
#include "calib/scene/selection.h"
#include "core/catalogue/formats.h"
#include "core/error.h"
#include "core/setting.h"
#include "io/calibrations/calibration_file.h"
#include "jobs/steps/calibration_summary.h"
#include "jobs/steps/export.h"
#include "jobs/steps/observations.h"
#include "jobs/steps/previews.h"
#include "jobs/steps/report_inputs.h"
#include "jobs/steps/rig_match.h"
#include "jobs/steps/target_choice.h"
#include "jobs/steps/tracking.h"
#include "report/pages/calibration_report.h"

namespace boresight::jobs {
namespace {

/// A format that cannot hold the result fails the job, but does not cost it the calibration.
std::vector<Export> write_exports(const io::OutputFolder& output, const Calibration& calibration,
                                  const std::vector<std::string>& formats, Findings& findings) {
  std::vector<Export> exports;
  for (const std::string& format : formats) {
    try {
      exports.emplace_back(export_calibration(calibration, format));
    } catch (const Error& error) {
      findings.push_back(
          {rules::kExportFailed, Severity::kFail,
           fmt::format("The format {} was not written. {}", format, error.what()),
           "The calibration itself was written, and boresight convert can read it."});
      continue;
    }
    exports.back().use_own_folder();
    output.write(exports.back().files);
    append(findings, exports.back().findings);
  }
  return exports;
}

ObservationFiles files_of(const CalibrateJob& job, const Rig* known) {
  return {job.inputs, job.selection,     job.targets,   job.no_board, job.imus,   job.ignore_imu,
          known,      job.known_cameras, job.detection, job.robot,    job.further};
}

bool may_add_scene(const Observations& seen, const calib::CalibrationOptions& options) {
  const auto is_video = [](const io::CameraStream& camera) {
    return camera.has_images() && camera.timed;
  };
  return !options.known_cameras && std::ranges::all_of(seen.recording.cameras, is_video) &&
         (options.choices.scene == Choice::kOn ||
          (options.choices.scene == Choice::kAuto && seen.input.further.empty()));
}

/// A few lively stretches fix the rim. The solver takes a view in 0.2 s, and with the board's
/// calibration the gyroscope leads the tracker over half of that.
std::vector<Stamp> stamps_for_scene(const Observations& seen) {
  constexpr Stamp kLongestStep = 110'000'000;
  const std::vector<Stamp> lively =
      calib::liveliest_stamps(seen.recording.cameras.front().stamps, seen.input.samples());
  std::vector<Stamp> kept;
  for (std::size_t i = 0; i < lively.size(); ++i) {
    if (kept.empty() || i + 1 == lively.size() || lively[i + 1] - kept.back() > kLongestStep)
      kept.push_back(lively[i]);
  }
  return kept;
}

calib::CalibrationResult with_scene(calib::CalibrationResult board, const Observations& seen,
                                    const calib::ModelChoices& choices, const Progress& progress) {
  const std::vector<Stamp> stamps = stamps_for_scene(seen);
  const std::vector<Camera>& known = board.calibration.rig.cameras;
  std::vector<io::CameraStream> cameras = seen.recording.cameras;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    // The frames exposed with the first camera's, so that features are matched between them.
    const Stamp later = to_nanoseconds(known.front().timeshift - known[i].timeshift);
    std::vector<std::size_t> frames;
    for (const Stamp stamp : stamps) frames.push_back(frame_near(cameras[i], stamp + later));
    frames.erase(std::unique(frames.begin(), frames.end()), frames.end());
    cameras[i].keep_frames(std::move(frames));
  }
  Findings said_before;
  std::vector<FeatureTracks> tracks =
      find_tracks(cameras, board.calibration.rig, seen.input.samples(), said_before, progress);
  return calib::join_scene(std::move(board), seen.input, std::move(tracks), choices, progress);
}

/// Takes the input for the solver, as a long recording's is too large to hold twice. It leaves the
/// boards, and if a scene may follow, the sensors without their views.
calib::CalibrationInput hand_over(calib::CalibrationInput& input, bool scene_may_follow) {
  calib::CalibrationInput taken = std::exchange(input, {input.boards});
  if (!scene_may_follow) return taken;
  input.imus = taken.imus;
  for (const calib::CameraObservations& camera : taken.cameras)
    input.cameras.push_back({camera.name, camera.topic, camera.size, camera.frames});
  return taken;
}

calib::CalibrationResult solve_observations(Observations& seen, const CalibrateJob& job,
                                            const calib::CalibrationOptions& options,
                                            Findings& findings, Stopwatch& stopwatch,
                                            const Progress& progress) {
  if (seen.has_board) {
    if (!job.dropped.empty()) drop_frames(seen.input.cameras, seen, job.dropped, findings);
    const bool may_add = may_add_scene(seen, options);
    calib::CalibrationResult result =
        calib::calibrate_and_test_known(hand_over(seen.input, may_add), options, progress);
    if (!may_add || (options.choices.scene == Choice::kAuto && !calib::scene_may_help(result)))
      return result;
    return with_scene(std::move(result), seen, options.choices, progress);
  }
  calib::SceneObservations scene =
      observe_scene(seen.recording.cameras, seen.input, options, findings, progress);
  if (!job.dropped.empty()) drop_frames(scene.tracks, seen, job.dropped, findings);
  stopwatch.lap("track");
  return calib::calibrate_on_scene(seen.input, scene, options, progress);
}

/// A target file that is in the folder already may hold a measured size, so it is replaced only if
/// it is an earlier one of these, and no input.
void write_measured_target(const io::OutputFolder& output, const CalibrateJob& job,
                           const calib::CalibrationResult& result) {
  const targets::BoardSet& boards = result.measured_boards.value();
  for (std::size_t i = 0; i < boards.size(); ++i) {
    const std::string name = numbered_file("target", i, boards.size(), ".yaml");
    const std::filesystem::path there = output.path() / name;
    const bool is_taken =
        io::is_present(there) && (!job.targets.empty() || !own_target_files(job.inputs).empty() ||
                                  !io::is_recognised_target_file(there));
    output.write(is_taken ? numbered_file("target-recognised", i, boards.size(), ".yaml") : name,
                 io::recognised_target_yaml({boards[i], result.calibration.rig.is_metric}));
  }
}

}  // namespace

std::vector<std::string> calibrate_file_names() {
  return {"calibration.yaml", "camchain.yaml", "imu.yaml", "report.html", kSummaryFile};
}

CalibrateResult calibrate_into(const io::OutputFolder& output, const CalibrateJob& job,
                               Stopwatch& stopwatch, const Progress& progress) {
  calib::CalibrationOptions options{.models = job.models, .choices = job.choices};
  Findings from_reading;
  if (!job.known_cameras.empty())
    options.known_cameras =
        read_calibration_for(job.known_cameras, job.inputs, job.selection, from_reading).rig;
  const Rig* const known = options.known_cameras ? &*options.known_cameras : nullptr;
  if (known && known->lacks_unit())
    throw Error(job.known_cameras, "its lengths have no unit, so its cameras cannot be kept",
                "Leave out " + setting("cams") + ", and calibrate them together with the rest");
  Observations seen =
      job.seen ? *job.seen : read_observations(files_of(job, known), stopwatch, progress);
  std::shared_ptr<const Observations> kept = job.seen;
  if (!kept && job.keeps_seen) kept = std::make_shared<const Observations>(seen);
  calib::CalibrationResult result = naming_stabilisation(seen.findings, [&] {
    return solve_observations(seen, job, options, from_reading, stopwatch, progress);
  });
  append(result.findings, seen.findings);
  append(result.findings, from_reading);
  stopwatch.lap("solve");

  progress.update("Writing", 0);
  output.write(io::calibration_files(result.calibration, "boresight"));
  output.write(
      io::calibration_files(refit_for_kalibr(result.calibration, result.findings), "kalibr"));
  if (result.measured_boards) write_measured_target(output, job, result);
  report::ReportContext context{{job.inputs.begin(), job.inputs.end()}, board_text(seen, result)};
  context.inputs.insert(context.inputs.end(), job.further.begin(), job.further.end());
  if (!job.input_label.empty()) context.inputs = {job.input_label};
  if (known)
    context.facts.push_back(
        {options.keeps_relative_poses() ? "Cameras fixed to" : "Lenses fixed to",
         job.known_cameras});
  output.write("report.html",
               report::calibration_report(result, context, report_pictures(seen.recording, result),
                                          seen.timing));
  stopwatch.lap("write");
  return {.calibration = std::move(result), .seen = kept};
}

CalibrateResult run_calibrate(const CalibrateJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  const std::vector<std::string> formats = checked_export_formats(job.exports, !job.ignore_imu);
  std::vector<std::string> planned = calibrate_file_names();
  planned.insert(planned.end(), formats.begin(), formats.end());
  io::OutputFolder output(job.output, files_of(job, nullptr).all(), planned);
  CalibrateResult result = calibrate_into(output, job, stopwatch, progress);
  Findings findings = result.calibration.findings;
  Json details = calibration_details(result.calibration);
  if (!formats.empty()) {
    details["exports"] =
        export_details(write_exports(output, result.calibration.calibration, formats, findings));
  }
  result.outcome = finish_job(output, findings, details, stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
