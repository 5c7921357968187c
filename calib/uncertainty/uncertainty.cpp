#include "calib/uncertainty/uncertainty.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/catalogue/calibration.h"
#include "core/catalogue/scene.h"
#include "math/lie/so3.h"
#include "math/linear/dense.h"

namespace boresight::calib {
namespace {

double acceleration_rms(const ImuFit& fit) {
  return std::sqrt(fit.covariance_of<3>([](const ImuSampleFit& sample) {
                        return Vec3(sample.predicted.accel + sample.gravity);
                      })
                       .trace());
}

Vec3 mean_up(const ImuFit& fit) {
  Vec3 up = Vec3::Zero();
  for (const ImuSampleFit& sample : fit.samples) up -= sample.gravity;
  return up.normalized();
}

Excitation excitation_of(const ImuFit& fit) {
  const Mat3 rates = fit.covariance_of<3>(&ImuSampleFit::rate);
  constexpr double kUpright = 0.96;  // The cosine of 15 degrees: as steep as a road gets.
  const Vec3 up = mean_up(fit);
  Vec3 axis = so3::main_axis(rates);
  if (axis.dot(up) < 0) axis = -axis;
  const double rate = std::sqrt(rates.trace());
  const double across = std::sqrt(std::max(0.0, rates.trace() - axis.dot(rates * axis)));
  const double least = rules::kLittleRotation.fail;
  return {rate,
          across,
          axis,
          rate < least     ? 3
          : across < least ? 1
                           : 0,
          acceleration_rms(fit),
          axis.dot(up) >= kUpright};
}

/// Along an undetermined direction the estimate follows the IMU's noise, which the posterior takes
/// for information. Every camera's translation becomes uncertain along it, together.
void widen_lever_arms(Calibration& calibration, const MatX& directions, double rig_size) {
  Covariance& covariance = calibration.covariance;
  MatX moves = MatX::Zero(covariance.matrix.rows(), directions.cols());
  const double reach = rig_size + calibration.rig.cameras.front().T_cam_body.t.norm();
  for (std::size_t i = 0; i < calibration.rig.cameras.size(); ++i) {
    moves += product(covariance.selector(parameter_names::pose(i)).bottomRows<3>().transpose(),
                     reach * product(calibration.rig.cameras[i].T_cam_body.R, directions));
  }
  covariance.matrix += gram(moves.transpose());
}

std::optional<Vec3> ground_up(const Estimate& estimate, const std::optional<Excitation>& turning) {
  const std::optional<std::size_t> base = estimate.fit.calibration.rig.find_marker(true);
  if (turning && (turning->undetermined != 1 || !turning->axis_is_vertical)) return std::nullopt;
  if (!base)
    return turning && !estimate.heights.empty() ? std::optional(turning->main_axis) : std::nullopt;
  const MarkerFit& wheels = estimate.fit.markers[*base];
  if (!turning) return wheels.undetermined == 1 ? std::optional(wheels.main_axis) : std::nullopt;
  return wheels.main_axis.dot(turning->main_axis) < 0 ? -wheels.main_axis : wheels.main_axis;
}

/// The same as widen_lever_arms() for what else is placed by its motion alone: each marker, each
/// further IMU, and on a scene each camera that shares no view with an earlier one.
void widen_the_rest(Calibration& calibration, const MatX& directions, Source source,
                    double metres) {
  Covariance& covariance = calibration.covariance;
  const Rig& rig = calibration.rig;
  const auto moves_of = [&](const std::vector<std::string>& pose, const Pose& T_sensor_body) {
    return product(covariance.selector(pose).bottomRows<3>().transpose(),
                   metres * product(T_sensor_body.R, directions));
  };
  for (std::size_t i = 0; i < rig.markers.size(); ++i)
    covariance.matrix +=
        gram(moves_of(parameter_names::marker_pose(i), rig.markers[i].T_marker_body).transpose());
  for (std::size_t i = 1; i < rig.imus.size(); ++i)
    covariance.matrix +=
        gram(moves_of(parameter_names::imu_pose(i), rig.imus[i].T_imu_body).transpose());
  std::map<int, MatX> groups;
  std::vector<int> group_of;
  for (int i = 0; i < std::ssize(rig.cameras) && source == Source::kScene; ++i) {
    const Camera& camera = rig.cameras[i];
    const int first = camera.overlaps.empty() ? i : std::min(i, camera.overlaps.front());
    group_of.push_back(first == i ? i : group_of[first]);
    const MatX moves = moves_of(parameter_names::pose(i), camera.T_cam_body);
    if (const auto [group, is_new] = groups.try_emplace(group_of.back(), moves); !is_new)
      group->second += moves;
  }
  groups.erase(0);
  for (const auto& [first, moves] : groups) covariance.matrix += gram(moves.transpose());
}

/// Takes the boards' parameters out of a covariance, and gives their sigmas.
std::vector<Vec<7>> take_board_sigmas(Covariance& covariance, std::span<const BoardPlace> boards) {
  std::vector<Vec<7>> sigmas;
  std::vector<std::string> kept = covariance.names;
  for (const BoardPlace& board : boards) {
    const std::vector<std::string> names = board_names(sigmas.size());
    sigmas.emplace_back(covariance.block(names).diagonal().cwiseSqrt()).tail<1>() *= board.scale;
    for (const std::string& name : names) std::erase(kept, name);
  }
  if (kept.size() < covariance.names.size()) covariance = {kept, covariance.block(kept)};
  return sigmas;
}

/// The IMU's frame is uncertain by this angle about every axis, for all cameras together.
void widen_rotations(Calibration& calibration, double radians) {
  Covariance& covariance = calibration.covariance;
  MatX turns = MatX::Zero(3, covariance.matrix.rows());
  for (std::size_t i = 0; i < calibration.rig.cameras.size(); ++i)
    turns += product(calibration.rig.cameras[i].T_cam_body.R.transpose(),
                     covariance.selector(parameter_names::pose(i)).topRows<3>());
  covariance.matrix += gram(radians * turns);
}

/// At rest, noise in the path passes for motion, and so for information on when it happened. And
/// nothing tells the scene's size, so baselines wander too far for their linearised sigmas to hold.
void widen_at_rest(Calibration& calibration, const UncertaintyOptions& options) {
  const double seconds = options.open_timeshift;
  Covariance& covariance = calibration.covariance;
  for (std::size_t i = 0; i < calibration.rig.cameras.size(); ++i) {
    covariance.matrix += gram(seconds * covariance.selector(parameter_names::timeshift(i)));
    covariance.matrix += gram(seconds / calibration.rig.cameras[i].size.height *
                              covariance.selector(parameter_names::line_delay(i)));
    covariance.matrix +=
        gram(options.rig_size * covariance.selector(parameter_names::pose(i)).bottomRows<3>());
  }
}

/// At rest, no landmark's distance is known but from its disparity. So one camera may turn against
/// another by as much as a disparity, and the distances take that up.
void widen_stereo_rotations(Calibration& calibration, double radians) {
  Covariance& covariance = calibration.covariance;
  for (std::size_t i = 1; i < calibration.rig.cameras.size(); ++i)
    covariance.matrix += gram(radians * covariance.selector(parameter_names::pose(i)).topRows<3>());
}

/// The solver's translations are in the board's stated unit: t = scale t_board. This carries their
/// covariance over, with the scale's own, and drops the scale's row.
BoardScale apply_scale(Calibration& calibration, double scale) {
  Covariance& covariance = calibration.covariance;
  const std::vector<std::string> name{kScaleErrorName};
  const BoardScale result{scale, covariance.sigmas(name).value()[0]};
  std::vector<std::string> kept = covariance.names;
  std::erase(kept, kScaleErrorName);
  MatX jacobian = MatX::Identity(covariance.matrix.rows(), covariance.matrix.rows());
  const auto scale_translation = [&](const std::vector<std::string>& pose, const Vec3& t) {
    const MatX rows = covariance.selector(pose).bottomRows<3>();
    jacobian += product(rows.transpose(),
                        (scale - 1) * rows + product(t / scale, covariance.selector(name)));
  };
  const Rig& rig = calibration.rig;
  for (std::size_t i = 0; i < rig.cameras.size(); ++i)
    scale_translation(parameter_names::pose(i), rig.cameras[i].T_cam_body.t);
  for (std::size_t i = 0; i < rig.markers.size(); ++i) {
    scale_translation(parameter_names::marker_pose(i), rig.markers[i].T_marker_body.t);
    // Its own scale was against the board's stated unit.
    const MatX row = covariance.selector(parameter_names::marker_scale(i));
    jacobian += product(row.transpose(), (1 / scale - 1) * row - rig.markers[i].scale / scale *
                                                                     covariance.selector(name));
  }
  jacobian = product(covariance.selector(kept), jacobian);
  const MatX matrix = product(product(jacobian, covariance.matrix), jacobian.transpose());
  covariance = {kept, 0.5 * (matrix + matrix.transpose())};
  return result;
}

}  // namespace

void floor_lens_sigmas(Calibration& calibration, Source source, const UncertaintyOptions& options) {
  MatX& matrix = calibration.covariance.matrix;
  for (std::size_t i = 0; i < calibration.rig.cameras.size(); ++i) {
    const Lens& lens = calibration.rig.cameras[i].lens;
    const MatX rows = calibration.covariance.selector(parameter_names::lens(i, lens));
    const auto raise = [&](int parameter, double floor, const MatX& direction) {
      const double variance = product(rows.row(parameter), matrix.diagonal())(0, 0);
      matrix += std::max(0.0, square(floor) - variance) * gram(direction);
    };
    raise(0, options.focal_floor * lens.parameters()[0], rows.row(0) + rows.row(1));
    const double floor_px =
        source == Source::kScene ? options.scene_centre_floor_px : options.centre_floor_px;
    for (const int centre : {2, 3}) raise(centre, floor_px, rows.row(centre));
  }
}

Uncertainty assess_uncertainty(const Estimate& estimate, const UncertaintyOptions& options) {
  Calibration calibration{estimate.fit.calibration.rig, estimate.posterior.covariance};
  Uncertainty result;
  if (!estimate.fit.imus.empty()) result.excitation = excitation_of(estimate.fit.imus.front());
  const Posterior& posterior = estimate.posterior;
  // Known cameras with no IMU leave nothing to be uncertain of.
  if (posterior.covariance.names.empty()) return result;
  if (const MatX own = resampled_covariance(posterior.by_time); own.allFinite())
    calibration.covariance = posterior.named(own);
  calibration.covariance.matrix += gram(posterior.unseen_errors.transpose());
  // What is undetermined also differs between the halves, which adds nothing.
  const std::optional<Excitation>& turning = result.excitation;
  const bool lacks_depth =
      estimate.scene && (rules::kLittleParallax.if_below(estimate.scene->parallax_sigmas) ||
                         (turning && rules::kLittleAcceleration.if_below(turning->acceleration)));
  if (estimate.scene && turning && turning->undetermined == 1)
    calibration.covariance.matrix +=
        gram(options.untilted_accel_scale * calibration.growth().transpose());
  if (!lacks_depth) result.up = ground_up(estimate, turning);
  const std::optional<std::size_t> base = calibration.rig.find_marker(true);
  const MarkerFit wheels = base ? estimate.fit.markers[*base] : MarkerFit();
  if (result.up || wheels.undetermined > 0)
    widen_the_rest(calibration,
                   wheels.undetermined == 3 ? MatX::Identity(3, 3)
                                            : MatX(result.up.value_or(wheels.main_axis)),
                   estimate.fit.source, options.mounting_height / estimate.unit_in_metres());
  if (turning && (lacks_depth || turning->undetermined > 0))
    widen_lever_arms(calibration,
                     turning->undetermined == 1 && !lacks_depth
                         ? MatX(result.up.value_or(turning->main_axis))
                         : MatX::Identity(3, 3),
                     options.rig_size);
  else
    result.halves = compare_halves(calibration.rig, posterior);
  if (result.excitation && result.excitation->undetermined == 3 &&
      result.excitation->acceleration < options.rest_acceleration) {
    widen_at_rest(calibration, options);
    if (estimate.fit.source == Source::kScene)
      widen_stereo_rotations(calibration, options.open_disparity);
  }
  // Axes that swing at different frequencies get different delays, which passes for a rotation.
  if (estimate.filter_spread > 0 && result.excitation)
    widen_rotations(calibration, estimate.filter_spread * result.excitation->rate);
  floor_lens_sigmas(calibration, estimate.fit.source, options);
  if (estimate.fit.board_scale && estimate.fit.measured_boards)
    calibration.covariance.matrix +=
        gram(options.accel_scale * estimate.fit.board_scale->value *
             calibration.covariance.selector(std::vector<std::string>{kScaleErrorName}));
  if (estimate.fit.board_scale)
    result.board_scale = apply_scale(calibration, estimate.fit.board_scale->value);
  // A time shift that wanders is known, for any one frame, no better than it wanders.
  for (std::size_t i = 0; i < calibration.rig.cameras.size() && estimate.timeshift_wander > 0; ++i)
    calibration.covariance.matrix += gram(
        estimate.timeshift_wander * calibration.covariance.selector(parameter_names::timeshift(i)));
  result.board_sigmas = take_board_sigmas(calibration.covariance, estimate.fit.boards);
  result.covariance = std::move(calibration.covariance);
  return result;
}

}  // namespace boresight::calib
