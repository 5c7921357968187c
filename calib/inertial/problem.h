#pragma once

#include <span>
#include <vector>

#include "calib/cameras/shared_blocks.h"
#include "calib/inertial/state.h"
#include "calib/solver/covariance_map.h"
#include "calib/solver/least_squares.h"

namespace boresight {

/// The residuals that share a noise level. Camera i's views are group kViews + i.
enum NoiseGroup { kPriors, kGyro, kAccel, kGyroWalk, kAccelWalk, kViews };

/// The least-squares problem of one round, with the views linearised and the noise levels as they
/// stand when it is built. It works on the cameras and the state in place.
class InertialProblem {
 public:
  InertialProblem(std::span<CameraState> cameras, InertialState& state, const ImuSignal& signal);

  /// Also brings the lenses and the views' poses up to date.
  SolveSummary solve(double cost_tolerance, const Progress& progress);
  NormalEquations normal_equations() const;
  Covariance covariance(const NormalEquations& equations, std::span<const double> scales) const;
  HalfEstimates halves(std::span<const double> scales) const {
    return names_.apply(problem_.halves(scales));
  }

 private:
  /// Residuals from now on are of the half that holds this time.
  void set_half_at(double time) { problem_.set_half(time < middle_ ? 0 : 1); }
  void add_trajectory();
  void add_imu_segment(TrajectoryPiece& piece, int segment);
  void add_bias_walks();
  void add_shared_blocks();
  void add_views(std::size_t camera);
  void update_views(std::size_t camera);
  /// The piece that a view is tied to, if any.
  std::optional<std::size_t> piece_of(std::size_t camera, std::size_t view) const;

  std::span<CameraState> cameras_;
  InertialState& state_;
  const ImuSignal& signal_;
  double middle_;
  SharedBlocks shared_;
  LeastSquares problem_;
  CovarianceMap names_;
};

}  // namespace boresight
