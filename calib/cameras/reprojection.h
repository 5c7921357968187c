#pragma once

#include <span>

#include "calib/result.h"

namespace boresight {

/// How one camera's corners are predicted and weighed.
struct CornerModel {
  std::span<const Vec3> points;  ///< The board's, by corner id.
  Lens lens;
  double sigma_px = 1;  ///< Per axis, of a corner of weight 1.
};

/// A view's robust cost near a point, c + 2 g.x + x.H x, with x the step of T_cam_board followed,
/// if asked for, by that of the lens.
struct ViewEquations {
  MatX hessian;
  VecX gradient;
  double cost = 0;
};

/// The same with a square root: the cost is |residual + jacobian x|^2 + remainder. All of a view's
/// corners thus become one small residual block.
struct ReducedView {
  MatX jacobian;  ///< Upper triangular; a direction that the view cannot see has a row of zeros.
  VecX residual;
  double remainder = 0;
};

/// Sums Huber's loss of the inliers' squared errors in sigmas, times the view's weight.
double view_cost(const CornerModel& model, const ViewFit& view, const Pose& T_cam_board);
ViewEquations view_equations(const CornerModel& model, const ViewFit& view, const Pose& T_cam_board,
                             bool with_lens);
ReducedView reduce(const ViewEquations& equations);

/// Recomputes each corner's error and the view's RMS from its pose.
void update_errors(const CornerModel& model, ViewFit& view);

}  // namespace boresight
