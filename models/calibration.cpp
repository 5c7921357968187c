#include "models/calibration.h"

#include <fmt/format.h>

#include <Eigen/SparseCore>
#include <algorithm>

#include "math/linear/dense.h"

namespace boresight::inline models {

MatX Covariance::selector(std::span<const std::string> wanted) const {
  MatX rows = MatX::Zero(std::ssize(wanted), std::ssize(names));
  for (Eigen::Index i = 0; i < rows.rows(); ++i) {
    const auto found = std::ranges::find(names, wanted[i]);
    if (found != names.end()) rows(i, found - names.begin()) = 1;
  }
  return rows;
}

MatX Covariance::block(std::span<const std::string> wanted) const {
  const Eigen::SparseMatrix<double> rows = selector(wanted).sparseView();
  return rows * matrix * rows.transpose();
}

MatX Covariance::of(const MatX& jacobian) const {
  const MatX mapped = product(product(jacobian, matrix), jacobian.transpose());
  return 0.5 * (mapped + mapped.transpose());
}

std::optional<VecX> Covariance::sigmas(std::span<const std::string> wanted) const {
  if (std::ranges::find_first_of(wanted, names) == wanted.end()) return std::nullopt;
  return block(wanted).diagonal().cwiseMax(0.0).cwiseSqrt();
}

namespace parameter_names {

std::vector<std::string> lens(std::size_t camera, const Lens& model) {
  std::vector<std::string> names;
  for (const std::string_view name : model.parameter_names()) {
    names.push_back(fmt::format("cam{}.lens.{}", camera, name));
  }
  return names;
}

namespace {

std::vector<std::string> pose_names(const std::string& sensor) {
  std::vector<std::string> names;
  for (const char* part : {"rotation", "translation"}) {
    for (const char axis : {'x', 'y', 'z'})
      names.push_back(fmt::format("{}.{}.{}", sensor, part, axis));
  }
  return names;
}

std::vector<std::string> entry_names(std::size_t imu, const char* matrix, int first_column,
                                     bool is_lower) {
  std::vector<std::string> names;
  for (int column = first_column; column < 3; ++column) {
    for (int row = is_lower ? column : 0; row < 3; ++row)
      names.push_back(fmt::format("imu{}.{}.{}{}", imu, matrix, "xyz"[row], "xyz"[column]));
  }
  return names;
}

}  // namespace

std::vector<std::string> pose(std::size_t camera) {
  return pose_names(fmt::format("cam{}", camera));
}

std::vector<std::string> line_delay(std::size_t camera) {
  return {fmt::format("cam{}.line_delay", camera)};
}

std::vector<std::string> clock_drift(std::size_t camera) {
  return {fmt::format("cam{}.clock_drift", camera)};
}

std::vector<std::string> imu_pose(std::size_t imu) {
  return pose_names(fmt::format("imu{}", imu));
}

std::vector<std::string> imu_timeshift(std::size_t imu) {
  return {fmt::format("imu{}.timeshift", imu)};
}

std::vector<std::string> marker_pose(std::size_t marker) {
  return pose_names(fmt::format("marker{}", marker));
}

std::vector<std::string> marker_timeshift(std::size_t marker) {
  return {fmt::format("marker{}.timeshift", marker)};
}

std::vector<std::string> marker_scale(std::size_t marker) {
  return {fmt::format("marker{}.scale", marker)};
}

std::vector<std::string> imu_matrix(std::size_t imu, const char* matrix) {
  return entry_names(imu, matrix, 0, false);
}

std::vector<std::string> imu_scales(std::size_t imu) {
  std::vector<std::string> names = entry_names(imu, "gyro_matrix", 0, false);
  std::ranges::move(entry_names(imu, "accel_matrix", 0, true), std::back_inserter(names));
  return names;
}

std::vector<std::string> g_sensitivity(std::size_t imu) {
  return entry_names(imu, "g_sensitivity", 0, false);
}

std::vector<std::string> accel_levers(std::size_t imu) {
  return entry_names(imu, "accel_levers", 1, false);
}

std::vector<std::string> timeshift(std::size_t camera) {
  return {fmt::format("cam{}.timeshift", camera)};
}

}  // namespace parameter_names

Calibration Calibration::with_cameras(std::span<const std::size_t> places) const {
  Calibration subset{{{}, rig.imus, rig.is_metric, rig.markers}};
  std::vector<std::string> old_names;
  for (const std::size_t place : places) {
    const std::string old_prefix = fmt::format("cam{}.", place);
    for (const std::string& name : covariance.names) {
      if (!name.starts_with(old_prefix)) continue;
      old_names.push_back(name);
      subset.covariance.names.push_back(
          fmt::format("cam{}.{}", subset.rig.cameras.size(), name.substr(old_prefix.size())));
    }
    subset.rig.cameras.push_back(rig.cameras[place]);
    subset.rig.cameras.back().overlaps.clear();
  }
  subset.covariance.matrix = covariance.block(old_names);
  return subset;
}

void Calibration::scale_lengths(double factor) {
  VecX factors = VecX::Ones(covariance.matrix.rows());
  const auto scale_pose = [&](Pose& pose, const std::vector<std::string>& names) {
    pose.t *= factor;
    factors += (factor - 1) * covariance.selector(names).bottomRows<3>().colwise().sum();
  };
  for (std::size_t i = 0; i < rig.cameras.size(); ++i)
    scale_pose(rig.cameras[i].T_cam_body, parameter_names::pose(i));
  for (std::size_t i = 0; i < rig.markers.size(); ++i) {
    scale_pose(rig.markers[i].T_marker_body, parameter_names::marker_pose(i));
    rig.markers[i].scale /= factor;
    factors += (1 / factor - 1) * covariance.selector(parameter_names::marker_scale(i)).transpose();
  }
  covariance.matrix = factors.asDiagonal() * covariance.matrix * factors.asDiagonal();
}

VecX Calibration::growth() const {
  VecX step = VecX::Zero(covariance.matrix.rows());
  const auto add = [&](const std::vector<std::string>& names, const VecX& values) {
    step += product(covariance.selector(names).bottomRows(values.size()).transpose(), values);
  };
  for (std::size_t i = 0; i < rig.cameras.size(); ++i)
    add(parameter_names::pose(i), rig.cameras[i].T_cam_body.t);
  for (std::size_t i = 0; i < rig.markers.size(); ++i) {
    add(parameter_names::marker_pose(i), rig.markers[i].T_marker_body.t);
    add(parameter_names::marker_scale(i), Vec<1>(-rig.markers[i].scale));
  }
  return step;
}

Rig Calibration::stepped(const VecX& step) const {
  const auto part = [&](const std::vector<std::string>& wanted) {
    return VecX(product(covariance.selector(wanted), step));
  };
  Rig moved = rig;
  for (std::size_t i = 0; i < moved.cameras.size(); ++i) {
    Camera& camera = moved.cameras[i];
    camera.T_cam_body = camera.T_cam_body.plus(part(parameter_names::pose(i)));
    camera.timeshift += part(parameter_names::timeshift(i))[0];
    camera.lens = camera.lens.with_parameters(camera.lens.parameters() +
                                              part(parameter_names::lens(i, camera.lens)));
    camera.line_delay += part(parameter_names::line_delay(i))[0];
    camera.clock_drift += part(parameter_names::clock_drift(i))[0];
  }
  for (std::size_t i = 0; i < moved.imus.size(); ++i) {
    Imu& imu = moved.imus[i];
    imu.T_imu_body = imu.T_imu_body.plus(part(parameter_names::imu_pose(i)));
    imu.timeshift += part(parameter_names::imu_timeshift(i))[0];
    const auto entries = [&](const char* matrix) {
      return Mat3(part(parameter_names::imu_matrix(i, matrix)).data());
    };
    imu.intrinsics.gyro_matrix += entries("gyro_matrix");
    imu.intrinsics.accel_matrix += entries("accel_matrix");
    imu.intrinsics.g_sensitivity += entries("g_sensitivity");
    imu.intrinsics.accel_levers += entries("accel_levers");
  }
  for (std::size_t i = 0; i < moved.markers.size(); ++i) {
    Marker& marker = moved.markers[i];
    marker.T_marker_body = marker.T_marker_body.plus(part(parameter_names::marker_pose(i)));
    marker.timeshift += part(parameter_names::marker_timeshift(i))[0];
    marker.scale += part(parameter_names::marker_scale(i))[0];
  }
  return moved;
}

namespace {

/// Of T_a_body T_b_body^-1 by all named parameters, from the names of the two poses' steps.
MatX jacobian_between(const Covariance& covariance, const std::vector<std::string>& a,
                      const Pose& T_a_body, const std::vector<std::string>& b,
                      const Pose& T_b_body) {
  return product(product_jacobian_first(T_a_body, T_b_body.inverse()), covariance.selector(a)) +
         product(product_jacobian_second(T_a_body) * inverse_jacobian(T_b_body),
                 covariance.selector(b));
}

}  // namespace

std::pair<Pose, Mat6> Calibration::marker_in_first_camera(std::size_t marker) const {
  const Pose& T_cam_body = rig.cameras.front().T_cam_body;
  const Pose& T_marker_body = rig.markers[marker].T_marker_body;
  return {T_cam_body * T_marker_body.inverse(),
          covariance.of(jacobian_between(covariance, parameter_names::pose(0), T_cam_body,
                                         parameter_names::marker_pose(marker), T_marker_body))};
}

MatX Calibration::relative_pose_jacobian(std::size_t a, std::size_t b) const {
  return jacobian_between(covariance, parameter_names::pose(a), rig.cameras[a].T_cam_body,
                          parameter_names::pose(b), rig.cameras[b].T_cam_body);
}

Mat6 Calibration::relative_pose_covariance(std::size_t a, std::size_t b) const {
  return covariance.of(relative_pose_jacobian(a, b));
}

}  // namespace boresight::inline models
