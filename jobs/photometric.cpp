#include "jobs/photometric.h"

#include <fmt/format.h>

#include <atomic>
#include <cmath>
#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <span>

#include "core/error.h"
#include "io/calibrations/calibration_file.h"
#include "io/images/direct_odometry.h"
#include "io/recordings/frame_tables.h"
#include "io/recordings/image_cursor.h"
#include "math/parallel/loops.h"
#include "report/pages/photometric_report.h"
#include "targets/detector.h"

namespace boresight::jobs {
namespace {

calib::PhotometricAnalysis survey_camera(const Camera& camera, const io::CameraStream& stream,
                                         const std::optional<targets::Board>& board,
                                         std::span<const double> exposures,
                                         const std::function<void()>& on_frame) {
  constexpr std::size_t kMostBoardViews = 400;
  const std::size_t stride = 1 + stream.stamps.size() / kMostBoardViews;
  calib::PhotometricSurvey survey(camera, board);
  std::optional<targets::Detector> detector;
  if (board) detector.emplace(*board);
  io::ImageCursor cursor(stream);
  for (std::size_t frame = 0; frame < stream.stamps.size(); ++frame) {
    on_frame();
    const cv::Mat image = cursor.read(frame);
    if (!image.empty())
      survey.add(stream.stamps[frame], image, exposures.empty() ? 0 : exposures[frame],
                 detector && frame % stride == 0 ? detector->detect(image).corners
                                                 : std::vector<Corner>());
  }
  if (cursor.skipped().size() == stream.stamps.size())
    throw Error(stream.origin, "none of its images can be read",
                "Check the recording with 'boresight inspect'");
  calib::PhotometricAnalysis analysis = survey.finish(stream.timed && !stream.is_thinned);
  if (const auto finding = io::report_skipped_images(stream, cursor.skipped()))
    analysis.findings.push_back(*finding);
  return analysis;
}

Json photometric_details(const Camera& camera, const calib::PhotometricAnalysis& analysis) {
  const FixedPattern& pattern = analysis.pattern.pattern;
  Json details{{"name", camera.name},
               {"frames", analysis.frames.size()},
               {"column_noise", pattern.column_sigma},
               {"row_noise", pattern.row_sigma},
               {"bad_pixels", pattern.bad_pixels.size()},
               {"pauses", Json::array()}};
  for (const calib::Pause& pause : analysis.pauses)
    details["pauses"].push_back(
        {{"kind", pause.kind_name()}, {"start_s", pause.start}, {"duration_s", pause.seconds}});
  if (const auto& own = analysis.vignette)
    details["vignette"] = {{"views", own->views},
                           {"step_px", own->vignette.step_px},
                           {"seen_px", own->vignette.seen_px},
                           {"gains", own->vignette.gains},
                           {"sigmas", own->sigmas}};
  if (const auto& own = analysis.response)
    details["response"] = {{"exposures", own->exposures},
                           {"scatter", own->scatter},
                           {"lowest", own->lowest},
                           {"highest", own->highest}};
  if (const auto& own = analysis.noise)
    details.update({{"read_noise", own->noise.read},
                    {"shot_gain", own->is_split ? own->noise.gain : NAN},
                    {"still_pairs", own->pairs}});
  return details;
}

}  // namespace

PhotometricResult run_photometric(const PhotometricJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  std::vector<std::filesystem::path> inputs = job.files.all();
  inputs.insert(inputs.end(), job.exposures.begin(), job.exposures.end());
  io::OutputFolder output(job.output, inputs,
                          {"calibration.yaml", "cam0", "report.html", kSummaryFile});
  CalibratedInput opened = read_calibrated_input(job.files, progress);
  const std::vector<io::CameraStream>& streams = opened.recording.cameras;
  if (job.exposures.size() > 1 && job.exposures.size() != streams.size())
    throw Error("",
                fmt::format("{} tables of exposures were given for {} cameras",
                            job.exposures.size(), streams.size()),
                "Give one for all, or one for each camera");
  std::vector<std::vector<double>> exposures(streams.size());
  double frames = 0;
  for (std::size_t i = 0; i < streams.size(); ++i) {
    const std::filesystem::path table = job.exposures.empty()
                                            ? io::exposure_table_of(streams[i])
                                            : job.exposures[i % job.exposures.size()];
    if (!table.empty()) exposures[i] = io::read_exposures(table, streams[i], opened.findings);
    frames += static_cast<double>(streams[i].stamps.size());
  }
  stopwatch.lap("read");

  PhotometricResult result{opened.calibration,
                           std::vector<calib::PhotometricAnalysis>(streams.size())};
  Rig& rig = result.calibration.rig;
  std::atomic<int> done = 0;
  parallel_for(streams.size(), [&](std::size_t i) {
    result.cameras[i] = survey_camera(rig.cameras[i], streams[i], opened.board, exposures[i], [&] {
      progress.update("Measuring the images", done++ / frames);
    });
  });
  stopwatch.lap("measure");

  Findings findings;
  Json details;
  for (std::size_t i = 0; i < streams.size(); ++i) {
    Camera& camera = rig.cameras[i];
    camera.photometry = result.cameras[i].photometry;
    for (const io::NamedFile& file : io::direct_odometry_files(camera.photometry, camera.size))
      output.write(fmt::format("cam{}/{}", i, file.name), file.content);
    append(findings, result.cameras[i].findings);
    details["cameras"].push_back(photometric_details(camera, result.cameras[i]));
  }
  append(findings, opened.findings);
  output.write(io::calibration_files(result.calibration, "boresight"));
  const report::ReportContext context{{job.files.inputs.begin(), job.files.inputs.end()},
                                      opened.board ? targets::describe(*opened.board) : "",
                                      {{"Calibration", job.files.calibration}}};
  output.write("report.html", report::photometric_report(rig, result.cameras, findings, context));
  result.outcome = finish_job(output, findings, details, stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
