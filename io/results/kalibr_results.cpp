#include "io/results/kalibr_results.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

#include "calib/data/input.h"
#include "core/error.h"
#include "math/lie/so3.h"
#include "math/statistics.h"

namespace boresight::io {
namespace {

/// What Kalibr's texts call a lens.
struct KalibrLabels {
  std::string_view model;
  std::string_view geometry;
  std::string_view distortion;
  /// The parameters that Kalibr counts as projection, beyond fx, fy, cx, cy.
  std::array<std::string_view, 2> shape;

  int shape_size() const {
    return static_cast<int>(
        std::ranges::count_if(shape, [](std::string_view label) { return !label.empty(); }));
  }
};

const KalibrLabels& kalibr_labels(const Camera& camera) {
  static constexpr std::array<KalibrLabels, 7> kAll{{
      {"pinhole-radtan", "DistortedPinhole", "radtan"},
      {"pinhole-equi", "EquidistantDistortedPinhole", "equidistant"},
      {"pinhole-fov", "FovDistortedPinhole", "fov"},
      {"omni-none", "Omni", "none", {"Omni xi"}},
      {"omni-radtan", "DistortedOmni", "radtan", {"Omni xi"}},
      {"eucm-none", "ExtendedUnified", "none", {"EUCM alpha", "EUCM beta"}},
      {"ds-none", "DoubleSphere", "none", {"DS xi", "DS alpha"}},
  }};
  const auto* labels = std::ranges::find(kAll, camera.lens.model(), &KalibrLabels::model);
  if (labels == kAll.end()) {
    throw Error(camera.name, fmt::format("Kalibr has no {} lens", camera.lens.model()),
                "Use boresight calibrate for this model");
  }
  return *labels;
}

/// "[ 1.00000000 -2.00000000]", as NumPy prints.
std::string numpy_row(const VecX& values) {
  return fmt::format("[{: .8f}]", fmt::join(values.begin(), values.end(), " "));
}

std::string numpy_matrix(const MatX& matrix, std::string_view indent = "") {
  std::string text;
  for (int row = 0; row < matrix.rows(); ++row) {
    text +=
        fmt::format("{}{}{}{}\n", indent, row == 0 ? '[' : ' ',
                    numpy_row(matrix.row(row).transpose()), row + 1 == matrix.rows() ? "]" : "");
  }
  return text;
}

/// Kalibr's quaternions are JPL's, x y z w: the same numbers as Hamilton's of the inverse.
Vec<4> jpl_quaternion(const Mat3& R) {
  return so3::to_quaternion(R.transpose());
}

struct Spread {
  double mean = 0;
  double deviation = 0;
};

Spread spread_of(const std::vector<double>& values) {
  if (values.empty()) return {};
  const Eigen::Map<const Eigen::ArrayXd> all(values.data(), std::ssize(values));
  const double mean = all.mean();
  return {mean, std::sqrt((all - mean).square().mean())};
}

/// One figure from the error of each corner that was used.
std::vector<double> corner_figures(const calib::CameraFit& fit,
                                   double (*figure)(const Vec2& error)) {
  std::vector<double> figures;
  for (const calib::ViewFit& view : fit.views) {
    for (std::size_t k = 0; k < view.corners.size(); ++k) {
      if (view.corners[k].inlier) figures.push_back(figure(view.errors[k]));
    }
  }
  return figures;
}

std::string kalibr_target_lines(const targets::Board& board) {
  const targets::BoardTraits traits = targets::board_traits(board);
  return traits.kalibr_results.empty() ? "  Type: " + traits.description + '\n'
                                       : traits.kalibr_results;
}

/// A lens's parameters, or their sigmas, as Kalibr's projection and distortion.
std::pair<std::string, std::string> kalibr_lens_rows(const Camera& camera, const VecX& all) {
  const int shape = kalibr_labels(camera).shape_size();
  VecX projection(shape + 4);
  projection.head(shape) = all.segment(4, shape);
  projection.tail(4) = all.head(4);
  return {numpy_row(projection), numpy_row(all.tail(all.size() - 4 - shape))};
}

std::string kalibr_lens_estimate(const calib::CalibrationResult& result, std::size_t index) {
  const Camera& camera = result.calibration.rig.cameras[index];
  const KalibrLabels& labels = kalibr_labels(camera);
  const VecX values = camera.lens.parameters();
  const VecX sigmas =
      result.calibration.covariance.sigmas(parameter_names::lens(index, camera.lens))
          .value_or(VecX::Zero(values.size()));
  const auto [projection, distortion] = kalibr_lens_rows(camera, values);
  const auto [projection_sigmas, distortion_sigmas] = kalibr_lens_rows(camera, sigmas);
  const calib::CameraFit& fit = result.cameras[index];
  const Spread u = spread_of(corner_figures(fit, [](const Vec2& error) { return error.x(); }));
  const Spread v = spread_of(corner_figures(fit, [](const Vec2& error) { return error.y(); }));
  return fmt::format(
      "cam{} ({}):\n    type: <class 'aslam_cv.libaslam_cv_python.{}CameraGeometry'>\n"
      "    distortion: {} +- {}\n    projection: {} +- {}\n"
      "    reprojection error: [{:f}, {:f}] +- [{:f}, {:f}]\n\n",
      index, camera.topic, labels.geometry, distortion, distortion_sigmas, projection,
      projection_sigmas, u.mean, v.mean, u.deviation, v.deviation);
}

std::string kalibr_lens_settings(const Camera& camera) {
  const KalibrLabels& labels = kalibr_labels(camera);
  const VecX values = camera.lens.parameters();
  std::string text = fmt::format(
      "  Camera model: {}\n  Focal length: [{}, {}]\n  Principal point: [{}, {}]\n",
      labels.model.substr(0, labels.model.find('-')), values[0], values[1], values[2], values[3]);
  for (int i = 0; i < labels.shape_size(); ++i) {
    text += fmt::format("  {}: {}\n", labels.shape[i], values[4 + i]);
  }
  return text +
         fmt::format("  Distortion model: {}\n  Distortion coefficients: [{}]\n", labels.distortion,
                     fmt::join(values.begin() + 4 + labels.shape_size(), values.end(), ", "));
}

std::string kalibr_residual_tables(const calib::CalibrationResult& result, double corner_sigma_px) {
  const std::string rule = "----------------------------\n";
  std::string normalised = "Normalized Residuals\n" + rule;
  std::string plain = "Residuals\n" + rule;
  const auto add = [&](const std::string& label, std::string_view unit,
                       const std::vector<double>& lengths, double sigma) {
    const Spread spread = spread_of(lengths);
    const double middle = median(lengths);
    const auto figures = [&](double scale) {
      return fmt::format("mean {:.12g}, median {:.12g}, std: {:.12g}", spread.mean / scale,
                         middle / scale, spread.deviation / scale);
    };
    normalised += fmt::format("{:<30} {}\n", label + ':', figures(sigma));
    plain += fmt::format("{:<35} {}\n", fmt::format("{} [{}]:", label, unit), figures(1));
  };
  for (std::size_t i = 0; i < result.cameras.size(); ++i) {
    add(fmt::format("Reprojection error (cam{})", i), "px",
        corner_figures(result.cameras[i], [](const Vec2& error) { return error.norm(); }),
        corner_sigma_px);
  }
  for (std::size_t i = 0; i < result.imus.size(); ++i) {
    std::vector<double> gyro;
    std::vector<double> accel;
    for (const calib::ImuSampleFit& sample : result.imus[i].samples) {
      gyro.push_back((sample.measured.gyro - sample.predicted.gyro).norm());
      accel.push_back((sample.measured.accel - sample.predicted.accel).norm());
    }
    const ImuNoise& noise = result.calibration.rig.imus[i].noise.value();
    const double per_sample = std::sqrt(noise.rate_hz);
    add(fmt::format("Gyroscope error (imu{})", i), "rad/s", gyro, noise.gyro_density * per_sample);
    add(fmt::format("Accelerometer error (imu{})", i), "m/s^2", accel,
        noise.accel_density * per_sample);
  }
  return normalised + '\n' + plain;
}

calib::ImuModelChoice kalibr_imu_model(const ImuIntrinsics& intrinsics) {
  using enum calib::ImuModelChoice;
  if (intrinsics.is_ideal()) return kCalibrated;
  return intrinsics.accel_levers.isZero(0) ? kScaleMisalignment : kSizeEffect;
}

/// Kalibr's gyroscope reads M C_gyro_i w + A C_gyro_i f, and its accelerometer M f.
std::string kalibr_imu_matrices(const ImuIntrinsics& intrinsics) {
  const calib::ImuModelChoice model = kalibr_imu_model(intrinsics);
  if (model == calib::ImuModelChoice::kCalibrated) return "";
  constexpr std::string_view kIndent = "      ";
  const auto [M, C] = split_off_rotation(intrinsics.gyro_matrix);
  std::string text = fmt::format(
      "  Gyroscope: \n    M:\n{}    A [(rad/s)/(m/s^2)]:\n{}    C_gyro_i:\n{}"
      "  Accelerometer: \n    M:\n{}",
      numpy_matrix(M, kIndent),
      numpy_matrix(Mat3(intrinsics.g_sensitivity * C.transpose()), kIndent),
      numpy_matrix(C, kIndent), numpy_matrix(intrinsics.accel_matrix, kIndent));
  for (int axis = 0; axis < 3 && model == calib::ImuModelChoice::kSizeEffect; ++axis) {
    text += fmt::format("    r{}_i [m]:\n{}{}\n", "xyz"[axis], kIndent,
                        numpy_row(intrinsics.accel_levers.col(axis)));
  }
  return text;
}

std::string kalibr_imu_settings(const Imu& imu, std::size_t index) {
  const ImuNoise& noise = imu.noise.value();
  const auto sensor = [&](std::string_view name, double density, double walk) {
    return fmt::format(
        "  {}:\n    Noise density: {}\n    Noise density (discrete): {}\n    Random walk: {}\n",
        name, density, density * std::sqrt(noise.rate_hz), walk);
  };
  return fmt::format(
      "IMU{0}:\n ----------------------------\n  Model: {1}\n  Update rate: {2:#}\n{3}{4}"
      "  T_ib (imu0 to imu{0})\n{5}  time offset with respect to IMU0: {6:#} [s]\n{7}",
      index, calib::kImuModelNames[static_cast<std::size_t>(kalibr_imu_model(imu.intrinsics))],
      noise.rate_hz, sensor("Accelerometer", noise.accel_density, noise.accel_walk),
      sensor("Gyroscope", noise.gyro_density, noise.gyro_walk),
      numpy_matrix(imu.T_imu_body.matrix(), "    "), imu.timeshift,
      kalibr_imu_matrices(imu.intrinsics));
}

}  // namespace

std::string kalibr_camera_results(const calib::CalibrationResult& result,
                                  const targets::Board& board) {
  const Rig& rig = result.calibration.rig;
  std::string text = "Calibration results \n====================\nCamera-system parameters:\n";
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) text += kalibr_lens_estimate(result, i);
  for (std::size_t i = 1; i < rig.cameras.size(); ++i) {
    const Pose baseline = rig.T_a_b(i, i - 1);
    const Vec6 sigmas =
        result.calibration.relative_pose_covariance(i, i - 1).diagonal().cwiseMax(0.0).cwiseSqrt();
    text += fmt::format("baseline T_{}_{}:\n    q: {} +- {}\n    t: {} +- {}\n\n", i, i - 1,
                        numpy_row(jpl_quaternion(baseline.R)), numpy_row(sigmas.head(3)),
                        numpy_row(baseline.t), numpy_row(sigmas.tail(3)));
  }
  return text + "\n\nTarget configuration\n====================\n\n" + kalibr_target_lines(board);
}

