#include "calib/inertial/start.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "calib/inertial/force_alignment.h"
#include "calib/inertial/knot_spacing.h"
#include "core/error.h"
#include "core/statistics.h"

namespace boresight {
namespace {

struct CameraStart {
  RateAlignment rates;
  Mat3 R_cam_imu;
};

/// T_board_cam on the camera's clock.
std::vector<TimedPose> camera_path(const CameraState& camera, const ImuSignal& signal) {
  std::vector<TimedPose> path;
  for (const ViewFit& view : camera.views) {
    // A stray stamp, days away, would make the search for the shift endless.
    const double time = signal.time_of(view.stamp);
    if (count_inliers(view) > 0 && TimeSpan{-3600, signal.duration() + 3600}.contains(time)) {
      path.push_back({time, view.T_cam_board.inverse()});
    }
  }
  return path;
}

void require_overlap(const CameraState& camera, const ImuSignal& signal) {
  const TimeSpan views{signal.time_of(camera.views.front().stamp),
                       signal.time_of(camera.views.back().stamp)};
  if (views.end > 0 && views.begin < signal.duration()) return;
  throw Error(
      camera.name,
      fmt::format(
          "its views and the IMU's samples do not overlap in time: the views run from {:.1f} s to "
          "{:.1f} s, and the samples from {:.1f} s to {:.1f} s",
          to_seconds(camera.views.front().stamp), to_seconds(camera.views.back().stamp),
          to_seconds(signal.stamp_of(0)), to_seconds(signal.stamp_of(signal.duration()))),
      "Check that both are from one recording, and stamped in nanoseconds on one clock");
}

void require_same_motion(const CameraState& camera, const RateAlignment& rates) {
  const double spread = std::max(rates.camera_spread, rates.gyro_spread);
  if (spread < 0.2 || rates.misfit < 0.6 * spread) return;
  throw Error(
      camera.name,
      fmt::format(
          "its rotation does not match the gyroscope's at any time shift: it turns at about "
          "{:.2f} rad/s, the gyroscope reads {:.2f}, and at best they differ by {:.2f}",
          rates.camera_spread, rates.gyro_spread, rates.misfit),
      "Check that the board stood still, that both are from one recording, and that the IMU's "
      "columns are a right-handed gyroscope in rad/s and then an accelerometer in m/s^2");
}

CameraStart align_camera(CameraState& camera, std::span<const BoardSymmetry> symmetries,
                         const ImuSignal& signal) {
  for (std::size_t i = 1; i < camera.views.size(); ++i) {
    ViewFit& view = camera.views[i];
    renumber(view, *closest_symmetry(view, camera.views[i - 1].T_cam_board.R, symmetries).first);
  }
  const std::vector<TimedPose> path = camera_path(camera, signal);
  const std::optional<RateAlignment> rates = align_rates(path, signal);
  if (!rates) {
    throw Error(camera.name,
                "too few of its frames follow each other closely, with the board in view, to "
                "compare with the IMU",
                "Record at least 20 s at 5 frames a second or more, keeping the board in view");
  }
  require_same_motion(camera, *rates);
  return {*rates, align_forces(path, signal, *rates)};
}

/// Numbers every view as the gyroscope says it should be, after the view before it of any camera.
void renumber_by_gyro(std::span<CameraState> cameras, const InertialState& state,
                      const GyroPath& gyro, std::span<const BoardSymmetry> symmetries,
                      const ImuSignal& signal) {
  std::vector<std::pair<double, ViewIndex>> order;
  for (std::size_t c = 0; c < cameras.size(); ++c) {
    for (std::size_t v = 0; v < cameras[c].views.size(); ++v) {
      const double time = signal.time_of(cameras[c].views[v].stamp) + state.cameras[c].timeshift;
      if (signal.covers({time, time})) order.emplace_back(time, ViewIndex{c, v});
    }
  }
  std::ranges::stable_sort(order, {}, &std::pair<double, ViewIndex>::first);
  std::optional<Mat3> R_start_board;
  for (const auto& [time, at] : order) {
    ViewFit& view = cameras[at.camera].views[at.view];
    const Mat3 R_cam_start = state.T_cam_imu(at.camera).R * gyro.at(time).transpose();
    if (R_start_board)
      renumber(view, *closest_symmetry(view, R_cam_start * *R_start_board, symmetries).first);
    if (count_inliers(view) > 0) R_start_board = R_cam_start.transpose() * view.T_cam_board.R;
  }
}

/// Attaches the views whose orientation agrees with their neighbours' through the gyroscope, and
/// appends their T_board_imu. The others have a wrong pose or a wrong stamp.
void attach_views(const CameraState& camera, const Pose& T_cam_imu, const GyroPath& gyro,
                  const ImuSignal& signal, InertialCamera& hanging, std::vector<TimedPose>& path) {
  constexpr std::ptrdiff_t kNeighbours = 3;
  constexpr double kLimit = to_radians(8);
  std::vector<std::size_t> indices;
  std::vector<TimedPose> poses;
  std::vector<Mat3> steady;
  for (std::size_t i = 0; i < camera.views.size(); ++i) {
    const double time = signal.time_of(camera.views[i].stamp) + hanging.timeshift;
    if (count_inliers(camera.views[i]) == 0 || !signal.covers({time, time})) continue;
    indices.push_back(i);
    poses.push_back({time, camera.views[i].T_cam_board.inverse() * T_cam_imu});
    steady.emplace_back(poses.back().pose.R * gyro.at(time).transpose());
  }
  hanging.attached.assign(camera.views.size(), false);
  for (std::ptrdiff_t i = 0; i < std::ssize(poses); ++i) {
    std::vector<double> angles;
    for (auto j = std::max<std::ptrdiff_t>(0, i - kNeighbours);
         j < std::min(std::ssize(poses), i + kNeighbours + 1); ++j) {
      if (j != i) angles.push_back(so3::angle_between(steady[i], steady[j]));
    }
    if (quantile(angles, 0.4) > kLimit) continue;
    hanging.attached[indices[i]] = true;
    path.push_back(poses[i]);
  }
}

/// Over a moving rig's path the mean acceleration is nearly zero, which leaves gravity.
Vec3 mean_gravity(std::span<const TimedPose> T_board_imu, const ImuSignal& signal) {
  Vec3 sum = Vec3::Zero();
  for (const TimedPose& at : T_board_imu)
    sum -= at.pose.R * signal.readings()[signal.index_before(at.time)].accel;
  const Vec3 gravity = sum / static_cast<double>(T_board_imu.size());
  if (std::abs(gravity.norm() / kStandardGravity - 1) < 0.3)
    return gravity.normalized() * kStandardGravity;
  throw Error(
      "",
      fmt::format("the accelerometer shows a gravity of {:.2f} m/s^2 instead of 9.81",
                  gravity.norm()),
      "Give its raw readings in m/s^2, with gravity left in, on the same axes as the gyroscope");
}

Finding ambiguous_timeshift(const CameraState& camera, const RateAlignment& rates) {
  return {
      "ambiguous-timeshift", Severity::kFail,
      fmt::format(
          "{}'s rotation fits the gyroscope's as well at a time shift of {:.3f} s as at {:.3f} s.",
          camera.name, rates.rival_timeshift.value_or(0), rates.timeshift),
      "Record again, turning the rig briskly and without a steady rhythm."};
}

}  // namespace

InertialState start_inertial(std::span<CameraState> cameras, const RigLinks& links,
                             bool links_are_fixed, std::span<const BoardSymmetry> symmetries,
                             const ImuSignal& signal, Findings& findings) {
  for (const CameraState& camera : cameras) require_overlap(camera, signal);
  InertialState state;
  state.cameras.resize(cameras.size());
  Vec3 gyro_bias = Vec3::Zero();
  for (std::size_t root = 0; root < cameras.size(); ++root) {
    std::vector<std::size_t> group;
    for (std::size_t i = 0; i < cameras.size(); ++i) {
      if (links.root[i] == root) group.push_back(i);
    }
    if (group.empty()) continue;
    const std::size_t lead =
        std::ranges::max(group, {}, [&](std::size_t i) { return cameras[i].views.size(); });
    const auto [rates, R_lead_imu] = align_camera(cameras[lead], symmetries, signal);
    if (rates.rival_timeshift && rates.misfit < 0.5 * rates.camera_spread)
      findings.push_back(ambiguous_timeshift(cameras[lead], rates));
    if (root == 0) gyro_bias = rates.gyro_bias(R_lead_imu);
    const Pose T_root_imu = links.T_cam_root[lead].inverse() * Pose{R_lead_imu};
    if (links_are_fixed) state.mounts.push_back({T_root_imu});
    for (const std::size_t i : group) {
      if (!links_are_fixed) state.mounts.push_back({links.T_cam_root[i] * T_root_imu});
      state.cameras[i] = {state.mounts.size() - 1, links_are_fixed ? links.T_cam_root[i] : Pose(),
                          rates.timeshift};
    }
  }

  const GyroPath gyro(signal, gyro_bias);
  if (symmetries.size() > 1) renumber_by_gyro(cameras, state, gyro, symmetries, signal);
  std::vector<TimedPose> path;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    attach_views(cameras[i], state.T_cam_imu(i), gyro, signal, state.cameras[i], path);
  }
  std::ranges::stable_sort(path, {}, &TimedPose::time);

  const KnotChoice knots = choose_knot_spacing(signal);
  state.trajectory = start_trajectory(path, signal, gyro_bias, knots.spacing);
  if (state.trajectory.duration() < 2) {
    throw Error("",
                fmt::format("the board is in view while the IMU runs for only {:.1f} s",
                            state.trajectory.duration()),
                "Record at least 20 s with both running and the board in view");
  }
  state.gravity = mean_gravity(path, signal);
  state.noise.rate_hz = 1 / signal.period();
  state.noise.gyro_density = knots.gyro_sigma * std::sqrt(signal.period());
  state.noise.accel_density = knots.accel_sigma * std::sqrt(signal.period());
  return state;
}

}  // namespace boresight
