#pragma once

#include "models/algebra.h"
#include "models/pose.h"

namespace boresight {

/// Where a body is and how it moves, at one instant.
struct MotionState {
  Pose T_world_body;
  Vec3 velocity = Vec3::Zero();              ///< In the world's frame.
  Vec3 acceleration = Vec3::Zero();          ///< In the world's frame, without gravity.
  Vec3 angular_rate = Vec3::Zero();          ///< In the body's frame.
  Vec3 angular_acceleration = Vec3::Zero();  ///< In the body's frame.
};

/// Chains two motions as T_a_b * T_b_c chains poses.
MotionState operator*(const MotionState& a_b, const MotionState& b_c);

/// A smooth path through a world whose z axis points up. Several threads may read it at once.
class Motion {
 public:
  virtual ~Motion() = default;

  virtual double duration() const = 0;
  /// `time` runs from 0 to duration(), in seconds on the IMU's clock.
  virtual MotionState at(double time) const = 0;
};

}  // namespace boresight
