// Usage: refit_coverage [RUNS] [FIRST_SEED]
// Refits simulated walks whose tracks drift, from the true calibration. It counts how often the
// truth is within two sigmas, and prints every finding.

#include <fmt/format.h>

#include <string>

#include "bench/simulated_walks.h"
#include "calib/scene/judgement.h"
#include "vio/validation/validation.h"

namespace boresight {
namespace {

RefitEvidence refit_walk(std::uint64_t seed) {
  const Rig rig = example_rig(seed);
  const sim::WalkRecording recording = drifting_walk(rig, seed);
  const calib::RefitStart start =
      calib::find_refit_start({rig, recording.tracks, recording.imu.samples});
  return calib::judge_refit({rig}, start, calib::refit_on_scene(start, recording.tracks),
                            vio::kOdometryLimits);
}

void measure(std::uint64_t runs, std::uint64_t first_seed) {
  Coverage coverage;
  std::uint64_t blamed = 0;
  for (std::uint64_t seed = first_seed; seed < first_seed + runs; ++seed) {
    const RefitEvidence evidence = refit_walk(seed);
    blamed += evidence.findings.empty() ? 0 : 1;
    for (const Finding& finding : evidence.findings)
      fmt::print("seed {}: {}\n", seed, finding.message);
    coverage.add(evidence.changes);
  }
  fmt::print("{} of {} runs have a finding\n", blamed, runs);
  coverage.print();
}

}  // namespace
}  // namespace boresight

int main(int argc, char** argv) {
  boresight::measure(argc > 1 ? std::stoull(argv[1]) : 30, argc > 2 ? std::stoull(argv[2]) : 101);
}
