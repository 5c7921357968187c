#pragma once

#include <vector>

#include "calib/cameras/corner_model.h"

namespace boresight::calib {

/// A view's robust cost near a point, c + 2 g.x + x.H x, with x the step of T_cam_board followed,
/// if asked for, by that of the model's free parameters.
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
                             bool with_model);
/// The rows that view_equations() sums, as columns: two for each inlier that the lens can project.
/// Each holds the Jacobian by the pose and the model, and then the error.
struct CornerJacobians {
  MatX rows;
  std::vector<int> ids;
};
CornerJacobians corner_jacobians(const CornerModel& model, const ViewFit& view);
ReducedView reduce(const ViewEquations& equations);

/// Recomputes each corner's error and the view's RMS from its pose.
void update_errors(const CornerModel& model, ViewFit& view);

}  // namespace boresight::calib
