#include "calib/joining/heights.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "calib/joining/measurement.h"
#include "core/catalogue/robots.h"
#include "core/setting.h"
#include "math/linear/dense.h"

namespace boresight::calib {
namespace {

struct NamedPose {
  std::string name;
  Pose T_sensor_body;
  std::vector<std::string> parameters;
};

std::vector<NamedPose> sensor_poses(const Rig& rig) {
  std::vector<NamedPose> poses;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i)
    poses.push_back({rig.cameras[i].name, rig.cameras[i].T_cam_body, parameter_names::pose(i)});
  for (std::size_t i = 0; i < rig.imus.size(); ++i)
    poses.push_back({rig.imus[i].name, rig.imus[i].T_imu_body, parameter_names::imu_pose(i)});
  return poses;
}

NamedPose marker_pose_of(const Rig& rig, std::size_t marker) {
  return {rig.markers[marker].name, rig.markers[marker].T_marker_body,
          parameter_names::marker_pose(marker)};
}

SensorHeight height_above_body(const NamedPose& pose, const Covariance& covariance,
                               const Vec3& up) {
  return {pose.name, up.dot(pose.T_sensor_body.inverse().t),
          product(up.transpose() * inverse_jacobian(pose.T_sensor_body).bottomRows<3>(),
                  covariance.selector(pose.parameters))};
}

/// Each row less the first.
LinearMeasurement differences_of(const LinearMeasurement& all) {
  const Eigen::Index count = all.innovation.size() - 1;
  MatX less_first(count, count + 1);
  less_first << -VecX::Ones(count), MatX::Identity(count, count);
  return {product(less_first, all.jacobian), product(less_first, all.innovation),
          Covariance{{}, all.noise}.of(less_first)};
}

}  // namespace

std::vector<SensorHeight> sensor_heights(const Calibration& calibration, const Vec3& up) {
  const std::optional<std::size_t> base = calibration.rig.find_marker(true);
  const SensorHeight floor =
      height_above_body(base ? marker_pose_of(calibration.rig, *base)
                             : NamedPose{.parameters = std::vector<std::string>(6)},
                        calibration.covariance, up);
  std::vector<SensorHeight> heights;
  for (const NamedPose& pose : sensor_poses(calibration.rig)) {
    SensorHeight& height =
        heights.emplace_back(height_above_body(pose, calibration.covariance, up));
    height.value -= floor.value;
    height.jacobian -= floor.jacobian;
  }
  return heights;
}

void take_heights(Calibration& calibration, std::span<const Height> heights, std::optional<Vec3> up,
                  Findings& findings) {
  if (heights.empty()) return;
  const Rig& rig = calibration.rig;
  const std::optional<std::size_t> base = rig.find_marker(true);
  if (!up && base) up = rig.markers[*base].T_marker_body.R.row(2).transpose();
  std::vector<std::pair<SensorHeight, Height>> pairs;
  for (const SensorHeight& own :
       up ? sensor_heights(calibration, *up) : std::vector<SensorHeight>()) {
    const auto given = std::ranges::find(heights, own.sensor, &Height::sensor);
    if (given != heights.end()) pairs.emplace_back(own, *given);
  }
  if (pairs.size() < (base ? 1U : 2U) || !rig.is_metric) {
    findings.push_back(
        {rules::kHeightsGiven, Severity::kWarn,
         "The heights were not used. They are above a base, and no odometry placed one.",
         "Give " + setting("odometry") +
             ". Without it, heights count only between two sensors of a rig with an IMU that "
             "turned about the vertical alone."});
    return;
  }
  const Eigen::Index count = std::ssize(pairs);
  LinearMeasurement measurement{MatX(count, calibration.covariance.matrix.cols()), VecX(count),
                                MatX::Zero(count, count)};
  std::vector<std::string> given_words;
  std::vector<std::string> found_words;
  for (Eigen::Index i = 0; i < count; ++i) {
    const auto& [own, given] = pairs[i];
    measurement.jacobian.row(i) = own.jacobian;
    measurement.innovation[i] = given.value - own.value;
    measurement.noise(i, i) = square(given.sigma);
    given_words.push_back(fmt::format("{} at {:.0f} ± {:.3g} mm", given.sensor, 1e3 * given.value,
                                      1e3 * given.sigma));
    found_words.push_back(fmt::format("{} at {:+.0f} mm", given.sensor,
                                      1e3 * (own.value - pairs.front().first.value)));
  }
  if (!base) measurement = differences_of(measurement);
  if (!(measurement.disagreement(calibration.covariance) <= 1)) {
    findings.push_back(
        {rules::kHeightsDisagree, Severity::kFail,
         fmt::format("The heights were given as {}, which the recording contradicts. It has {}, "
                     "counted from the first of them. They were left out.",
                     fmt::join(given_words, ", "), fmt::join(found_words, ", ")),
         "Measure in metres, from the origin of the odometry's frame up to the middle of each lens "
         "and to the IMU's chip."});
    return;
  }
  calibration = conditioned(calibration, measurement);
  findings.push_back(
      {rules::kHeightsGiven, Severity::kInfo,
       fmt::format("These heights were taken as measured: {}.", fmt::join(given_words, ", ")),
       "A ground robot's motion cannot test them, so they are as good as your measure."});
}

bool is_open(const SensorHeight& height, const Covariance& covariance) {
  return rules::kHeightsUndetermined.if_above(1e3 * std::sqrt(covariance.of(height.jacobian)(0, 0)))
      .has_value();
}

void level_open_heights(Calibration& calibration, const Vec3& up) {
  // Cameras that see the same things keep their heights against each other, which are far surer.
  constexpr double kLevelSigma = 0.03;
  std::vector<SensorHeight> heights = sensor_heights(calibration, up);
  const auto open = [&](const SensorHeight& height) {
    return is_open(height, calibration.covariance);
  };
  const auto known = std::ranges::find_if_not(heights, open);
  const double level = known == heights.end() ? 0 : known->value;
  std::erase_if(heights, std::not_fn(open));
  const Eigen::Index count = std::ssize(heights);
  if (count == 0) return;
  LinearMeasurement levelling{MatX(count, calibration.covariance.matrix.cols()), VecX(count),
                              square(kLevelSigma) * MatX::Identity(count, count)};
  for (Eigen::Index i = 0; i < count; ++i) {
    levelling.jacobian.row(i) = heights[i].jacobian;
    levelling.innovation[i] = level - heights[i].value;
  }
  calibration.rig = conditioned(calibration, levelling).rig;
}

Covariance in_plane_covariance(const Calibration& calibration, const Vec3& up) {
  const Covariance& covariance = calibration.covariance;
  std::vector<NamedPose> poses = sensor_poses(calibration.rig);
  for (std::size_t i = 0; i < calibration.rig.markers.size(); ++i)
    poses.push_back(marker_pose_of(calibration.rig, i));
  MatX across = MatX::Identity(covariance.matrix.rows(), covariance.matrix.rows());
  for (const NamedPose& pose : poses)
    across -= gram(product(Vec3(pose.T_sensor_body.R * up).transpose(),
                           covariance.selector(pose.parameters).bottomRows<3>()));
  return {covariance.names, covariance.of(across)};
}

}  // namespace boresight::calib
