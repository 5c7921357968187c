#include "tests/calib/simulated.h"

#include <cmath>

#include "tests/support/matchers.h"

namespace boresight::calib {

CalibrationInput input_from(const sim::BoardRecording& recording) {
  CalibrationInput input{.boards = recording.board, .imus = {{.samples = recording.imu.samples}}};
  for (std::size_t i = 0; i < recording.cameras.size(); ++i) {
    const Camera& camera = recording.rig.cameras[i];
    input.cameras.push_back({camera.name, camera.topic, camera.size,
                             recording.cameras[i].frames.size(), recording.cameras[i].views});
  }
  return input;
}

double lens_error_px(const Lens& estimate, const Lens& truth, const CameraFit& fit) {
  double sum = 0;
  int count = 0;
  for (const ViewFit& view : fit.views) {
    for (const CornerFit& corner : view.corners) {
      if (!corner.inlier) continue;
      sum += (estimate.project(truth.unproject(corner.corner.pixel).value()).value() -
              corner.corner.pixel)
                 .squaredNorm();
      ++count;
    }
  }
  return std::sqrt(sum / count);
}

std::vector<std::string> codes(const Findings& findings) {
  std::vector<std::string> result;
  for (const Finding& finding : findings) result.push_back(finding.code());
  return result;
}

Lens make_lens(std::string_view model, std::vector<double> parameters) {
  return {model, Eigen::Map<VecX>(parameters.data(), std::ssize(parameters))};
}

CalibrationInput record(const Rig& rig, const sim::BoardRecordingOptions& options,
                        const targets::Board& board) {
  return input_from(sim::simulate_board_recording(rig, board, options));
}

void expect_truth(const CalibrationResult& result, const Rig& truth, double degrees, double metres,
                  double seconds) {
  for (std::size_t i = 0; i < truth.cameras.size(); ++i) {
    const Camera& camera = result.calibration.rig.cameras[i];
    EXPECT_THAT(camera.T_cam_body, PoseNear(truth.cameras[i].T_cam_body, degrees, metres))
        << camera.name;
    EXPECT_NEAR(camera.timeshift, truth.cameras[i].timeshift, seconds) << camera.name;
  }
}

std::string finding_text(const CalibrationResult& result, std::string_view code) {
  for (const Finding& finding : result.findings) {
    if (finding.code() != code) continue;
    return (finding.severity == Severity::kFail   ? "fail: "
            : finding.severity == Severity::kWarn ? "warn: "
                                                  : "info: ") +
           finding.message;
  }
  return "none";
}

}  // namespace boresight::calib
