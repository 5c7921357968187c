#include "calib/init/inertial.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "calib/init/force_alignment.h"
#include "calib/init/imu_axes.h"
#include "calib/init/initial_trajectory.h"
#include "calib/init/knot_spacing.h"
#include "core/catalogue/calibration.h"
#include "core/error.h"
#include "math/statistics.h"

namespace boresight::calib {
namespace {

/// When cameras and IMUs count as moving together. Rates are in rad/s, as RateAlignment's spreads.
struct AlignmentOptions {
  double least_rate =
      0.2;  ///< Slower turning is too near the poses' noise to refuse a recording on.
  double least_own_rate = 0.1;  ///< The same, for a camera to be lined up without the others.
  /// The misfit over the spread. Unrelated motions give 1 or more. Two gyroscopes agree far better
  /// than a gyroscope and differenced poses do.
  double most_camera_misfit = 0.6;
  double most_ambiguous_misfit = 0.5;  ///< Above it neither of two shifts fits.
  double most_imu_misfit = 0.3;
  /// From a view's orientation to its neighbours' through the gyroscope: far above the noise, and
  /// below a flipped pose.
  double most_view_angle = to_radians(8);
  double gravity_tolerance = 0.3;  ///< As a share. No scale error is so large; a wrong unit is.
  double least_duration = 2;       ///< Seconds of trajectory, for a few turns back and forth.
};
constexpr AlignmentOptions kAlignment;

/// Cameras whose clocks have another epoch are moved by whole seconds, so that their views lie
/// over the IMU's samples.
std::vector<CameraExtrinsics> with_epochs(std::span<const CameraState> cameras,
                                          const ImuSignal& signal) {
  constexpr Stamp kSecond = 1'000'000'000;
  std::vector<CameraExtrinsics> all;
  for (const CameraState& camera : cameras) {
    const std::vector<ViewFit>& views = camera.views;
    const auto overlaps = [&](Stamp epoch) {
      return views[views.size() * 9 / 10].stamp > epoch &&
             to_seconds(views[views.size() / 10].stamp - epoch) < signal.duration();
    };
    Stamp epoch = signal.stamp_of(0);
    if (!overlaps(epoch)) {
      const Stamp apart = signal.stamp_of(signal.duration() / 2) - views[views.size() / 2].stamp;
      epoch = !all.empty() && overlaps(all[0].clock.epoch) ? all[0].clock.epoch
                                                           : epoch - apart / kSecond * kSecond;
    }
    all.push_back({.clock = {epoch}});
  }
  return all;
}

struct CameraAlignment {
  RateAlignment rates;
  Mat3 R_cam_imu;
};

/// T_board_cam on the camera's clock.
std::vector<TimedPose> camera_path(const CameraState& camera, const CameraClock& clock,
                                   const ImuSignal& signal) {
  std::vector<TimedPose> path;
  for (const ViewFit& view : camera.views) {
    // A stray stamp, days away, would make the search for the shift endless.
    const double time = clock.own_time(view.stamp);
    if (!view.floating && count_inliers(view) > 0 &&
        TimeSpan{-3600, signal.duration() + 3600}.contains(time)) {
      path.push_back({time, view.T_cam_board.inverse()});
    }
  }
  return path;
}

void require_same_motion(const std::string& name, const RateAlignment& rates) {
  const double spread = std::max(rates.camera_spread, rates.gyro_spread);
  if (spread < kAlignment.least_rate || rates.misfit < kAlignment.most_camera_misfit * spread)
    return;
  throw Error(
      name,
      fmt::format(
          "its rotation does not match the gyroscope's at any time shift: it turns at about "
          "{:.2f} rad/s, the gyroscope reads {:.2f}, and at best they differ by {:.2f}",
          rates.camera_spread, rates.gyro_spread, rates.misfit),
      "Check that the board stood still, that both are from one recording, and that the IMU's "
      "columns are a right-handed gyroscope in rad/s and then an accelerometer in m/s^2");
}

CameraAlignment align_camera(CameraState& camera, const CameraClock& clock,
                             std::span<const targets::BoardSymmetry> symmetries,
                             const ImuSignal& signal) {
  renumber_in_turn(camera.views, symmetries);
  const std::vector<TimedPose> path = camera_path(camera, clock, signal);
  const std::optional<RateAlignment> rates = align_rates(path, signal);
  if (!rates) {
    throw Error(camera.name,
                "too few of its frames follow each other closely, with the board in view, to "
                "compare with the IMU",
                "Record at least 20 s at 5 frames a second or more, keeping the board in view");
  }
  const Mat3 R_cam_imu = align_forces(path, signal, *rates);
  require_right_axes(path, signal, *rates, R_cam_imu);
  require_same_motion(camera.name, *rates);
  return {*rates, R_cam_imu};
}

/// Whether most of a camera's views have the very stamp of one of another's.
bool shares_stamps(const CameraState& camera, const CameraState& other) {
  const auto is_shared = [&](const ViewFit& view) {
    return std::ranges::binary_search(other.views, view.stamp, {}, &ViewFit::stamp);
  };
  return 2 * std::ranges::count_if(camera.views, is_shared) >
         std::min(std::ssize(camera.views), std::ssize(other.views));
}

/// A camera with a clock of its own is lined up by itself, if it can be.
std::optional<CameraAlignment> align_if_apart(CameraState& camera, const CameraClock& clock,
                                              const CameraState& lead,
                                              std::span<const targets::BoardSymmetry> symmetries,
                                              const ImuSignal& signal) {
  if (shares_stamps(camera, lead)) return std::nullopt;
  try {
    const CameraAlignment start = align_camera(camera, clock, symmetries, signal);
    return start.rates.camera_spread > kAlignment.least_own_rate && !start.rates.ambiguous_timeshift
               ? std::optional(start)
               : std::nullopt;
  } catch (const Error&) {
    return std::nullopt;
  }
}

ImuNoise noise_of(const ImuSignal& signal, const KnotChoice& knots) {
  return {.gyro_density = knots.gyro_sigma * std::sqrt(signal.period()),
          .accel_density = knots.accel_sigma * std::sqrt(signal.period()),
          .rate_hz = 1 / signal.period()};
}

/// Numbers every view as the gyroscope says it should be, after the view before it of any camera.
void renumber_by_gyro(std::span<CameraState> cameras, const RigExtrinsics& rig,
                      const GyroIntegrator& gyro,
                      std::span<const targets::BoardSymmetry> symmetries, const ImuSignal& signal) {
  std::vector<std::pair<double, ViewIndex>> order;
  for (std::size_t c = 0; c < cameras.size(); ++c) {
    for (std::size_t v = 0; v < cameras[c].views.size(); ++v) {
      const double time = rig.cameras[c].clock.body_time(cameras[c].views[v].stamp);
      if (!cameras[c].views[v].floating && signal.covers({time, time}))
        order.emplace_back(time, ViewIndex{c, v});
    }
  }
  std::ranges::stable_sort(order, {}, &std::pair<double, ViewIndex>::first);
  std::optional<Mat3> R_start_board;
  for (const auto& [time, at] : order) {
    ViewFit& view = cameras[at.camera].views[at.view];
    const Mat3 R_cam_start = rig.T_cam_body(at.camera).R * gyro.at(time).transpose();
    if (R_start_board)
      renumber(view, *closest_symmetry(view, R_cam_start * *R_start_board, symmetries).first);
    if (count_inliers(view) > 0) R_start_board = R_cam_start.transpose() * view.T_cam_board.R;
  }
}

/// Attaches the views whose orientation agrees with their neighbours' through the gyroscope, and
/// appends their T_board_imu. The others have a wrong pose or a wrong stamp.
void attach_views(const CameraState& camera, const Pose& T_cam_imu, const GyroIntegrator& gyro,
                  const ImuSignal& signal, CameraExtrinsics& placed, std::vector<TimedPose>& path) {
  constexpr std::ptrdiff_t kNeighbours = 3;
  std::vector<std::size_t> indices;
  std::vector<TimedPose> poses;
  std::vector<Mat3> steady;
  for (std::size_t i = 0; i < camera.views.size(); ++i) {
    const double time = placed.clock.body_time(camera.views[i].stamp);
    if (camera.views[i].floating || count_inliers(camera.views[i]) == 0 ||
        !signal.covers({time, time}))
      continue;
    indices.push_back(i);
    poses.push_back({time, camera.views[i].T_cam_board.inverse() * T_cam_imu});
    steady.emplace_back(poses.back().pose.R * gyro.at(time).transpose());
  }
  placed.attached.assign(camera.views.size(), false);
  for (std::ptrdiff_t i = 0; i < std::ssize(poses); ++i) {
    std::vector<double> angles;
    for (auto j = std::max<std::ptrdiff_t>(0, i - kNeighbours);
         j < std::min(std::ssize(poses), i + kNeighbours + 1); ++j) {
      if (j != i) angles.push_back(so3::angle_between(steady[i], steady[j]));
    }
    if (quantile(angles, 0.4) > kAlignment.most_view_angle) continue;
    placed.attached[indices[i]] = true;
    path.push_back(poses[i]);
  }
}

/// Over a moving rig's path the mean acceleration is nearly zero, which leaves gravity.
Vec3 mean_gravity(std::span<const TimedPose> T_board_imu, const ImuSignal& signal) {
  Vec3 sum = Vec3::Zero();
  for (const TimedPose& at : T_board_imu)
    sum -= at.pose.R * signal.readings()[signal.index_before(at.time)].accel;
  const Vec3 gravity = sum / static_cast<double>(T_board_imu.size());
  if (std::abs(gravity.norm() / kStandardGravity - 1) < kAlignment.gravity_tolerance)
    return gravity.normalized() * kStandardGravity;
  throw Error(
      "",
      fmt::format("the accelerometer shows a gravity of {:.2f} m/s^2 instead of 9.81",
                  gravity.norm()),
      "Give its raw readings in m/s^2, with gravity left in, on the same axes as the gyroscope");
}

}  // namespace

InertialGuess initialise_inertial(std::span<CameraState> cameras, const RigLinks& links,
                                  bool links_are_fixed,
                                  std::span<const targets::BoardSymmetry> symmetries,
                                  const ImuSignal& signal, Findings& findings) {
  RigExtrinsics rig{with_epochs(cameras, signal)};
  Vec3 gyro_bias = Vec3::Zero();
  for (std::size_t root = 0; root < cameras.size(); ++root) {
    std::vector<std::size_t> group;
    for (std::size_t i = 0; i < cameras.size(); ++i) {
      if (links.root[i] == root) group.push_back(i);
    }
    if (group.empty()) continue;
    const std::size_t lead =
        std::ranges::max(group, {}, [&](std::size_t i) { return cameras[i].views.size(); });
    const auto [rates, R_lead_imu] =
        align_camera(cameras[lead], rig.cameras[lead].clock, symmetries, signal);
    if (rates.ambiguous_timeshift &&
        rates.misfit < kAlignment.most_ambiguous_misfit * rates.camera_spread)
      findings.push_back(ambiguous_timeshift_finding(cameras[lead].name, rates));
    if (root == 0) gyro_bias = rates.gyro_bias(R_lead_imu);
    const Pose T_root_imu = links.T_cam_root[lead].inverse() * Pose{R_lead_imu};
    if (links_are_fixed) rig.T_rig_body.push_back({T_root_imu});
    for (const std::size_t i : group) {
      CameraExtrinsics& placed = rig.cameras[i];
      const std::optional<CameraAlignment> own =
          align_if_apart(cameras[i], placed.clock, cameras[lead], symmetries, signal);
      if (!links_are_fixed)
        rig.T_rig_body.push_back({own ? Pose{own->R_cam_imu} : links.T_cam_root[i] * T_root_imu});
      placed.rig = rig.T_rig_body.size() - 1;
      if (links_are_fixed) placed.T_cam_rig = links.T_cam_root[i];
      placed.clock.timeshift = own ? own->rates.timeshift : rates.timeshift;
    }
  }

  const GyroIntegrator gyro(signal, gyro_bias);
  if (symmetries.size() > 1) renumber_by_gyro(cameras, rig, gyro, symmetries, signal);
  std::vector<TimedPose> path;
  for (std::size_t i = 0; i < cameras.size(); ++i)
    attach_views(cameras[i], rig.T_cam_body(i), gyro, signal, rig.cameras[i], path);
  std::ranges::stable_sort(path, {}, &TimedPose::time);

  const KnotChoice knots = choose_knot_spacing(signal);
  Trajectory trajectory = initial_trajectory(path, signal, gyro_bias, knots.spacing);
  if (trajectory.duration() < kAlignment.least_duration) {
    throw Error("",
                fmt::format("the board is in view while the IMU runs for only {:.1f} s",
                            trajectory.duration()),
                "Record at least 20 s with both running and the board in view");
  }
  trajectory.gravity = mean_gravity(path, signal);
  for (CameraExtrinsics& camera : rig.cameras)
    camera.clock.reference = trajectory.middle() - camera.clock.timeshift;
  return {std::move(trajectory),
          std::move(rig),
          {.gyro_bias = gyro_bias, .noise = noise_of(signal, knots)}};
}

std::optional<double> rough_board_scale(CameraState camera,
                                        std::span<const targets::BoardSymmetry> symmetries,
                                        const ImuSignal& signal) {
  renumber_in_turn(camera.views, symmetries);
  const std::vector<TimedPose> path =
      camera_path(camera, with_epochs({&camera, 1}, signal).front().clock, signal);
  const std::optional<RateAlignment> rates = align_rates(path, signal);
  return rates ? scale_by_forces(path, signal, *rates) : std::nullopt;
}

ImuGuess align_imu(const ImuSignal& signal, const ImuSignal& body, const InertialGuess& guess) {
  constexpr double kStep = 0.05;
  // From its time to the body's, by their stamps. Clocks of other epochs are taken to start
  // together.
  double offset = body.time_of(signal.stamp_of(0));
  if (offset > body.duration() || offset < -signal.duration()) offset = 0;
  const GyroIntegrator gyro(body, guess.imu.gyro_bias);
  std::vector<TimedPose> path;
  for (int i = 0; i * kStep < body.duration(); ++i) {
    if (body.covers({i * kStep, i * kStep}))
      path.push_back({i * kStep - offset, {gyro.at(i * kStep)}});
  }
  const std::optional<RateAlignment> rates = align_rates(path, signal);
  if (!rates || rates->misfit > kAlignment.most_imu_misfit * rates->camera_spread)
    throw Error("", "its rotation does not match the first IMU's at any time shift",
                "Check that it is on the same rig, with right-handed axes");
  const Mat3 R_body_imu = so3::nearest(rates->correlation);
  const ImuParameters imu{{{R_body_imu.transpose()}}, offset - rates->timeshift};
  const auto overlaps = [&](const TrajectoryPiece& piece) {
    return signal.readings({piece.grid.start - imu.timeshift, piece.grid.end() - imu.timeshift})
               .size() > 100;
  };
  if (std::ranges::none_of(guess.trajectory.pieces, overlaps))
    throw Error("", "it did not run while the board was in view", "Record all sensors throughout");
  return {imu, rates->gyro_bias(R_body_imu), noise_of(signal, choose_knot_spacing(signal))};
}

}  // namespace boresight::calib
