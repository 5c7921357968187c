#pragma once

#include "core/progress.h"
#include "features/frames.h"
#include "models/imu/preintegration.h"

namespace boresight::features {

/// How well a first state is known, per axis, in radians, m/s, rad/s and m/s^2.
struct InitialSigmas {
  double tilt = 0.02;
  double velocity = 0.05;
  double gyro_bias = 0.01;
  double accel_bias = 0.15;

  /// Of rotation, position, velocity and the two biases. The first state defines yaw and position.
  Mat<15, 15> covariance() const;
};

/// A state from which an estimator can begin, in a world whose z axis points up.
struct InitialState {
  Stamp stamp = 0;  ///< On the IMU's clock.
  NavigationState state;
  bool at_rest = false;
  Mat<15, 15> covariance = InitialSigmas{}.covariance();
  double inverse_distance = 0.5;  ///< Of a typical feature.
};

/// Whether the features stay put from 0.4 s before a frame to 0.4 s after it, to within their own
/// noise: a disparity test. Looking ahead keeps a gentle start from passing for rest.
bool is_stationary(const FeatureTracks& frames, std::size_t frame);

/// Dynamic initialisation: the state at the first of these frames, from the two seconds after it.
/// Nothing if too few features are tracked. The fit takes the IMU as exact, so the result is a
/// first guess, with a wide covariance.
///
/// The unknowns are velocity v, gravity g and the biases b, in the IMU's first frame, and each
/// point's inverse distance rho along its first ray d_a. With dR and dp preintegrated from the
/// first frame, the IMU's pose at time t is (dR(b), v t + g t^2 / 2 + dp(b)). That gives each
/// view's camera pose (R_k, c_k), and each later ray d_k the residual
///   r = R_k^T normalise(R_a d_a + rho (c_a - c_k)) - d_k
/// Gauss-Newton minimises it under Cauchy's loss, with |g| held and each rho eliminated by the
/// Schur complement, over a span that grows. It begins from estimate_gyro_bias(). If the
/// features show no parallax, the velocity is taken as zero.
std::optional<InitialState> initialise_dynamic(const VisualInertialInput& input,
                                               std::span<const FrameSet> schedule);

/// The state at the earliest of these frames that gives one: at rest if the rig is still, and
/// otherwise by initialise_dynamic(). Nothing if no features are tracked while the IMU runs. With
/// no IMU, the first frames that give depths.
std::optional<InitialState> initialise(const VisualInertialInput& input,
                                       std::span<const FrameSet> schedule,
                                       const Progress& progress);

}  // namespace boresight::features
