#pragma once

#include <optional>
#include <vector>

#include "calib/problem/problem.h"
#include "core/stamp.h"
#include "math/lie/pose_track.h"
#include "math/lie/spline.h"

namespace boresight::calib {

/// T_world_body as one spline, over a stretch in which the sensors never pause for long.
struct TrajectoryPiece {
  KnotGrid grid;
  std::vector<PoseBlock> knots;

  double start_of(int segment) const { return grid.start + segment * grid.spacing; }
  Kinematics evaluate(double time) const;
};

/// What all terms share: the body's motion in continuous time (Furgale et al. 2013), and the world
/// that it moves in. The body is the first IMU, and the world is the board's frame if there is one.
struct Trajectory {
  Stamp epoch = 0;                      ///< Times are seconds from here, on the body's clock.
  double knot_spacing = 0;              ///< As chosen. A piece stretches it to fit its length.
  std::vector<TrajectoryPiece> pieces;  ///< In order of time.
  Vec3 gravity = Vec3::Zero();          ///< Pointing down.
  /// A length in the world is truly 1 + scale_error times as long: the board's size is off.
  double scale_error = 0;
  Use scale_use = Use::kOff;

  double time_of(Stamp stamp) const { return to_seconds(stamp - epoch); }
  /// The piece that holds this time, if any.
  std::optional<std::size_t> piece_at(double time) const;
  double duration() const;
  /// The time that has half of the duration before it.
  double middle() const;
  /// For resampling. Each block holds as much of the duration as any other.
  int time_block(double time) const;

  /// T_world_body at each knot's moment, in metres, in a world whose z points up.
  PoseTrack upright_path() const;

  /// Declares the knots, gravity and the scale.
  void add_to(Problem& problem);
};

/// Of six rows that move by `d_body` with a step of the body's pose, by the `index`th knot of their
/// segment. `step` is that knot's block.
Mat6 knot_jacobian(const Mat6& d_body, const SplineJacobians& d, int index, const double* step);

/// A residual of one segment of a trajectory, whose first blocks are that segment's knots.
class SplineResidual : public Residual {
 protected:
  SplineResidual(TrajectoryPiece& piece, int segment);
  SplineSegment spline(double const* const* parameters) const;
  /// 0 at the segment's start and 1 at its end. The segment stays as a time shift moves.
  double place_of(double time) const {
    return (time - piece_.grid.start) / piece_.grid.spacing - segment_;
  }
  /// For six rows that depend on the body's pose alone, by `d_body` for a step in Pose::plus().
  static void write_knot_jacobians(const Mat6& d_body, const SplineJacobians& d,
                                   double const* const* parameters, double** jacobians);
  /// That step, for each second.
  static Vec6 pose_rate(const Kinematics& state);

 private:
  const TrajectoryPiece& piece_;
  int segment_;
};

}  // namespace boresight::calib
