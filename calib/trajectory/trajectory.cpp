#include "calib/trajectory/trajectory.h"

#include <algorithm>

#include "core/catalogue/causes.h"
#include "models/imu/imu.h"

namespace boresight::calib {

Kinematics TrajectoryPiece::evaluate(double time) const {
  const KnotGrid::Place place = grid.locate(time);
  std::array<Pose, kSplineOrder> poses;
  for (int i = 0; i < kSplineOrder; ++i) poses[i] = knots[place.segment + i].value();
  return SplineSegment(poses, grid.spacing).evaluate(place.u);
}

std::optional<std::size_t> Trajectory::piece_at(double time) const {
  const auto piece = std::ranges::lower_bound(
      pieces, time, {}, [](const TrajectoryPiece& p) { return p.grid.end(); });
  if (piece == pieces.end() || time < piece->grid.start) return std::nullopt;
  return piece - pieces.begin();
}

double Trajectory::duration() const {
  double sum = 0;
  for (const TrajectoryPiece& piece : pieces) sum += piece.grid.end() - piece.grid.start;
  return sum;
}

double Trajectory::middle() const {
  double left = duration() / 2;
  for (const TrajectoryPiece& piece : pieces) {
    if (piece.grid.start + left <= piece.grid.end()) return piece.grid.start + left;
    left -= piece.grid.end() - piece.grid.start;
  }
  return 0;
}

int Trajectory::time_block(double time) const {
  double before = 0;
  for (const TrajectoryPiece& piece : pieces)
    before += std::clamp(time, piece.grid.start, piece.grid.end()) - piece.grid.start;
  return time_block_at(before / duration());
}

PoseTrack Trajectory::upright_path() const {
  const Mat3 R_upright_world = so3::aligning(gravity, -Vec3::UnitZ());
  PoseTrack path;
  for (const TrajectoryPiece& piece : pieces) {
    for (int segment = 0; segment <= piece.grid.segments; ++segment) {
      const double time = piece.start_of(segment);
      Pose pose = Pose{R_upright_world} * piece.evaluate(time).T_world_body;
      pose.t *= 1 + scale_error;
      path.poses.push_back({epoch + to_nanoseconds(time), pose});
    }
  }
  return path;
}

void Trajectory::add_to(Problem& problem) {
  for (TrajectoryPiece& piece : pieces) {
    // A knot's time is that of the first segment that uses it.
    for (int i = 0; i < piece.grid.knots(); ++i)
      problem.add_local_block(block_of(piece.knots[i].step),
                              piece.start_of(std::max(0, i + 1 - kSplineOrder)));
  }
  // Gravity is within 0.03 m/s^2 of the standard value all over the Earth.
  constexpr double kGravitySigma = 0.02;
  problem.add_shared_block(block_of(gravity));
  problem.add_linear_residual(gravity.normalized().transpose() / kGravitySigma,
                              Vec<1>(-kStandardGravity / kGravitySigma), {block_of(gravity)});
  problem.add_optional_block(block_of(scale_error), 1, {kScaleErrorName}, scale_use,
                             significant_above(rules::kBoardScale.warn));
}

Mat6 knot_jacobian(const Mat6& d_body, const SplineJacobians& d, int index, const double* step) {
  const Mat3 d_turn = d.rotation[index] * PoseBlock::rotation_jacobian(step);
  return (Mat6() << d_body.leftCols<3>() * d_turn, d_body.rightCols<3>() * d.position[index])
      .finished();
}

SplineResidual::SplineResidual(TrajectoryPiece& piece, int segment)
    : piece_(piece), segment_(segment) {
  for (int i = 0; i < kSplineOrder; ++i) add_block(block_of(piece.knots[segment + i].step));
}

SplineSegment SplineResidual::spline(double const* const* parameters) const {
  std::array<Pose, kSplineOrder> poses;
  for (int i = 0; i < kSplineOrder; ++i) poses[i] = piece_.knots[segment_ + i].value(parameters[i]);
  return {poses, piece_.grid.spacing};
}

void SplineResidual::write_knot_jacobians(const Mat6& d_body, const SplineJacobians& d,
                                          double const* const* parameters, double** jacobians) {
  for (int i = 0; i < kSplineOrder; ++i) {
    if (jacobians[i])
      JacobianMap<6>(jacobians[i], 6, 6) = knot_jacobian(d_body, d, i, parameters[i]);
  }
}

Vec6 SplineResidual::pose_rate(const Kinematics& state) {
  return (Vec6() << state.T_world_body.R * state.angular_velocity, state.velocity).finished();
}

}  // namespace boresight::calib
