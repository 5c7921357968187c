#include "report/pages/calibration_report.h"

#include <gmock/gmock.h>

#include "sim/board_recording.h"
#include "sim/example_rigs.h"
#include "tests/support/example_rigs.h"

namespace boresight::report {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

/// What a perfect solver would return for a simulated recording.
calib::CalibrationResult true_result(const Rig& rig, double seconds) {
  sim::BoardRecordingOptions options{.motion = {.duration = seconds},
                                     .corners = {.outlier_fraction = 0.002, .outlier_px = 1}};
  const sim::BoardRecording recording = sim::simulate_board_recording(rig, {}, options);
  const std::vector<Vec3> points = targets::board_points(recording.board);
  calib::CalibrationResult result{.calibration = {rig}};
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    calib::CameraFit fit{.frames = recording.cameras[i].frames.size(),
                         .frames_detected = recording.cameras[i].views.size(),
                         .rms_px = 0.141,
                         .candidates = {{"pinhole-radtan", 0.1432}, {"ds-none", std::nullopt}}};
    for (const View& view : recording.cameras[i].views) {
      calib::ViewFit& seen =
          fit.views.emplace_back(calib::ViewFit{view.stamp, recording.T_cam_board(i, view.stamp)});
      for (const Corner& corner : view.corners) {
        const Vec2 error =
            corner.pixel - *rig.cameras[i].lens.project(seen.T_cam_board * points[corner.id]);
        seen.corners.push_back({corner, error.norm() < 0.45});
        seen.errors.push_back(error);
        ++(seen.corners.back().inlier ? fit.corners : fit.outliers);
        seen.rms_px += error.squaredNorm() / view.corners.size();
      }
      seen.rms_px = std::sqrt(seen.rms_px);
    }
    result.cameras.push_back(std::move(fit));
  }
  if (rig.has_imu()) {
    options.imu.noise_scale = 0;
    const sim::SimulatedImu clean = sim::simulate_board_recording(rig, {}, options).imu;
    result.imus.emplace_back() =
        calib::ImuFit{.gyro_rms = 0.0028, .accel_rms = 0.028, .gravity = recording.gravity};
    for (std::size_t i = 0; i < clean.samples.size(); ++i) {
      result.imus[0].samples.push_back(
          {recording.imu.samples[i], clean.samples[i], clean.biases[i]});
    }
  }
  return result;
}

std::string text_of(const std::string& html) {
  std::string text;
  bool in_tag = false;
  for (const char c : html.substr(html.find("<body>"))) {
    if (c == '<' || c == '>') {
      in_tag = c == '<';
      if (!text.ends_with(' ')) text += ' ';
    } else if (!in_tag && !(std::isspace(static_cast<unsigned char>(c)) && text.ends_with(' '))) {
      text += c;
    }
  }
  return text;
}

TEST(CalibrationReport, GivesParametersInTheirUnitsAndDirection) {
  calib::CalibrationResult result = true_result(sim::example_rigs::stereo(), 1);
  result.calibration.covariance = {
      {"cam0.lens.fx", "cam0.timeshift", "cam1.rotation.y", "cam1.translation.x"},
      Vec<4>(0.25, 3e-5, to_radians(0.012), 4e-4).cwiseAbs2().asDiagonal()};
  const std::string text = text_of(calibration_report(result, {}));
  for (const char* expected :
       {"fx (px) 421.300 ± 0.25", "fy (px) 420.100 fixed", "Time shift (ms) 6.200 ± 0.030",
        "Translation x (mm) 52.00 fixed", "Rotation y (°) -0.802 ± 0.012",
        "Translation x (mm) -110.00 ± 0.40", "Baseline (mm) 110.01 ± 0.40",
        "Maps a point in imu0’s frame into cam1’s", "Maps a point in cam0’s frame into cam1’s",
        "pinhole-radtan ✓ chosen 0.1432", "ds-none could not be fitted"}) {
    EXPECT_THAT(text, HasSubstr(expected));
  }
}