std::string kalibr_imu_results(const calib::CalibrationResult& result, const targets::Board& board,
                               double corner_sigma_px) {
  const Rig& rig = result.calibration.rig;
  std::string text = "Calibration results\n===================\n" +
                     kalibr_residual_tables(result, corner_sigma_px);
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    const Camera& camera = rig.cameras[i];
    text += fmt::format(
        "\nTransformation (cam{0}):\n-----------------------\nT_ci:  (imu0 to cam{0}): \n{1}\n"
        "T_ic:  (cam{0} to imu0): \n{2}\n"
        "timeshift cam{0} to imu0: [s] (t_imu = t_cam + shift)\n{3}\n\n",
        i, numpy_matrix(camera.T_cam_body.matrix()),
        numpy_matrix(camera.T_cam_body.inverse().matrix()), camera.timeshift);
  }
  if (rig.cameras.size() > 1) text += "Baselines:\n----------\n";
  for (std::size_t i = 1; i < rig.cameras.size(); ++i) {
    const Pose baseline = rig.T_a_b(i, i - 1);
    text += fmt::format("Baseline (cam{} to cam{}): \n{}baseline norm:  {} [m]\n\n", i - 1, i,
                        numpy_matrix(baseline.matrix()), baseline.t.norm());
  }
  text += fmt::format(
      "\nGravity vector in target coords: [m/s^2]\n{}\n\n\n"
      "Calibration configuration\n=========================\n\n",
      numpy_row(result.imus.at(0).gravity));
  for (std::size_t i = 0; i < rig.cameras.size(); ++i) {
    text += fmt::format("cam{}\n-----\n{}{}\n", i, kalibr_lens_settings(rig.cameras[i]),
                        kalibr_target_lines(board));
  }
  text += "\n\nIMU configuration\n=================\n";
  for (std::size_t i = 0; i < rig.imus.size(); ++i)
    text += '\n' + kalibr_imu_settings(rig.imus[i], i);
  return text;
}

