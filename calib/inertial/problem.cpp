#include "calib/inertial/problem.h"

#include <oneapi/tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

#include "calib/cameras/board_pose.h"
#include "calib/inertial/residuals.h"
#include "core/error.h"

namespace boresight {
namespace {

Vec6 paired(double first, double second) {
  Vec6 values;
  values << Vec3::Constant(first), Vec3::Constant(second);
  return values;
}

std::vector<double*> knot_blocks(TrajectoryPiece& piece, int segment) {
  std::vector<double*> blocks;
  for (int i = 0; i < kSplineOrder; ++i) blocks.push_back(piece.knots[segment + i].step.data());
  return blocks;
}

}  // namespace

InertialProblem::InertialProblem(std::span<CameraState> cameras, InertialState& state,
                                 const ImuSignal& signal)
    : cameras_(cameras),
      state_(state),
      signal_(signal),
      middle_(state.trajectory.middle()),
      shared_(cameras) {
  add_trajectory();
  problem_.set_half(std::nullopt);
  add_bias_walks();
  add_shared_blocks();
  for (std::size_t i = 0; i < cameras.size(); ++i) add_views(i);
}

void InertialProblem::add_trajectory() {
  for (TrajectoryPiece& piece : state_.trajectory.pieces) {
    // Each bias knot follows the last pose knot that it touches, which keeps the band narrow.
    int bias = 0;
    for (int knot = 0; knot < piece.grid.knots(); ++knot) {
      problem_.add_local_block(block_of(piece.knots[knot].step));
      if (knot == (bias + 1) * piece.bias_stride + kSplineOrder - 2)
        problem_.add_local_block(block_of(piece.biases[bias++]));
    }
    while (bias < std::ssize(piece.biases))
      problem_.add_local_block(block_of(piece.biases[bias++]));
    for (int segment = 0; segment < piece.grid.segments; ++segment) add_imu_segment(piece, segment);
  }
}

void InertialProblem::add_imu_segment(TrajectoryPiece& piece, int segment) {
  // Readings made up for a gap only keep the spline from swinging there.
  constexpr double kFilledGyroSigma = 1;
  constexpr double kFilledAccelSigma = 10;
  const auto boundary = [&](int index) { return piece.grid.start + index * piece.grid.spacing; };
  set_half_at(boundary(segment));
  std::vector<ImuReading> measured;
  std::vector<ImuReading> filled;
  for (const ImuReading& reading : signal_.readings({boundary(segment), boundary(segment + 1)})) {
    (reading.filled ? filled : measured).push_back(reading);
  }
  std::vector<double*> blocks = knot_blocks(piece, segment);
  const int bias = segment / piece.bias_stride;
  blocks.insert(blocks.end(),
                {piece.biases[bias].data(), piece.biases[bias + 1].data(), state_.gravity.data()});
  if (!filled.empty()) {
    problem_.add_residual(std::make_unique<ImuCost>(piece, segment, std::move(filled),
                                                    kFilledGyroSigma, kFilledAccelSigma),
                          blocks);
  }
  if (measured.empty()) return;
  const int rows = 3 * static_cast<int>(measured.size());
  const double per_sample = std::sqrt(state_.noise.rate_hz);
  problem_.add_residual(std::make_unique<ImuCost>(piece, segment, std::move(measured),
                                                  state_.noise.gyro_density * per_sample,
                                                  state_.noise.accel_density * per_sample),
                        std::move(blocks), {{kGyro, rows}, {kAccel, rows}});
}

void InertialProblem::add_bias_walks() {
  const Vec6 walks = paired(state_.noise.gyro_walk, state_.noise.accel_walk);
  Vec6* previous = nullptr;
  double previous_time = 0;
  for (TrajectoryPiece& piece : state_.trajectory.pieces) {
    for (int i = 0; i < std::ssize(piece.biases); ++i) {
      Vec6& bias = piece.biases[i];
      if (previous) {
        // A piece's last knot can lie past the next piece's first.
        const double seconds = std::max(piece.bias_time(i) - previous_time, 0.25);
        MatX difference(6, 12);
        difference << -Mat6::Identity(), Mat6::Identity();
        problem_.add_linear_residual(
            (walks * std::sqrt(seconds)).cwiseInverse().asDiagonal() * difference, Vec6::Zero(),
            {block_of(*previous), block_of(bias)}, {{kGyroWalk, 3}, {kAccelWalk, 3}});
      } else {
        problem_.add_prior(bias.data(), Vec6::Zero(), paired(0.2, 0.5));
      }
      previous = &bias;
      previous_time = piece.bias_time(i);
    }
  }
}

void InertialProblem::add_shared_blocks() {
  // Gravity is within 0.03 m/s^2 of the standard value all over the Earth.
  constexpr double kGravitySigma = 0.02;
  problem_.add_shared_block(block_of(state_.gravity));
  problem_.add_linear_residual(state_.gravity.normalized().transpose() / kGravitySigma,
                               Vec<1>(-kStandardGravity / kGravitySigma),
                               {block_of(state_.gravity)});

  shared_.add_to(problem_, names_);
  shared_.damp_curved_lenses(problem_);

  // The other priors are far wider than any usable result. They hold what the motion leaves open,
  // so that it shows as a large sigma and not as a failure.
  std::vector<int> mount_offsets;
  for (PoseBlock& mount : state_.mounts) {
    mount_offsets.push_back(problem_.add_shared_block(block_of(mount.step)));
    Vec6 mean;
    mean << Vec3::Zero(), -mount.base.t;
    problem_.add_prior(mount.step.data(), mean, paired(1, 1));
  }
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    InertialCamera& camera = state_.cameras[i];
    names_.add(parameter_names::pose(i), mount_offsets[camera.mount],
               product_jacobian_second(camera.T_cam_mount));
    names_.add(parameter_names::timeshift(i), problem_.add_shared_block({&camera.timeshift, 1}));
    problem_.add_prior(&camera.timeshift, Vec<1>(camera.timeshift), Vec<1>(0.05));
  }
}

