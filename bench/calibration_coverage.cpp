// Calibrates simulated stereo rigs with an IMU, and counts how often the truth lies within two of
// the reported sigmas. Honest sigmas give 95 %.
//
//   calibration_coverage [RUNS]

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <cmath>
#include <map>
#include <string>

#include "calib/calibrate.h"
#include "math/lie/so3.h"
#include "sim/board_recording.h"
#include "sim/example_rigs.h"

namespace boresight {
namespace {

struct Trial {
  std::map<std::string, std::vector<double>> errors;  ///< In sigmas, by group of parameters.
  bool passed = false;
};

/// Each has its own mounting, time shift, motion and noise levels, none of which the solver is
/// told.
Trial run_trial(std::uint64_t seed) {
  sim::Random random(seed);
  Rig truth = sim::example_rigs::stereo();
  const Pose remount{so3::exp(random.normal_vector<3>(1)), random.normal_vector<3>(0.05)};
  const double timeshift = random.uniform(-0.1, 0.1);
  for (Camera& camera : truth.cameras) {
    camera.T_cam_body = camera.T_cam_body * remount;
    camera.timeshift = timeshift;
  }
  sim::BoardRecordingOptions options{.seed = seed};
  options.corners = {random.uniform(0.05, 0.3), 0.005};
  options.imu.noise_scale = std::exp(random.uniform(-0.7, 1.1));
  options.imu.walk_scale = std::exp(random.uniform(-0.7, 1.1));
  const sim::BoardRecording recording =
      sim::simulate_board_recording(truth, targets::Board(), options);
  calib::CalibrationInput input{.boards = recording.board,
                                .imus = {{.samples = recording.imu.samples}}};
  for (std::size_t i = 0; i < 2; ++i)
    input.cameras.push_back(
        {truth.cameras[i].name, "", truth.cameras[i].size, 0, recording.cameras[i].views});
  const calib::CalibrationResult result = calib::calibrate(input, {{"pinhole-radtan"}});

  const Calibration& found = result.calibration;
  Trial trial{{}, verdict_of(result.findings) == Verdict::kPass};
  const auto add = [&](const VecX& error, const MatX& covariance,
                       const std::vector<std::pair<const char*, int>>& groups) {
    Eigen::Index i = 0;
    for (const auto& [name, size] : groups) {
      for (const Eigen::Index end = i + size; i < end; ++i)
        trial.errors[name].push_back(error[i] / std::sqrt(covariance(i, i)));
    }
  };
  for (std::size_t i = 0; i < 2; ++i) {
    const Camera& camera = found.rig.cameras[i];
    add(camera.lens.parameters() - truth.cameras[i].lens.parameters(),
        found.covariance.block(parameter_names::lens(i, camera.lens)),
        {{"focal length", 2}, {"principal point", 2}, {"distortion", 4}});
    add(camera.T_cam_body.minus(truth.cameras[i].T_cam_body),
        found.covariance.block(parameter_names::pose(i)),
        {{"camera-IMU rotation", 3}, {"camera-IMU translation", 3}});
    add(Vec<1>(camera.timeshift - timeshift), found.covariance.block(parameter_names::timeshift(i)),
        {{"time shift", 1}});
  }
  add(found.rig.T_a_b(1, 0).minus(truth.T_a_b(1, 0)), found.relative_pose_covariance(1, 0),
      {{"stereo rotation", 3}, {"stereo translation", 3}});
  return trial;
}

void run_trials(int runs) {
  std::vector<Trial> trials(runs);
  tbb::parallel_for(0, runs, [&](int i) { trials[i] = run_trial(i + 1); });
  std::map<std::string, Vec3> sums;  // Count, within two sigmas, squares.
  int passed = 0;
  for (const Trial& trial : trials) {
    passed += trial.passed ? 1 : 0;
    for (const auto& [name, errors] : trial.errors) {
      Vec3& sum = sums.try_emplace(name, Vec3::Zero()).first->second;
      for (const double z : errors) sum += Vec3(1, std::abs(z) <= 2 ? 1 : 0, z * z);
    }
  }
  fmt::print("{} runs, {} with the verdict pass\n{:<24}{:>16}{:>20}\n", runs, passed, "parameters",
             "within 2 sigma", "RMS error / sigma");
  for (const auto& [name, sum] : sums)
    fmt::print("{:<24}{:>14.1f} %{:>20.2f}\n", name, 100 * sum[1] / sum[0],
               std::sqrt(sum[2] / sum[0]));
}

}  // namespace
}  // namespace boresight

int main(int argc, char** argv) try {
  boresight::run_trials(argc > 1 ? std::stoi(argv[1]) : 100);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