std::string kalibr_shutter_results(const Camera& camera) {
  const auto [projection, distortion] = kalibr_lens_rows(camera, camera.lens.parameters());
  return fmt::format(
      "{}Intrinsics:\n{}\nDistortion:\n{}",
      camera.line_delay == 0 ? "" : fmt::format("LineDelay:\n{}\n", camera.line_delay), projection,
      distortion);
}

std::string camchain_without_timeshifts(const std::string& camchain) {
  std::string text;
  std::istringstream lines(camchain);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("  timeshift_cam_imu:")) text += line + '\n';
  }
  return text;
}

std::string kalibr_poses(const calib::CalibrationResult& result) {
  // The columns are Kalibr's. Its header calls the last four q_RS w x y z, which they are not.
  std::string text =
      "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_SR_x [], q_SR_y [], q_SR_z [], "
      "q_SR_w []\n";
  const Camera& camera = result.calibration.rig.cameras.front();
  for (const calib::ViewFit& view : result.cameras.front().views) {
    if (std::ranges::none_of(view.corners, &calib::CornerFit::inlier)) continue;
    const Pose T_board_body = view.T_cam_board.inverse() * camera.T_cam_body;
    const Vec<4> q = jpl_quaternion(T_board_body.R);
    text += fmt::format("{},{:f},{:f}\n", view.stamp + to_nanoseconds(camera.timeshift),
                        fmt::join(T_board_body.t.begin(), T_board_body.t.end(), ","),
                        fmt::join(q.begin(), q.end(), ","));
  }
  return text;
}

}  // namespace boresight::io
