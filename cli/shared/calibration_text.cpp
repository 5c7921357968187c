#include "cli/shared/calibration_text.h"

#include <fmt/format.h>

#include "math/lie/so3.h"

namespace boresight::cli {
namespace {

std::string lens_lines(const Calibration& calibration, std::size_t index) {
  const Lens& lens = calibration.rig.cameras[index].lens;
  const auto sigmas = calibration.covariance.sigmas(parameter_names::lens(index, lens));
  std::string text;
  for (int i = 0; i < lens.readable_size(); ++i) {
    const int digits = i < 4 ? 2 : 5;
    if (i % 4 == 0) text += fmt::format("\n  {:<11}", i > 0 ? "" : sigmas ? "lens" : "fixed lens");
    text += fmt::format("  {} {:.{}f}", lens.parameter_names()[i], lens.parameters()[i], digits);
    if (sigmas) text += fmt::format(" ±{:.{}f}", (*sigmas)[i], digits);
  }
  return text;
}

std::string pose_lines(const std::string& label, const Pose& pose, const Mat6& covariance,
                       const char* small_unit = "mm") {
  const Vec6 sigma = covariance.diagonal().cwiseMax(0.0).cwiseSqrt();
  const auto triple = [](const Vec3& v, const Vec3& sigmas, int digits, std::string_view unit) {
    const std::string text =
        fmt::format("({0:.{3}f}, {1:.{3}f}, {2:.{3}f})", v.x(), v.y(), v.z(), digits);
    return sigmas.maxCoeff() < 1e-5
               ? fmt::format("{} {}", text, unit)
               : fmt::format("{} ±{:.{}f} {}", text, sigmas.maxCoeff(), digits, unit);
  };
  return fmt::format(
      "\n  {:<11}  rotation vector {}\n  {:<11}  translation {}", label,
      triple(to_degrees(1) * so3::log(pose.R), to_degrees(1) * sigma.head<3>(), 3, "degrees"), "",
      triple(1e3 * pose.t, 1e3 * sigma.tail<3>(), 2, small_unit));
}

}  // namespace

std::string calibration_text(const calib::CalibrationResult& result) {
  const Calibration& calibration = result.calibration;
  std::string text;
  for (std::size_t i = 0; i < result.cameras.size(); ++i) {
    const Camera& camera = calibration.rig.cameras[i];
    const calib::CameraFit& fit = result.cameras[i];
    const bool is_scene = result.source == calib::Source::kScene;
    text += fmt::format("{}{}: {}, {:.3f} px RMS; {} in {} of {} frames, {} {}, {} outliers",
                        i > 0 ? "\n" : "", camera.name, camera.lens.model(), fit.rms_px,
                        is_scene ? "the scene" : "a board", fit.frames_detected, fit.frames,
                        fit.corners, is_scene ? "features" : "corners", fit.outliers);
    text += lens_lines(calibration, i);
    if (camera.line_delay != 0)
      text += fmt::format("\n  {:<11}  {:.3f} µs a row", "line delay", 1e6 * camera.line_delay);
    if (i > 0)
      text +=
          pose_lines(fmt::format("T_cam{}_cam{}", i, i - 1), calibration.rig.T_a_b(i, i - 1),
                     calibration.relative_pose_covariance(i, i - 1), calibration.rig.small_unit());
    if (!calibration.rig.has_imu()) continue;
    text += pose_lines("T_cam_imu", camera.T_cam_body,
                       calibration.covariance.block(parameter_names::pose(i)));
    text += fmt::format(
        "\n  {:<11}  {:.3f} ±{:.3f} ms (t_imu = t_cam + shift)", "time shift",
        1e3 * camera.timeshift,
        1e3 * std::sqrt(calibration.covariance.block(parameter_names::timeshift(i))(0, 0)));
  }
  if (result.board) {
    text += fmt::format(
        "\nboard: {0:.2f} {2} out of flat and {1:.2f} {2} out of shape, which is allowed for",
        1e3 * result.board->out_of_plane, 1e3 * result.board->in_plane,
        calibration.rig.small_unit());
  }
  if (!result.imus.empty()) {
    text += fmt::format("\n{}: {} samples; residuals {:.4f} rad/s and {:.4f} m/s^2 RMS",
                        calibration.rig.imus.front().name, result.imus[0].samples.size(),
                        result.imus[0].gyro_rms, result.imus[0].accel_rms);
  }
  for (std::size_t i = 1; i < calibration.rig.imus.size(); ++i) {
    const Imu& imu = calibration.rig.imus[i];
    text += fmt::format("\n{}:{}\n  {:<11}  {:.3f} ms", imu.name,
                        pose_lines("T_imu_imu0", imu.T_imu_body,
                                   calibration.covariance.block(parameter_names::imu_pose(i))),
                        "time shift", 1e3 * imu.timeshift);
  }
  for (std::size_t i = 0; i < result.markers.size(); ++i) {
    const Marker& marker = calibration.rig.markers[i];
    const auto [pose, covariance] = calibration.marker_in_first_camera(i);
    const calib::MarkerFit& fit = result.markers[i];
    text += fmt::format(
        "\n{}: {}; T_cam0_marker is{}", marker.name,
        marker.drifts ? fmt::format("{} increments, at a scale of {:.4f}", fit.poses, marker.scale)
                      : fmt::format("{} poses, {:.2f} px RMS through them", fit.poses, fit.rms_px),
        pose_lines("", pose, covariance));
    if (const auto sigma = calibration.covariance.sigmas(parameter_names::marker_timeshift(i)))
      text += fmt::format("\n  {:<11}  {:.3f} ±{:.3f} ms (t_body = t_marker + shift)", "time shift",
                          1e3 * marker.timeshift, 1e3 * (*sigma)[0]);
  }
  return text;
}

std::string change_text(std::span<const ParameterChange> changes) {
  std::string text;
  for (const ParameterChange& change : changes) {
    const QuantityName& name = name_of(change.quantity);
    const double sigma = change.joint_sigma();
    text += fmt::format("\n  {} {:<33}{:>9.3f} {:<9}{}", change.sensor_name, name.words,
                        change.size(), sigma > 0 ? fmt::format("±{:.3f}", sigma) : "", name.unit);
  }
  return text;
}

}  // namespace boresight::cli
