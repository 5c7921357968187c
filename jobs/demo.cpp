#include "jobs/demo.h"

#include <nlohmann/json.hpp>

#include "io/calibrations/calibration_file.h"
#include "io/recordings/euroc_writer.h"
#include "io/target_file.h"
#include "jobs/calibration_summary.h"
#include "jobs/rendering.h"
#include "sim/board_recording.h"
#include "sim/board_scene.h"
#include "sim/example_rigs.h"

namespace boresight {
namespace {

void write_recording(const OutputFolder& output, const Rig& rig, int seed,
                     const Progress& progress) {
  const Board board = AprilGrid{};
  const BoardRecordingOptions options{.seed = static_cast<std::uint64_t>(seed),
                                      .motion = {.duration = 20},
                                      .frames = {{.rate_hz = 12}}};
  const BoardRecording recording = simulate_board_recording(rig, board, options);
  const BoardScene scene(board, recording.T_world_board);
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    write_rendered_camera(output, i, rig.cameras[i], recording.cameras[i].frames, scene,
                          Random(options.seed).stream(i), progress);
  }
  write_euroc_imu(output, 0, {.topic = rig.imus.front().topic, .samples = recording.imu.samples});
  output.write("target.yaml", board_yaml(board));
  for (const NamedFile& file : calibration_files({rig}, "kalibr"))
    output.write("truth/" + file.name, file.content);
}

}  // namespace

DemoResult run_demo(const DemoJob& job, const Progress& progress) {
  Stopwatch stopwatch;
  std::vector<std::string> planned = calibrate_file_names();
  planned.insert(planned.end(), {"mav0", "truth", "target.yaml"});
  OutputFolder output(job.output, {}, planned);
  DemoResult result{example_rigs::stereo()};
  write_recording(output, result.truth, job.seed, progress);
  stopwatch.lap("simulate");

  const CalibrateJob calibration{.inputs = {output.staged("mav0")},
                                 .target = output.staged("target.yaml"),
                                 .imu = output.staged("truth/imu.yaml"),
                                 .input_label = "A simulated stereo rig"};
  result.calibration = calibrate_into(output, calibration, stopwatch, progress);
  result.outcome = finish_job(output, result.calibration.findings,
                              calibration_details(result.calibration), stopwatch, progress);
  return result;
}

}  // namespace boresight
