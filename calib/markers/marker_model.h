#pragma once

#include <optional>
#include <span>

#include "calib/cameras/camera_state.h"
#include "calib/markers/hand_eye.h"
#include "calib/problem/problem.h"

namespace boresight::calib {

/// A marker's measured pose at one moment of the body's, linearised about a time shift.
struct MarkerSample {
  Pose T_world_marker;
  Vec6 rate;
  double timeshift = 0;
};

/// The parameters of a marker's poses, for either solver. With b the board, the residual is
///   P = T_world_b T_b_body(t) T_marker_body^-1,   M = measured(t - timeshift)
///   r = (log(R_P R_M^T) / sigma_rotation, (scale t_P - t_M) / sigma_position)
/// The two sigmas are estimated, so poses that are sloppy weigh little against the corners.
class MarkerModel {
 public:
  static constexpr int kBlocks = 4;

  /// `shift` and `first` are from find_marker_timeshift() and solve_hand_eye(), for `given`.
  MarkerModel(PoseTrack given, Stamp shift, const HandEye& first);

  /// Declares its blocks and noise levels, for one round.
  void add_to(Problem& problem);
  void take_solution();
  std::array<std::span<double>, kBlocks> blocks();
  /// Adds a residual that calls evaluate().
  void add(Problem& problem, std::unique_ptr<Residual> residual) const;

  bool is_timed() const { return poses_.track().timed; }
  /// When its poses were measured, on the body's clock.
  std::vector<Stamp> body_stamps() const;
  /// Nothing if there is no pose for this moment, or one that is grossly off.
  std::optional<MarkerSample> sample_at(Stamp body_stamp, const Pose& T_board_body);

  /// `parameters` and `jacobians` are of blocks(). `d_body` is by a step of T_board_body.
  Vec6 evaluate(const MarkerSample& sample, const Pose& T_board_body,
                double const* const* parameters, double** jacobians, Mat6& d_body) const;

  /// For a result that has its cameras' poses and time shifts.
  void report(std::span<const CameraState> cameras, CalibrationResult& fit) const;

 private:
  Stamp whole_shift() const { return shift_ + to_nanoseconds(timeshift_); }
  double rms_px(std::span<const CameraState> cameras, const Rig& rig, double board_scale) const;

  PoseReading reading_;

  PoseLookup poses_;
  Stamp shift_;
  PoseBlock T_marker_body_;
  PoseBlock T_world_board_;
  double timeshift_ = 0;  ///< On top of `shift_`.
  double scale_;
  double sigma_rotation_;
  double sigma_position_;
  std::vector<RowGroup> groups_;
  std::size_t used_ = 0;
  std::size_t outliers_ = 0;
};

/// From pairs whose half turns are settled. Nothing, and a finding, if the poses are not of this
/// motion.
std::optional<MarkerModel> start_marker(const PoseTrack& given, Stamp shift,
                                        std::span<const PosePair> pairs, Findings& findings);

}  // namespace boresight::calib
