#include "calib/cameras/bundle_adjustment.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "calib/solver/covariance_map.h"
#include "calib/solver/pose_block.h"

namespace boresight {
namespace {

/// All corners of one view, by T_rig_board, T_cam_rig and the lens. The residual is the reduced
/// view and then the root of its remainder: Ceres sees the corners' own cost and normal equations.
class ViewCost : public ceres::CostFunction {
 public:
  ViewCost(const CameraState& camera, const ViewFit& view, const PoseBlock& T_rig_board,
           const PoseBlock& T_cam_rig)
      : camera_(camera), view_(view), T_rig_board_(T_rig_board), T_cam_rig_(T_cam_rig) {
    *mutable_parameter_block_sizes() = {6, 6, camera.model.lens.size()};
    set_num_residuals(7 + (camera.lens_is_fixed ? 0 : camera.model.lens.size()));
  }

  bool Evaluate(double const* const* parameters, double* residuals,
                double** jacobians) const override {
    const int lens_size = camera_.model.lens.size();
    const int rows = num_residuals() - 1;
    CornerModel model = camera_.model;
    model.lens = model.lens.with_parameters(Eigen::Map<const VecX>(parameters[2], lens_size));
    const Pose T_rig_board = T_rig_board_.value(parameters[0]);
    const Pose T_cam_rig = T_cam_rig_.value(parameters[1]);
    Eigen::Map<VecX> residual(residuals, rows + 1);
    if (!jacobians) {
      residual << VecX::Zero(rows), std::sqrt(view_cost(model, view_, T_cam_rig * T_rig_board));
      return residual.allFinite();
    }

    const ReducedView reduced =
        reduce(view_equations(model, view_, T_cam_rig * T_rig_board, !camera_.lens_is_fixed));
    residual << reduced.residual, std::sqrt(reduced.remainder);
    const auto write_pose = [&](int block, const Mat6& d_pose) {
      if (!jacobians[block]) return;
      JacobianMap<6>(jacobians[block], rows + 1, 6).setZero().topRows<6>() =
          Mat6(reduced.jacobian.topLeftCorner<6, 6>()) *
          Mat6(d_pose * PoseBlock::jacobian(parameters[block]));
    };
    write_pose(0, product_jacobian_second(T_cam_rig));
    write_pose(1, product_jacobian_first(T_cam_rig, T_rig_board));
    if (jacobians[2]) {
      JacobianMap<>(jacobians[2], rows + 1, lens_size).setZero().topRows(rows) =
          reduced.jacobian.rightCols(lens_size);
    }
    return residual.allFinite() && reduced.jacobian.allFinite();
  }

 private:
  const CameraState& camera_;
  const ViewFit& view_;
  const PoseBlock& T_rig_board_;
  const PoseBlock& T_cam_rig_;
};

/// Errors that a view's corners share (a bent board, blur) do not average out as white noise does.
/// They show as views that disagree about the lens and rig, and widen the covariance by as much.
MatX bundle_covariance(const LeastSquares& problem, int cameras) {
  const NormalEquations equations = problem.normal_equations(1 + cameras);
  std::vector<ScaleLimits> limits(1 + cameras, {1, 1000});
  limits.front() = {};
  return equations.trailing_covariance(problem.shared_size(), equations.noise_scales(limits));
}

}  // namespace

Bundle single_camera_bundle(CameraState& camera) {
  Bundle bundle{{&camera, 1}, {Pose()}};
  for (std::size_t i = 0; i < camera.views.size(); ++i) bundle.moments.push_back({{0, i}});
  return bundle;
}

int add_lens_block(LeastSquares& problem, const CameraState& camera, VecX& parameters) {
  const Lens& lens = camera.model.lens;
  VecX mean = VecX::Zero(lens.size());
  VecX sigmas = VecX::Constant(lens.size(), std::numeric_limits<double>::infinity());
  mean.segment<2>(2) = camera.size.centre();
  sigmas.segment<2>(2).setConstant(camera.size.diagonal() / 8);
  problem.add_prior(parameters.data(), mean, sigmas);
  return problem.add_shared_block(block_of(parameters), lens.lower_bounds(), lens.upper_bounds());
}

BundleSummary adjust(Bundle& bundle, const BundleOptions& options, const Progress& progress) {
  const std::span<CameraState> cameras = bundle.cameras;
  const auto view_at = [&](ViewIndex at) -> ViewFit& { return cameras[at.camera].views[at.view]; };
  std::vector<VecX> lenses;
  std::vector<PoseBlock> rig;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    lenses.push_back(cameras[i].model.lens.parameters());
    rig.push_back({bundle.T_cam_rig[i]});
  }

  LeastSquares problem;
  std::vector<PoseBlock> boards(bundle.moments.size());
  for (std::size_t i = 0; i < boards.size(); ++i) {
    const ViewIndex fullest = std::ranges::max(
        bundle.moments[i], {}, [&](ViewIndex at) { return count_inliers(view_at(at)); });
    boards[i].base = bundle.T_cam_rig[fullest.camera].inverse() * view_at(fullest).T_cam_board;
    if (count_inliers(view_at(fullest)) == 0) continue;
    problem.add_local_block(block_of(boards[i].step));
    for (const ViewIndex at : bundle.moments[i]) {
      auto cost =
          std::make_unique<ViewCost>(cameras[at.camera], view_at(at), boards[i], rig[at.camera]);
      const RowGroup reduced_rows{1 + static_cast<int>(at.camera), cost->num_residuals() - 1};
      problem.add_residual(
          std::move(cost),
          {boards[i].step.data(), rig[at.camera].step.data(), lenses[at.camera].data()},
          {reduced_rows});
    }
  }
  CovarianceMap names;
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    if (!cameras[i].lens_is_fixed) {
      names.add(parameter_names::lens(i, cameras[i].model.lens),
                add_lens_block(problem, cameras[i], lenses[i]));
    }
    if (i > 0 && !bundle.rig_is_fixed) {
      names.add(parameter_names::pose(i), problem.add_shared_block(block_of(rig[i].step)));
    }
  }

  BundleSummary summary;
  summary.solve =
      problem.solve({Structure::kArrow, options.max_iterations, options.cost_tolerance}, progress);
  for (std::size_t i = 0; i < cameras.size(); ++i) {
    cameras[i].model.lens = cameras[i].model.lens.with_parameters(lenses[i]);
    rig[i].rebase();
    bundle.T_cam_rig[i] = rig[i].base;
  }
  for (std::size_t i = 0; i < boards.size(); ++i) {
    for (const ViewIndex at : bundle.moments[i]) {
      view_at(at).T_cam_board = bundle.T_cam_rig[at.camera] * boards[i].value();
    }
  }
  if (options.with_covariance && problem.shared_size() > 0) {
    summary.covariance = names.apply(bundle_covariance(problem, static_cast<int>(cameras.size())));
  }
  return summary;
}

}  // namespace boresight
