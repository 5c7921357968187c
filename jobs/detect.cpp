#include "jobs/detect.h"

#include <nlohmann/json.hpp>

#include "io/recordings/euroc_writer.h"
#include "jobs/steps/corners.h"
#include "jobs/steps/target_choice.h"

namespace boresight::jobs {

DetectResult run_detect(const DetectJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  std::vector<std::filesystem::path> inputs = job.selection.files_with(job.inputs);
  inputs.insert(inputs.end(), job.targets.begin(), job.targets.end());
  io::OutputFolder output(job.output, inputs, {"mav0", kSummaryFile});
  const targets::BoardSet boards = read_sized_boards(job.targets);
  io::Recording recording =
      io::open_recording(job.inputs, {.selection = job.selection, .progress = progress});
  stopwatch.lap("read");

  RecordingCorners corners = find_corners(recording, boards, progress, job.detection);
  stopwatch.lap("detect");

  DetectResult result;
  Json details;
  for (std::size_t i = 0; i < corners.views.size(); ++i) {
    progress.throw_if_cancelled();
    io::CameraStream& camera = recording.cameras[i];
    camera.views = std::move(corners.views[i]);
    DetectedCamera counts{camera.name, camera.stamps.size(), camera.views.size()};
    for (const View& view : camera.views) counts.corners += view.corners.size();
    result.cameras.push_back(counts);
    details["cameras"].push_back({{"name", counts.name},
                                  {"frames", counts.frames},
                                  {"frames_detected", counts.frames_detected},
                                  {"corners", counts.corners}});
    io::write_euroc_corners(output, i, camera);
  }
  for (std::size_t i = 0; i < recording.imus.size(); ++i) {
    io::write_euroc_imu(output, i, recording.imus[i]);
  }
  stopwatch.lap("write");
  result.outcome = finish_job(output, corners.findings, details, stopwatch, progress);
  return result;
}

}  // namespace boresight::jobs
