#include <cstddef>
#include <functional>
#include <vector>

#include "math/linear/dense.h"
#include "sim/example_rigs.h"
#include "tests/support/matchers.h"
#include "tests/support/numeric.h"
#include "vio/estimators/msckf/observations.h"
#include "vio/shared/rest.h"

namespace boresight::vio {
namespace {

std::vector<ImuSample> steady_readings(const Vec3& gyro, const Vec3& accel) {
  std::vector<ImuSample> samples;
  for (int i = 0; i < 100; ++i) samples.push_back({to_nanoseconds(0.005 * i), gyro, accel});
  return samples;
}

MsckfState with_three_clones(const Rig& rig, const NavigationState& start,
                             const std::vector<ImuSample>& samples) {
  MsckfState state(rig, {.state = start}, CalibrationPrior{});
  for (const double time : {0.1, 0.2, 0.3}) {
    state.propagate(samples, to_nanoseconds(time));
    state.add_clone(samples);
  }
  return state;
}

/// Over all of the state's columns, so that one which the measurement leaves out is noticed.
void expect_true_jacobian(const MsckfState& state,
                          const std::function<Measurement(const MsckfState&)>& measure) {
  const MatX expected = numeric_jacobian(
      [&](const VecX& step) -> VecX {
        MsckfState moved = state;
        moved.correct(step);
        return -measure(moved).residual;
      },
      static_cast<int>(state.covariance().rows()));
  const Measurement measurement = measure(state);
  MatX jacobian = MatX::Zero(expected.rows(), expected.cols());
  jacobian(Eigen::indexing::all, measurement.columns) = measurement.jacobian;
  for (int i = 0; i < expected.cols(); ++i)
    EXPECT_LT((jacobian.col(i) - expected.col(i)).norm(), 1e-4 * (1 + expected.col(i).norm())) << i;
}

TEST(Msckf, ReprojectionJacobiansAgreeWithFiniteDifferences) {
  for (const Rig& rig : {sim::example_rigs::stereo(), sim::example_rigs::fisheye()}) {
    const MsckfState state =
        with_three_clones(rig, {{so3::exp(Vec3(0.2, -0.1, 1))}, {0.5, -0.4, 0.2}},
                          steady_readings({0.2, -0.3, 0.1}, {1, 2, 9}));
    const Vec3 point =
        state.imu().T_world_imu * rig.cameras[0].T_cam_body.inverse() * Vec3(0.5, -0.3, 3);
    std::vector<CloneObservation> seen;
    for (const Clone& clone : state.clones()) {
      for (std::size_t i = 0; i < rig.cameras.size(); ++i)
        seen.push_back(
            {clone.stamp, i, clone.stamp - to_nanoseconds(rig.cameras[i].timeshift), {300, 200}});
    }
    expect_true_jacobian(state, [&](const MsckfState& at) {
      return measure_point(at, seen, point, point).value().measurement;
    });

    PointMeasurement rows = measure_point(state, seen, point, point).value();
    const MatX expected = numeric_jacobian(
        [&](const VecX& step) -> VecX {
          return -measure_point(state, seen, point + step, point).value().measurement.residual;
        },
        3);
    EXPECT_THAT(rows.d_point, MatrixNear(expected, 1e-4));
    const double length = rows.measurement.residual.norm();
    project_to_null_space(rows);
    EXPECT_LT(rows.d_point.bottomRows(rows.d_point.rows() - 3).norm(), 1e-9);
    EXPECT_NEAR(rows.measurement.residual.norm(), length, 1e-9);
  }
}

TEST(Msckf, TheZeroVelocityJacobianAgreesWithFiniteDifferencesAtRest) {
  const Mat3 R = so3::exp(Vec3(0.2, -0.1, 1));
  const std::vector<ImuSample> samples =
      steady_readings(Vec3::Zero(), kStandardGravity * R.row(2).transpose());
  expect_true_jacobian(with_three_clones(sim::example_rigs::mono(), {{R}}, samples),
                       zero_velocity_measurement);
}

TEST(Msckf, PropagatesItsCovarianceAsFiniteDifferencesDo) {
  Rig rig = sim::example_rigs::mono();
  rig.imus[0].noise = ImuNoise{0, 0, 0, 0};
  const std::vector<ImuSample> samples = steady_readings({0.2, -0.3, 0.1}, {1, 2, 9});
  const InitialState initial{.state = {{so3::exp(Vec3(0.2, -0.1, 1))}, {0.5, -0.4, 0.2}}};
  const MsckfState end = with_three_clones(rig, initial.state, samples);
  const MatX scaled = numeric_jacobian(
      [&](const VecX& sigmas) -> VecX {
        const NavigationState start =
            boxplus(initial.state, sigmas.cwiseProduct(initial.covariance.diagonal().cwiseSqrt()));
        return boxminus(with_three_clones(rig, start, samples).imu(), end.imu());
      },
      kStateSize, 1e-4);
  const MatX expected = gram(scaled.transpose());
  for (int i = 0; i < kStateSize; ++i) {
    for (int j = 0; j < kStateSize; ++j)
      EXPECT_NEAR(end.covariance()(i, j), expected(i, j),
                  0.01 * std::sqrt(expected(i, i) * expected(j, j)))
          << i << ", " << j;
  }
}

TEST(ScaleExcitation, HoldsTheBaselineAtRestAndAfterASecondWithoutAcceleration) {
  EXPECT_TRUE(ScaleExcitation{.at_rest = true}.holds_baseline());
  ScaleExcitation excitation;
  for (int i = 1; i <= 6; ++i) {
    excitation.advance({0.01, 0, 0}, 0.3);
    EXPECT_EQ(excitation.holds_baseline(), i > 3) << i;
  }
  excitation.advance({0.3, 0, 0}, 0.3);
  EXPECT_FALSE(excitation.holds_baseline());
}

}  // namespace
}  // namespace boresight::vio
