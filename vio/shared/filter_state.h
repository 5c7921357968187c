#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "vio/shared/camera_parameters.h"
#include "vio/shared/error_state.h"

namespace boresight::vio {

/// Appends first, first + 1, ... up to but not including end.
inline void append_range(std::vector<int>& indices, int first, int end) {
  for (int i = first; i < end; ++i) indices.push_back(i);
}

/// Measurements with unit noise: residual = jacobian * (the errors of the states in `columns`).
struct Measurement {
  std::vector<int> columns;
  MatX jacobian;
  VecX residual;
};

/// What the error-state Kalman filters share. The covariance begins with the IMU's error state and
/// any online calibration; a filter appends its own states, with its landmarks last.
/// Equation numbers are those of Geneva et al., "OpenVINS" (2020).
class FilterState {
 public:
  FilterState(const Rig& rig, const InitialState& initial,
              const std::optional<CalibrationPrior>& prior)
      : rig_(rig),
        parameters_(rig, prior),
        stamp_(initial.stamp),
        imu_(initial.state),
        covariance_(MatX::Zero(rig_size(), rig_size())) {
    covariance_.topLeftCorner<kStateSize, kStateSize>() = initial.covariance;
    covariance_.bottomRightCorner(parameters_.size(), parameters_.size()) =
        parameters_.prior_covariance();
  }

  const Rig& rig() const { return rig_; }
  Stamp stamp() const { return stamp_; }
  const MatX& covariance() const { return covariance_; }
  bool is_calibrating() const { return parameters_.size() > 0; }
  int camera_column(std::size_t camera) const { return kStateSize + parameters_.column(camera); }
  int camera_size(std::size_t camera) const { return parameters_.size(camera); }
  int rig_size() const { return kStateSize + parameters_.size(); }

  CalibrationSnapshot snapshot() const {
    return {stamp_, parameters_.calibration(rig_, covariance_)};
  }
  /// Appends the present pose, and the calibration if a snapshot is due.
  void record(Odometry& odometry) const {
    odometry.trajectory.poses.push_back({stamp_, imu_.T_world_imu});
    odometry.trajectory.covariances.emplace_back(covariance_.topLeftCorner<6, 6>());
    if (is_calibrating() && odometry.wants_snapshot(stamp_))
      odometry.calibrations.push_back(snapshot());
  }

  /// r^T S^-1 r, with the innovation covariance S = H P H^T + I.
  double mahalanobis_squared(const Measurement& measurement) const;

 protected:
  /// The EKF update (eqs. 15 to 17). With K = P H^T S^-1, it sets P <- P - K H P and returns the
  /// step K r. If that is not finite, P stays and the step is zero.
  VecX kalman_update(const Measurement& measurement);
  /// Delayed initialisation (eqs. 21 and 22): appends a landmark whose error is `error.jacobian`
  /// times the state's, plus noise of that covariance.
  void augment(const Measurement& error, const Mat3& noise);
  void correct_rig(const VecX& step) {
    imu_ = boxplus(imu_, step.head<kStateSize>());
    parameters_.apply(step.segment(kStateSize, parameters_.size()), rig_);
  }
  void add_bias_walk(const ImuNoise& noise, double seconds) {
    covariance_.diagonal().segment<3>(9).array() += square(noise.gyro_walk) * seconds;
    covariance_.diagonal().segment<3>(12).array() += square(noise.accel_walk) * seconds;
  }
  /// Rebuilds the covariance from these of its rows and columns. To leave one out marginalises it,
  /// and to repeat one clones it.
  void select(const std::vector<int>& columns) {
    covariance_ = covariance_(columns, columns).eval();
  }
  /// Removes the landmarks whose entry is true. They have the last columns, three each.
  template <class Landmark>
  void marginalise(std::vector<Landmark>& landmarks, const std::vector<bool>& drop) {
    int column = static_cast<int>(covariance_.rows() - 3 * landmarks.size());
    std::vector<int> columns;
    append_range(columns, 0, column);
    std::vector<Landmark> kept;
    for (std::size_t i = 0; i < landmarks.size(); ++i, column += 3) {
      if (drop[i]) continue;
      append_range(columns, column, column + 3);
      kept.push_back(landmarks[i]);
    }
    if (kept.size() < landmarks.size()) select(columns);
    landmarks = std::move(kept);
  }

  Rig rig_;
  CameraParameters parameters_;
  Stamp stamp_;
  NavigationState imu_;
  MatX covariance_;
};

}  // namespace boresight::vio
