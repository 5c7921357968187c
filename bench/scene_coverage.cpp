// Usage: scene_coverage [RUNS] [FIRST_SEED]
// Calibrates simulated walks whose tracks drift, from no guess. Each rig has a mounting and a time
// shift of its own. It counts how often the truth is within two sigmas, and prints every warning.

#include <fmt/format.h>

#include "bench/simulated_walks.h"
#include "calib/calibrate_scene.h"
#include "core/error.h"
#include "math/lie/so3.h"

namespace boresight {
namespace {

Rig mounted_anyhow(Rig rig, sim::Random random) {
  const Pose T_old_new{so3::exp(random.normal_vector<3>(1.5)), random.normal_vector<3>(0.04)};
  const double timeshift = random.uniform(-0.1, 0.1);
  for (Camera& camera : rig.cameras) {
    camera.T_cam_body = camera.T_cam_body * T_old_new;
    camera.timeshift = timeshift;
  }
  return rig;
}

calib::CalibrationResult calibrate_walk(const Rig& truth, std::uint64_t seed) {
  const sim::WalkRecording recording = drifting_walk(truth, seed);
  calib::CalibrationInput input{.imus = {{{}, recording.imu.samples}}};
  for (const Camera& camera : truth.cameras)
    input.cameras.push_back({camera.name, camera.topic, camera.size});
  return calib::calibrate_on_scene(
      input, {calib::find_rough_rig(input, {}, recording.tracks), recording.tracks});
}

void measure(std::uint64_t runs, std::uint64_t first_seed) {
  Coverage coverage;
  std::uint64_t failed = 0;
  for (std::uint64_t seed = first_seed; seed < first_seed + runs; ++seed) {
    const Rig truth = mounted_anyhow(example_rig(seed), sim::Random(seed).stream(20));
    try {
      const calib::CalibrationResult result = calibrate_walk(truth, seed);
      failed += verdict_of(result.findings) == Verdict::kFail ? 1 : 0;
      for (const Finding& finding : result.findings) {
        if (finding.severity != Severity::kInfo) fmt::print("seed {}: {}\n", seed, finding.message);
      }
      coverage.add(parameter_changes({truth}, result.calibration));
    } catch (const Error& error) {
      ++failed;
      fmt::print("seed {}: {}\n", seed, error.what());
    }
  }
  fmt::print("{} of {} runs fail\n", failed, runs);
  coverage.print();
}

}  // namespace
}  // namespace boresight

int main(int argc, char** argv) {
  boresight::measure(argc > 1 ? std::stoull(argv[1]) : 50, argc > 2 ? std::stoull(argv[2]) : 201);
}
