#include "calib/terms/feature_cost.h"

#include <algorithm>
#include <deque>

#include "math/lie/so3.h"

namespace boresight::calib {
namespace {

/// A Lens is slow to make, and a whole sweep of residuals has the same few. So each thread keeps
/// its latest.
const Lens& lens_with(const Lens& model, const double* parameters) {
  constexpr std::size_t kKept = 16;  // More than a rig has cameras.
  thread_local std::deque<std::pair<VecX, Lens>> kept;
  const Eigen::Map<const VecX> wanted(parameters, model.size());
  for (const auto& [values, lens] : kept) {
    if (lens.model() == model.model() && values == wanted) return lens;
  }
  if (kept.size() == kKept) kept.pop_back();
  return kept.emplace_front(wanted, model.with_parameters(wanted)).second;
}

/// The pixel of a point, with `values` the camera's block for its lens. Writes the derivatives by
/// the point and by that block, times `weight`, unless they are null.
std::optional<Vec2> project_feature(const SceneCamera& camera, const double* values,
                                    const Vec3& point, double weight, Mat<2, 3>* d_point,
                                    double* d_values) {
  if (!camera.is_corrected()) {
    thread_local MatX d_lens;
    std::optional<Vec2> pixel =
        lens_with(camera.start.lens, values).project(point, d_point, d_values ? &d_lens : nullptr);
    if (pixel && d_point) *d_point *= weight;
    if (pixel && d_values) JacobianMap<>(d_values, 2, d_lens.cols()) = weight * d_lens;
    return pixel;
  }
  const std::optional<Vec2> ideal = camera.start.lens.project(point, d_point);
  if (!ideal) return std::nullopt;
  const LensCorrection::Values own(values);
  const Mat<2, LensCorrection::kSize> moves = camera.correction.basis(*ideal);
  if (d_point) *d_point = weight * camera.correction.jacobian(*ideal, own) * *d_point;
  if (d_values) JacobianMap<LensCorrection::kSize>(d_values, 2, own.size()) = weight * moves;
  return *ideal + moves * own;
}

}  // namespace

FeatureCost::FeatureCost(Scene& scene, Landmark& landmark, const Observation& observation)
    : view_(scene.views[observation.view]),
      anchor_(scene.views[landmark.anchor()]),
      camera_(scene.cameras[view_.camera]),
      basis_(landmark.basis),
      pixel_(observation.pixel),
      weight_(1 / camera_.noise_px) {
  SceneCamera& camera = scene.cameras[view_.camera];
  add_blocks(landmark.parameters);
  add_block(camera.is_corrected() ? block_of(camera.correction.values)
                                  : block_of(camera.lens_parameters));
  add_blocks(camera.line_delay);
  if (&view_ != &anchor_)
    add_blocks(scene.views[landmark.anchor()].T_world_cam.step,
               scene.views[observation.view].T_world_cam.step);
  set_num_residuals(2);
}

bool FeatureCost::Evaluate(double const* const* parameters, double* residuals,
                           double** jacobians) const {
  enum { kLandmark, kLens, kLineDelay, kAnchor, kView };
  constexpr double kInvalid = 1e3;
  const bool is_anchor = &view_ == &anchor_;
  const Pose T_a = is_anchor ? Pose() : anchor_.T_world_cam.value(parameters[kAnchor]);
  const Pose T_v = is_anchor ? Pose() : view_.T_world_cam.value(parameters[kView]);
  const double rho = parameters[kLandmark][2];
  const Vec3 ray = T_a.R * (basis_ * Vec3(parameters[kLandmark][0], parameters[kLandmark][1], 1));
  const Vec3 in_world = ray + rho * (T_a.t - T_v.t);

  const double row = pixel_.y() - camera_.start.size.centre().y();
  const double lag = row * *parameters[kLineDelay];
  const Vec6 moved = view_.motion.step(lag);
  const Mat3 turn = so3::exp(-moved.head<3>());
  const Vec3 point = turn * (T_v.R.transpose() * in_world - rho * moved.tail<3>());

  Mat<2, 3> d_point;
  const std::optional<Vec2> pixel =
      project_feature(camera_, parameters[kLens], point, weight_, jacobians ? &d_point : nullptr,
                      jacobians ? jacobians[kLens] : nullptr);
  if (!pixel) {
    std::fill_n(residuals, 2, kInvalid);
    for (std::size_t i = 0; jacobians && i < blocks().size(); ++i) {
      if (jacobians[i]) std::fill_n(jacobians[i], 2 * parameter_block_sizes()[i], 0.0);
    }
    return true;
  }
  Eigen::Map<Vec2>{residuals} = weight_ * (*pixel - pixel_);
  if (!jacobians) return true;

  const Mat<2, 3> d_unturned = d_point * turn;
  const Mat<2, 3> d_world = d_unturned * T_v.R.transpose();
  if (jacobians[kLandmark])
    JacobianMap<3>(jacobians[kLandmark], 2, 3) << d_world * (T_a.R * basis_.leftCols<2>()),
        d_world * (T_a.t - T_v.t) - d_unturned * moved.tail<3>();
  if (jacobians[kLineDelay]) {
    const Vec6 rate = view_.motion.rate + lag * view_.motion.acceleration;
    Eigen::Map<Vec2>{jacobians[kLineDelay]} =
        row * (d_point * (so3::hat(point) * rate.head<3>()) - rho * d_unturned * rate.tail<3>());
  }
  if (is_anchor) return true;
  const auto write_pose = [&](int block, const Vec3& arm, const Mat<2, 3>& d_position) {
    if (!jacobians[block]) return;
    JacobianMap<6>(jacobians[block], 2, 6)
        << -d_position * Mat3(so3::hat(arm) * PoseBlock::rotation_jacobian(parameters[block])),
        rho * d_position;
  };
  write_pose(kAnchor, ray, d_world);
  write_pose(kView, in_world, -d_world);
  return true;
}

ViewPoseCost::ViewPoseCost(Scene& scene, SceneView& view, Trajectory& trajectory)
    : SplineResidual(
          trajectory.pieces[view.piece],
          trajectory.pieces[view.piece].grid.locate(scene.time_of(view, trajectory.epoch)).segment),
      view_(view),
      camera_(scene.cameras[view.camera]),
      time_(trajectory.time_of(view.stamp)) {
  SceneCamera& camera = scene.cameras[view.camera];
  add_blocks(camera.T_cam_body.step, camera.timeshift, view.T_world_cam.step);
  weights_ << Vec3::Ones(), Vec3::Constant(scene.inverse_distance);
  weights_ /= camera.view_noise;
  set_num_residuals(6);
}

bool ViewPoseCost::Evaluate(double const* const* parameters, double* residuals,
                            double** jacobians) const {
  enum { kExtrinsics = kSplineOrder, kTimeshift, kView };
  SplineJacobians d;
  const Kinematics state =
      spline(parameters)
          .evaluate(place_of(time_ + *parameters[kTimeshift]), jacobians ? &d : nullptr);
  const Pose T_cam_body = camera_.T_cam_body.value(parameters[kExtrinsics]);
  const Pose T_body_cam = T_cam_body.inverse();
  const Vec6 error =
      (state.T_world_body * T_body_cam).minus(view_.T_world_cam.value(parameters[kView]));
  Eigen::Map<Vec6>{residuals} = weights_.cwiseProduct(error);
  if (!jacobians) return true;

  Mat6 d_camera = weights_.asDiagonal();
  d_camera.topLeftCorner<3, 3>() = weights_[0] * so3::right_jacobian_inverse(-error.head<3>());
  const Mat6 d_body = d_camera * product_jacobian_first(state.T_world_body, T_body_cam);
  write_knot_jacobians(d_body, d, parameters, jacobians);
  if (jacobians[kExtrinsics]) {
    const Mat6 d_inverse =
        inverse_jacobian(T_cam_body) * PoseBlock::jacobian(parameters[kExtrinsics]);
    JacobianMap<6>(jacobians[kExtrinsics], 6, 6) =
        Mat6(d_camera * Mat6(product_jacobian_second(state.T_world_body) * d_inverse));
  }
  if (jacobians[kTimeshift]) Eigen::Map<Vec6>{jacobians[kTimeshift]} = d_body * pose_rate(state);
  if (jacobians[kView]) {
    d_camera.topLeftCorner<3, 3>().transposeInPlace();
    JacobianMap<6>(jacobians[kView], 6, 6) =
        Mat6(-d_camera * PoseBlock::jacobian(parameters[kView]));
  }
  return true;
}

}  // namespace boresight::calib
