#pragma once

#include "calib/data/input.h"
#include "calib/terms/imu_cost.h"
#include "calib/trajectory/joint_solver.h"

namespace boresight::calib {

struct ImuTermOptions {
  /// The prior's sigma of a group of intrinsics, the size from which it is worth estimating, and
  /// the most that a real part has.
  struct Intrinsic {
    double sigma;
    double least;
    double most = INFINITY;
  };
  /// Consumer parts are off by a per cent or two. A wrong range setting can make any scale.
  Intrinsic scales{0.1, 0.008};
  /// Radians from the gyroscope's axes to the accelerometer's. Only gravity's direction shows it,
  /// so it is tested apart: left free for no reason, it makes the camera's rotation uncertain.
  Intrinsic gyro_turn{0.1, 0.002};
  /// rad/s for each m/s^2. Data sheets give 0.1 deg/s for each g; the most is twenty times that.
  Intrinsic g_sensitivity{0.003, 1e-3, 3.6e-3};
  Intrinsic levers{0.03, 0.025};    ///< Metres. Less than this lies within one package.
  Intrinsic accel_lag{0.02, 3e-3};  ///< Seconds. The least is the limit of `accel-lag`.
  /// The noise levels' range: from below the best MEMS parts to above the worst.
  ImuNoise least_noise{
      .gyro_density = 2e-6, .gyro_walk = 2e-6, .accel_density = 2e-5, .accel_walk = 5e-5};
  ImuNoise most_noise{.gyro_density = 1, .gyro_walk = 2e-2, .accel_density = 10, .accel_walk = 0.5};
  double bias_spacing = 0.5;  ///< Seconds. A bias moves far less than the noise in this time.
  /// The prior on the first biases, in rad/s and m/s^2: what an uncalibrated part may have.
  double gyro_bias_sigma = 0.2;
  double accel_bias_sigma = 0.5;
  /// For readings made up for a gap, which only keep the spline from swinging there.
  double filled_gyro_sigma = 1;
  double filled_accel_sigma = 10;
  Choice accel_lag_choice = Choice::kAuto;
  /// Of a model with scales, those alone: no turn between the two sensors, and no g-sensitivity.
  bool scales_alone = false;
  /// The readings hold no frequency that the spline cannot follow. A segment's then count as one
  /// reading when the noise is estimated, since the others add nothing that it could miss.
  bool is_band_limited = false;
  /// Interpolated specific forces scatter less than their noise density implies, by this share of
  /// its variance. They count as so many fewer when the noise is estimated.
  double accel_independence = 1;
};

/// A first estimate of an IMU.
struct ImuGuess {
  ImuParameters parameters;
  Vec3 gyro_bias = Vec3::Zero();
  ImuNoise noise;
};

/// One IMU's samples, by ImuCost, and the random walk of its biases between their knots:
///   r = (b_k+1 - b_k) / (walk sqrt(t_k+1 - t_k))
class ImuTerm : public Term {
 public:
  /// `place` is the IMU's in the rig. The first is the body, so its pose and time shift are held.
  ImuTerm(Imu given, std::size_t place, ImuSignal signal, ImuModelChoice model,
          const ImuGuess& guess, const Trajectory& trajectory, const ImuTermOptions& options = {});

  void add_to(Problem& problem, Trajectory& trajectory) override;
  void take_solution(const Trajectory& /*trajectory*/) override { parameters_.T_imu_body.rebase(); }
  void report(const Trajectory& trajectory, CalibrationResult& result) const override;

 private:
  void add_parameters(Problem& problem);
  void add_biases(Problem& problem, const Trajectory& trajectory);
  std::array<std::span<const ImuReading>, 2> measured_and_filled(TimeSpan span);
  void add_readings(Problem& problem, Trajectory& trajectory);
  int add_noise_level(Problem& problem, double ImuNoise::*level);
  ImuFit fit(const Trajectory& trajectory) const;

  Imu given_;
  std::size_t place_;
  ImuSignal signal_;
  /// Of the segments that have filled readings, for one round: those come last.
  std::vector<std::vector<ImuReading>> sorted_readings_;
  ImuTermOptions options_;
  ImuParameters parameters_;
  ImuNoise noise_;
  std::vector<BiasSpline> biases_;  ///< One for each piece.
  Use scales_use_;
  Vec3 gyro_turn_ = Vec3::Zero();  ///< The antisymmetric part of the gyroscope's matrix.
  Use gyro_turn_use_;
  Use g_sensitivity_use_;
  Use levers_use_;
  Use lag_use_;
};

}  // namespace boresight::calib
