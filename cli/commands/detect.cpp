#include "jobs/detect.h"

#include <fmt/format.h>

#include "cli/shared/command.h"

namespace boresight::cli {
namespace {

Run declare_detect(Options& options) {
  auto& job = options.variable<jobs::DetectJob>();
  options.recording(job.inputs, job.selection);
  options
      .add("--target", "FILE", job.targets,
           "The board, as a Kalibr target file; repeat it for several")
      .required()
      .repeated();
  options.detection(job.detection);
  options.output(job.output);

  return [&](Console& console) {
    const jobs::DetectResult result = jobs::run_detect(job, console.progress());
    for (const jobs::DetectedCamera& camera : result.cameras) {
      console.print(fmt::format("{}: a board in {} of {} frames, {} corners", camera.name,
                                camera.frames_detected, camera.frames, camera.corners));
    }
    return console.conclude(result.outcome);
  };
}

}  // namespace

extern const CommandEntry kDetectCommand{
    "detect", "Find the board's corners, and save them as a small recording",
    "Examples:\n"
    "  Detect once, then calibrate as often as you like:\n"
    "    boresight detect recording --target target.yaml -o corners\n"
    "    boresight calibrate corners --target target.yaml -o out\n"
    "  See whether a board is found in one picture:\n"
    "    boresight detect photo.jpg --target target.yaml -o corners",
    declare_detect};

}  // namespace boresight::cli
