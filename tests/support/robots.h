#pragma once

#include <cmath>
#include <functional>
#include <memory>

#include "math/lie/pose_track.h"
#include "math/lie/so3.h"
#include "sim/motion.h"
#include "sim/random.h"

namespace boresight::inline test {

/// A body that follows any smooth path, T_world_body(t).
class PathMotion : public sim::Motion {
 public:
  PathMotion(double seconds, const std::function<Pose(double)>& path) {
    constexpr double kSpacing = 0.01;  // A spline smooths its knots: by 0.01 % at 2 rad/s.
    spline_.grid = {-1, kSpacing, static_cast<int>((seconds + 2) / kSpacing)};
    for (int i = 0; i < spline_.grid.knots(); ++i)
      spline_.knots.push_back(path(spline_.grid.knot_time(i)));
  }
  double duration() const override { return spline_.grid.end() - 1; }
  Kinematics at(double time) const override { return spline_.evaluate(time); }

 private:
  PoseSpline spline_;
};

/// A camera that looks along x, with z up.
inline const Mat3 kLevelFromCamera = (Mat3() << 0, 0, 1, -1, 0, 0, 0, -1, 0).finished();

/// An upright board whose middle is 1.2 m from the origin at this bearing, and that faces it.
inline Pose board_on_wall(double bearing, const Vec3& middle, double distance = 1.2) {
  const Mat3 facing = so3::exp(Vec3(0, 0, bearing)) * kLevelFromCamera * so3::exp(Vec3(kPi, 0, 0));
  return {facing, distance * Vec3(std::cos(bearing), std::sin(bearing), 0) - facing * middle};
}

/// A ground robot's base that weaves about the origin, 0.4 m below it.
inline Pose weaving_base(double t) {
  return {so3::exp(Vec3(0, 0, 0.3 * std::sin(1.9 * t) + 0.15 * std::sin(3.1 * t + 1))),
          {0.25 * std::sin(1.3 * t) + 0.08 * std::sin(3.7 * t) - 0.3,
           0.4 * std::sin(0.9 * t + 2) + 0.05 * std::sin(2.9 * t), -0.4}};
}

/// What wheels would give of a base's path at 50 Hz: `scale` times too long, slipping by 2 %, and
/// stamped `delay` seconds late.
inline PoseTrack wheel_odometry(const std::function<Pose(double)>& base, Stamp start,
                                double seconds, double scale, double delay, sim::Random random) {
  constexpr double kStep = 0.02;
  PoseTrack track;
  Pose pose;
  for (int i = 0; i * kStep < seconds; ++i) {
    track.poses.push_back({start + to_nanoseconds(i * kStep + delay), pose});
    const Pose step = base(i * kStep).inverse() * base((i + 1) * kStep);
    pose = pose * Pose{so3::exp(Vec3(0, 0, so3::log(step.R).z() * (1 + random.normal(0.02)))),
                       {step.t.x() * (scale + random.normal(0.02)),
                        step.t.y() * (scale + random.normal(0.02)), 0}};
  }
  return track;
}

}  // namespace boresight::inline test
