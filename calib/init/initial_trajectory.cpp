#include "calib/init/initial_trajectory.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace boresight::calib {
namespace {

/// Straight lines between frames have corners, whose false accelerations would mislead the first
/// step.
void smooth_positions(std::vector<PoseBlock>& knots, double spacing) {
  constexpr double kSigma = 0.06;  // Seconds.
  const auto passes = static_cast<int>(std::ceil(2 * square(kSigma / spacing)));
  for (int pass = 0; pass < passes; ++pass) {
    Vec3 previous = knots.front().base.t;
    for (std::size_t i = 1; i + 1 < knots.size(); ++i) {
      const Vec3 mean = 0.25 * (previous + 2 * knots[i].base.t + knots[i + 1].base.t);
      previous = std::exchange(knots[i].base.t, mean);
    }
  }
}

/// R_gyro at a time.
using TurnAt = std::function<Mat3(double)>;

TrajectoryPiece initial_piece(std::span<const TimedPose> poses, TimeSpan span, const TurnAt& gyro,
                              double spacing) {
  TrajectoryPiece piece;
  const int segments = std::max(1, static_cast<int>(span.length() / spacing));
  piece.grid = {span.begin, span.length() / segments, segments};
  // With the gyroscope's turning taken out, orientation changes slowly and interpolates well.
  const auto steady = [&](const TimedPose& at) {
    return Pose{at.pose.R * gyro(at.time).transpose(), at.pose.t};
  };
  for (int i = 0; i < piece.grid.knots(); ++i) {
    const double time = piece.grid.knot_time(i);
    const auto after =
        std::ranges::upper_bound(poses.begin() + 1, poses.end() - 1, time, {}, &TimedPose::time);
    const auto before = after - 1;
    const double fraction =
        std::clamp((time - before->time) / (after->time - before->time + 1e-9), 0.0, 1.0);
    Pose pose = interpolate(steady(*before), steady(*after), fraction);
    pose.R = pose.R * gyro(time);
    piece.knots.push_back({pose});
  }
  smooth_positions(piece.knots, spacing);

  return piece;
}

std::vector<TrajectoryPiece> initial_pieces(std::span<const TimedPose> T_world_body,
                                            std::span<const TimeSpan> runs, const TurnAt& gyro,
                                            double spacing, const TrajectoryOptions& options) {
  std::vector<TrajectoryPiece> pieces;
  for (const TimeSpan& run : runs) {
    auto first = std::ranges::lower_bound(T_world_body, run.begin, {}, &TimedPose::time);
    const auto end = std::ranges::upper_bound(T_world_body, run.end, {}, &TimedPose::time);
    while (first != end) {
      auto last = first;
      while (last + 1 != end && (last + 1)->time - last->time <= options.longest_bridge) ++last;
      if (last - first >= 3 && last->time - first->time >= options.shortest_piece) {
        const TimeSpan span{std::max(run.begin, first->time - options.margin),
                            std::min(run.end, last->time + options.margin)};
        pieces.push_back(initial_piece({first, last + 1}, span, gyro, spacing));
      }
      first = last + 1;
    }
  }
  return pieces;
}

}  // namespace

Trajectory initial_trajectory(std::span<const TimedPose> T_world_body, const ImuSignal& signal,
                              const Vec3& gyro_bias, double spacing,
                              const TrajectoryOptions& options) {
  const GyroIntegrator gyro(signal, gyro_bias);
  return {signal.stamp_of(0), spacing,
          initial_pieces(
              T_world_body, signal.runs(), [&](double time) { return gyro.at(time); }, spacing,
              options)};
}

Trajectory initial_trajectory(std::span<const TimedPose> T_world_body, Stamp epoch, double spacing,
                              const TrajectoryOptions& options) {
  const std::array<TimeSpan, 1> always{{{-INFINITY, INFINITY}}};
  return {epoch, spacing,
          initial_pieces(
              T_world_body, always, [](double) { return Mat3::Identity(); }, spacing, options)};
}

}  // namespace boresight::calib