TEST(CalibrationReport, OpensWithTheVerdictAndTheWorstFinding) {
  calib::CalibrationResult result = true_result(sim::example_rigs::mono(), 1);
  EXPECT_THAT(text_of(calibration_report(result, {})), HasSubstr("pass No check found a problem"));
  result.findings = {{Rule{"a"}, Severity::kInfo, "Mild.", ""},
                     {Rule{"b"}, Severity::kFail, "Grave.", "Act."}};
  const std::string text = text_of(calibration_report(result, {}));
  EXPECT_THAT(text, HasSubstr("fail 1 check failed"));
  EXPECT_LT(text.find("Grave. Act."), text.find("Mild."));
  EXPECT_LT(text.find("Mild."), text.find("Reprojection error"));
}

TEST(CalibrationReport, ShowsEveryUsersStringAsText) {
  const std::string hostile = "\"'><script>alert(1)</script>{0}&amp;";
  calib::CalibrationResult result = true_result(sim::example_rigs::stereo(), 1);
  for (Camera& camera : result.calibration.rig.cameras) camera.name = camera.topic = hostile;
  result.calibration.rig.imus[0].name = result.cameras[0].candidates[0].model = hostile;
  result.findings = {{{hostile}, Severity::kWarn, hostile, hostile}};
  EXPECT_THAT(calibration_report(result, {{hostile}, hostile, {{hostile, hostile}}}),
              AllOf(Not(HasSubstr("<script")), Not(HasSubstr("\"'")),
                    HasSubstr("&lt;script&gt;alert(1)&lt;/script&gt;{0}&amp;amp;")));
}

TEST(CalibrationReport, LeavesOutTheImuWhenThereIsNone) {
  const Rig rig = sim::example_rigs::without_imu(sim::example_rigs::stereo());
  EXPECT_THAT(text_of(calibration_report(true_result(rig, 1), {})),
              AllOf(HasSubstr("Baseline"), Not(HasSubstr("imu")), Not(HasSubstr("Time"))));
}

TEST(CalibrationReport, SurvivesEmptyAndDivergedResults) {
  calib::CalibrationResult diverged = true_result(sim::example_rigs::stereo(), 1);
  diverged.calibration.rig.cameras[1].T_cam_body.t.x() = NAN;
  diverged.calibration.covariance = {{"cam0.lens.fx"}, MatX::Constant(1, 1, -1)};
  diverged.cameras[0].rms_px = diverged.cameras[0].views[0].rms_px = INFINITY;
  diverged.cameras[0].views[0].corners[0] = {{Vec2(NAN, 1e300)}, true};
  diverged.cameras[0].views[0].errors[0] = Vec2(1e300, 0);
  for (calib::ViewFit& view : diverged.cameras[1].views) {
    for (Vec2& error : view.errors) error.x() = NAN;
  }
  diverged.imus[0].samples[5].predicted.gyro = Vec3(NAN, INFINITY, -1e308);
  calib::CalibrationResult bare;
  bare.calibration.rig.cameras.resize(1);
  bare.calibration.rig.imus.resize(1);
  bare.cameras.resize(1);
  bare.imus.resize(1);
  for (const calib::CalibrationResult& result : {calib::CalibrationResult{}, bare, diverged}) {
    const std::string html = calibration_report(result, {});
    EXPECT_THAT(html.substr(html.find("<body>")),
                AllOf(HasSubstr("</html>"), Not(HasSubstr("nan")), Not(HasSubstr("inf"))));
  }
}

TEST(CalibrationReport, IsSmallAndSelfContainedForALongRecording) {
  const calib::CalibrationResult result = true_result(sim::example_rigs::stereo(), 75);
  ASSERT_GT(result.cameras[0].corners + result.cameras[1].corners, 300'000);
  const std::string html = calibration_report(result, {});
  EXPECT_LT(html.size(), 1'000'000);
  for (const char* outside : {"://", "src=", "url(", "<link", "<script"}) {
    EXPECT_EQ(html.find(outside), std::string::npos) << outside;
  }
}

}  // namespace
}  // namespace boresight::report
