#pragma once

#include "calib/terms/scene.h"
#include "calib/trajectory/trajectory.h"

namespace boresight::calib {

/// One observation of a landmark, in sigmas. With (R, c) = T_world_cam of its view v and of the
/// landmark's anchor a, and (theta, x) the view's motion until the pixel's row is exposed:
///   p = R_v^T (R_a basis (a, b, 1) + rho (c_a - c_v))
///   r = (correction(project(exp(-theta) (p - rho x))) - pixel) / noise
/// A camera with lens parameters of its own has no correction.
/// Where the lens is not valid it is a constant, far beyond the robust loss's scale.
class FeatureCost : public Residual {
 public:
  FeatureCost(Scene& scene, Landmark& landmark, const Observation& observation);

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

 private:
  const SceneView& view_;
  const SceneView& anchor_;
  const SceneCamera& camera_;
  const Mat3& basis_;
  Vec2 pixel_;
  double weight_;
};

/// Ties a view's own pose to the trajectory, in sigmas:
///   r = (T_world_body(stamp + timeshift) T_cam_body^-1 minus T_world_cam) / view_noise
/// with the position's part taken as the angle that it subtends at a typical landmark. A landmark
/// then links a few views and not every knot between them, so the problem stays a thin band.
class ViewPoseCost : public SplineResidual {
 public:
  ViewPoseCost(Scene& scene, SceneView& view, Trajectory& trajectory);

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override;

 private:
  const SceneView& view_;
  const SceneCamera& camera_;
  double time_;
  Vec6 weights_;
};

}  // namespace boresight::calib