std::optional<std::size_t> InertialProblem::piece_of(std::size_t camera, std::size_t view) const {
  if (!state_.cameras[camera].attached[view]) return std::nullopt;
  return state_.trajectory.piece_at(signal_.time_of(cameras_[camera].views[view].stamp) +
                                    state_.cameras[camera].timeshift);
}

void InertialProblem::add_views(std::size_t camera) {
  const CameraState& source = cameras_[camera];
  InertialCamera& hanging = state_.cameras[camera];
  const std::vector<std::span<double>> shared = shared_.of(camera);
  const int size = source.model.free_size();
  std::vector<VecX> values;
  VecX stacked(size);
  Eigen::Index filled = 0;
  for (const std::span<double> block : shared) {
    values.emplace_back(Eigen::Map<VecX>(block.data(), std::ssize(block)));
    for (const double value : block) stacked[filled++] = value;
  }
  std::vector<ReducedView> reduced(source.views.size());
  tbb::parallel_for(std::size_t{0}, reduced.size(), [&](std::size_t i) {
    reduced[i] =
        reduce(view_equations(source.model, source.views[i], source.views[i].T_cam_board, true));
    reduced[i].jacobian /= hanging.view_noise_scale;
    reduced[i].residual /= hanging.view_noise_scale;
  });

  const int group = kViews + static_cast<int>(camera);
  for (std::size_t i = 0; i < reduced.size(); ++i) {
    const ViewFit& view = source.views[i];
    if (count_inliers(view) == 0) continue;
    set_half_at(signal_.time_of(view.stamp) + hanging.timeshift);
    if (const std::optional<std::size_t> index = piece_of(camera, i)) {
      TrajectoryPiece& piece = state_.trajectory.pieces[*index];
      PoseBlock& mount = state_.mounts[hanging.mount];
      const double time = signal_.time_of(view.stamp);
      const int segment = piece.grid.locate(time + hanging.timeshift).segment;
      std::vector<double*> blocks = knot_blocks(piece, segment);
      blocks.insert(blocks.end(), {mount.step.data(), &hanging.timeshift});
      for (const std::span<double> block : shared) blocks.push_back(block.data());
      problem_.add_residual(
          std::make_unique<FrameCost>(
              piece, segment, hanging.T_cam_mount, mount,
              LinearisedView{time, view.T_cam_board, values, std::move(reduced[i])}),
          std::move(blocks), {{group, 6 + size}});
    } else if (size > 0) {
      // A free pose zeroes the first six rows. The rest still tell of the lens.
      const MatX root = reduced[i].jacobian.bottomRightCorner(size, size);
      problem_.add_linear_residual(root, reduced[i].residual.tail(size) - root.lazyProduct(stacked),
                                   shared, {{group, size}});
    }
  }
}

void InertialProblem::update_views(std::size_t camera) {
  CameraState& target = cameras_[camera];
  const Pose T_cam_imu = state_.T_cam_imu(camera);
  tbb::parallel_for(std::size_t{0}, target.views.size(), [&](std::size_t i) {
    ViewFit& view = target.views[i];
    if (const std::optional<std::size_t> piece = piece_of(camera, i)) {
      const double time = signal_.time_of(view.stamp) + state_.cameras[camera].timeshift;
      view.T_cam_board =
          T_cam_imu * state_.trajectory.pieces[*piece].evaluate(time).T_world_body.inverse();
    } else {
      refine_pose(target.model, view);
    }
  });
}

SolveSummary InertialProblem::solve(double cost_tolerance, const Progress& progress) {
  const SolveSummary summary =
      problem_.solve({Structure::kBandAndArrow, 20, cost_tolerance, true}, progress);
  if (!std::isfinite(summary.cost)) {
    throw Error("", "the cameras' motion and the IMU's readings cannot be reconciled",
                "Check the IMU's units and axes, and that the board stood still");
  }
  for (TrajectoryPiece& piece : state_.trajectory.pieces) {
    for (PoseBlock& knot : piece.knots) knot.rebase();
  }
  for (PoseBlock& mount : state_.mounts) mount.rebase();
  shared_.write_back();
  for (std::size_t i = 0; i < cameras_.size(); ++i) update_views(i);
  return summary;
}

NormalEquations InertialProblem::normal_equations() const {
  return problem_.normal_equations(kViews + static_cast<int>(cameras_.size()));
}

Covariance InertialProblem::covariance(const NormalEquations& equations,
                                       std::span<const double> scales) const {
  return names_.apply(equations.trailing_covariance(problem_.shared_size(), scales));
}

}  // namespace boresight
