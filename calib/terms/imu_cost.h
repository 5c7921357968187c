#pragma once

#include <vector>

#include "calib/terms/imu_signal.h"
#include "calib/trajectory/trajectory.h"
#include "models/imu/imu.h"

namespace boresight::calib {

/// What is estimated of an IMU, beside its biases.
struct ImuParameters {
  PoseBlock T_imu_body;
  double timeshift = 0;  ///< From its signal's time to the trajectory's.
  /// From the identity: the gyroscope's matrix by columns, then the accelerometer's lower triangle.
  Vec<15> scales = Vec<15>::Zero();
  Vec<9> g_sensitivity = Vec<9>::Zero();
  Vec6 levers = Vec6::Zero();  ///< Where the y and z accelerometers sit; x is the origin.
  double accel_lag = 0;        ///< Seconds behind the gyroscope.

  ImuIntrinsics intrinsics() const;
};

/// An IMU's biases (gyro, then accel) over one piece of the trajectory. They are linear between
/// knots of their own, one at every `stride` segments.
struct BiasSpline {
  KnotGrid grid;  ///< The piece's.
  int stride = 1;
  std::vector<Vec6> knots;

  double time_of(int knot) const { return grid.start + knot * stride * grid.spacing; }
  /// How far `time` has come from a knot to the next.
  double fraction(int knot, double time) const {
    return (time - time_of(knot)) / (stride * grid.spacing);
  }
};

/// What an IMU reads of the body's motion, gyro and then accel, without its biases.
struct ImuModel {
  Pose T_imu_body;
  ImuIntrinsics intrinsics;
  double scale_error = 0;  ///< As in Trajectory.

  Vec6 reading(const Kinematics& body, const Vec3& gravity) const;
};

/// An IMU's readings within one spline segment (Furgale et al. 2013), in the IMU's frame i. The
/// body is b and the world w, and t is a reading's time plus the IMU's time shift,
/// less the accelerometer's lag in r_accel:
///   omega = R_i_b omega_b(t), and likewise the angular acceleration alpha
///   f_k   = [R_i_b R_b_w(t) ((1 + s) a_w(t) - g_w) + alpha x l_k + omega x (omega x l_k)]_k
///   r_gyro  = (M_g omega + A f + b_g(t) - gyro) / sigma_g
///   r_accel = (M_a f + b_a(t) - accel) / sigma_a
/// f is the specific force, l_k the lever from the body's origin to accelerometer k, s the world's
/// scale error, and M_g, M_a and A the intrinsics. All gyro rows come first, then all accel rows.
class ImuCost : public SplineResidual {
 public:
  /// `imu` is null for an ideal IMU that is the body, which is much quicker. The readings must
  /// outlive it.
  ImuCost(Trajectory& trajectory, std::size_t piece, int segment, BiasSpline& biases,
          ImuParameters* imu, std::span<const ImuReading> readings, double gyro_sigma,
          double accel_sigma);
  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

 private:
  const BiasSpline& biases_;
  const ImuParameters* imu_;
  int bias_knot_;
  double start_;
  std::span<const ImuReading> readings_;
  Vec6 weights_;
};

}  // namespace boresight::calib
