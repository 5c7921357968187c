#pragma once

#include <optional>
#include <span>

#include "calib/markers/hand_eye.h"
#include "calib/problem/problem.h"

namespace boresight::calib {

/// Seconds that an increment spans. Independent increments lose nothing by being short, but the
/// jitter of their stamps grows against them. Long ones widen the solver's band.
inline constexpr double kIncrementSeconds = 0.2;

/// A motion, T_before_after, as a rotation vector and a translation.
Vec6 as_increment(const Pose& motion);

/// Less than a milliradian and a millimetre. The error is then nearly zero, which would pass for
/// the noise level.
bool is_standstill(const Vec6& increment);

/// The odometry's motion between two moments of the body's, linearised about a time shift.
struct Increment {
  Vec6 measured;  ///< A rotation vector and a translation, in the base's frame at the first.
  Vec6 rate;      ///< Their change as both moments move on by a second.
  double timeshift = 0;
};

/// The parameters of a robot's odometry, for either solver. Its world drifts, so the residual is
/// that of an increment from t0 to t1:
///   P = T_base_body T_world_body(t0)^-1 T_world_body(t1) T_base_body^-1
///   M = measured(t0 - timeshift)^-1 measured(t1 - timeshift)
///   r = (turn_scale log R_P - log R_M, scale t_P - t_M) / sigma
/// Each of the six axes has a noise level of its own, since wheels measure three of them and only
/// assume the rest.
class OdometryModel {
 public:
  static constexpr int kBlocks = 4;

  /// `index` is its place among the rig's markers. `shift` and `first` are from
  /// find_marker_timeshift() and solve_drifting_hand_eye(), for `given`.
  OdometryModel(std::size_t index, PoseTrack given, Stamp shift, const HandEye& first,
                bool has_unit = true);

  /// Declares its blocks and noise levels, for one round.
  void add_to(Problem& problem);
  void take_solution() { T_base_body_.rebase(); }
  std::array<std::span<double>, kBlocks> blocks();
  /// Adds a residual that calls evaluate().
  void add(Problem& problem, std::unique_ptr<Residual> residual) const;

  bool is_timed() const { return poses_.track().timed; }
  /// From T_world_body at two moments. Nothing if the odometry lacks them, stands still or is
  /// grossly off.
  std::optional<Increment> increment(const StampedPose& from, const StampedPose& to);
  /// `parameters` and `jacobians` are of blocks(). `d_ends` is by a step of either T_world_body.
  Vec6 evaluate(const Increment& increment, const std::array<Pose, 2>& ends,
                double const* const* parameters, double** jacobians,
                std::array<Mat6, 2>& d_ends) const;

  /// For a result that has its board's scale.
  void report(CalibrationResult& fit) const;

 private:
  /// Over the increments of one round.
  struct Totals {
    std::size_t used = 0;
    std::size_t outliers = 0;
    Vec2 sizes = Vec2::Zero();   ///< Sums of squares, of the turns and of the distances,
    Vec2 errors = Vec2::Zero();  ///< and of their errors.
    Mat3 rates = Mat3::Zero();   ///< The sum of the body's, each times itself.
    Mat6 twists = Mat6::Zero();  ///< The same of the measured increments for each second.
  };

  std::optional<Vec6> measured_between(Stamp from, Stamp to) const;

  std::size_t index_;
  PoseReading reading_;
  PoseLookup poses_;
  Stamp shift_;
  PoseBlock T_base_body_;
  double timeshift_ = 0;  ///< On top of `shift_`.
  double first_scale_;
  double scale_;
  double turn_scale_ = 1;
  Vec6 sigmas_;
  std::vector<RowGroup> groups_;
  Totals totals_;
};

}  // namespace boresight::calib
