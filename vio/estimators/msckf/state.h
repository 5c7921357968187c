#pragma once

#include <deque>
#include <vector>

#include "vio/shared/filter_state.h"

namespace boresight::vio {

/// A past pose of the IMU, kept in the state while features seen from it are still open.
struct Clone {
  Stamp stamp = 0;
  Pose T_world_imu;
  Vec3 fej_position = Vec3::Zero();
  Vec6 twist = Vec6::Zero();  ///< The step per second, for frames taken a little before or after.
};

struct Landmark {
  std::int64_t id = 0;
  Vec3 position = Vec3::Zero();
  Vec3 fej_position = Vec3::Zero();
  Stamp last_seen = 0;
  int rejections = 0;  ///< In a row.
};

/// The MSCKF's estimate and covariance. The clones follow the calibration, and then the landmarks.
///
/// Jacobians are taken at first estimates (FEJ), so that yaw and position stay unobservable.
/// Rotation errors are steps in the world's axes, so only positions and velocity need them.
/// Equation numbers are those of Geneva et al., "OpenVINS" (2020).
class MsckfState : public FilterState {
 public:
  using FilterState::FilterState;

  const NavigationState& imu() const { return imu_; }
  const std::deque<Clone>& clones() const { return clones_; }
  const std::vector<Landmark>& landmarks() const { return landmarks_; }
  Landmark& landmark(std::size_t index) { return landmarks_[index]; }

  int clone_column(std::size_t clone) const { return rig_size() + 6 * static_cast<int>(clone); }
  int landmark_column(std::size_t index) const {
    return clone_column(clones_.size()) + 3 * static_cast<int>(index);
  }

  /// P <- Phi P Phi^T + Q (eq. 9), by the preintegrated motion. With p and v the first estimates in
  /// the world before, and p' and v' the predictions, a rotation error dtheta spreads as
  ///   dp' = dp + dt dv - hat(p' - p - v dt - g dt^2 / 2) dtheta
  ///   dv' = dv - hat(v' - v - g dt) dtheta
  void propagate(std::span<const ImuSample> samples, Stamp to);
  /// Stochastic cloning of the present pose.
  void add_clone(std::span<const ImuSample> samples);
  void drop_oldest_clone();
  /// The landmark's error is as for augment().
  void add_landmark(const Landmark& landmark, const Measurement& error, const Mat3& noise);
  void drop_landmarks(const std::vector<bool>& drop) { marginalise(landmarks_, drop); }

  /// x <- x boxplus step. First estimates stay as they are.
  void correct(const VecX& step);
  void update(const Measurement& measurement) { correct(kalman_update(measurement)); }
  /// The step K r that update() would take.
  VecX step_for(const Measurement& measurement) const;

 private:
  NavigationState fej_imu_ = imu_;
  std::deque<Clone> clones_;
  std::vector<Landmark> landmarks_;
};

}  // namespace boresight::vio
