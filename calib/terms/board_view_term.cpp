#include "calib/terms/board_view_term.h"

#include <algorithm>

#include "calib/cameras/board_pose.h"
#include "calib/cameras/view_motion.h"
#include "core/catalogue/calibration.h"
#include "math/linear/dense.h"
#include "math/parallel/loops.h"

namespace boresight::calib {
namespace {

/// What many views say of a camera's own blocks, once their poses have taken their share.
struct FoldedViews {
  MatX normal;  ///< Of [root residual].
  double rows = 0;

  static FoldedViews of(const ReducedView& view, Eigen::Index size) {
    MatX own(size, size + 1);
    own << view.jacobian.bottomRightCorner(size, size), view.residual.tail(size);
    return {gram(own), static_cast<double>((own.col(size).array() != 0).count())};
  }

  void add(const FoldedViews& more) {
    normal += more.normal;
    rows += more.rows;
  }

  void add_to(LeastSquares& problem, std::span<const FreeBlock> free_blocks, int group) const {
    if (rows == 0) return;
    const Eigen::Index size = normal.rows() - 1;
    std::vector<std::span<double>> blocks;
    VecX values(size);
    double* end = values.data();
    for (const FreeBlock& block : free_blocks)
      end = std::ranges::copy(blocks.emplace_back(block.values), end).out;
    const auto [root, residual] =
        square_root(normal.topLeftCorner(size, size), normal.col(size).head(size));
    const RowGroup all{group, static_cast<int>(size),
                       rows - static_cast<double>((residual.array() != 0).count()),
                       std::max(0.0, normal(size, size) - residual.squaredNorm())};
    problem.add_linear_residual(root, residual - root.lazyProduct(values), blocks, {all});
  }
};

}  // namespace

BoardViewTerm::BoardViewTerm(std::span<CameraState> cameras, RigExtrinsics extrinsics,
                             const ModelChoices& choices)
    : cameras_(cameras), extrinsics_(std::move(extrinsics)), shared_(cameras) {
  for (const CameraState& camera : cameras)
    uses_.push_back({!choices.zero_timeshifts,
                     choices.zero_timeshifts ? Use::kOff : use_of(choices.clock_drift),
                     camera.model.readout_is_free ? Use::kOn : use_of(choices.rolling_shutter)});
}

void BoardViewTerm::add_to(Problem& problem, Trajectory& trajectory) {
  constexpr double kDriftSigma = 0.01;  // An RC oscillator's; a crystal is 200 times better.
  for (std::size_t i = 0; i < cameras_.size(); ++i)
    cameras_[i].model.readout_is_free = uses_[i].readout != Use::kOff;
  shared_ = SharedBlocks(cameras_);
  shared_.add_to(problem);
  shared_.damp_curved_lenses(problem);
  for (PoseBlock& T_rig_body : extrinsics_.T_rig_body) problem.add_extrinsics(T_rig_body);
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    CameraExtrinsics& camera = extrinsics_.cameras[i];
    problem.name(extrinsics_.T_rig_body[camera.rig].step.data(), parameter_names::pose(i),
                 product_jacobian_second(camera.T_cam_rig));
    if (uses_[i].timeshift_is_free)
      problem.add_timeshift(camera.clock.timeshift, parameter_names::timeshift(i));
    // A line through n stamps has sqrt(12) times its mean's error from end to end.
    const double least_drift =
        std::max(1e-3 * rules::kClockDrift.warn, 4 * std::sqrt(12.0) * cameras_[i].clock_sigma);
    problem.add_optional_block(block_of(camera.clock.drift), kDriftSigma,
                               parameter_names::clock_drift(i), uses_[i].drift,
                               significant_above(least_drift / trajectory.duration()));
    for (const auto& [kind, values] : shared_.of(i)) {
      if (kind != CameraBlock::kReadout || uses_[i].readout != Use::kScoreTested) continue;
      problem.add_score_test(values, uses_[i].readout, [](const VecX& readout, const VecX& sigma) {
        return is_rolling(readout[0], sigma[0]);
      });
    }
  }
  for (std::size_t i = 0; i < cameras_.size(); ++i) add_views(i, problem, trajectory);
  // A long recording's errors would add a tenth to the peak of memory.
  for (CameraState& camera : cameras_) {
    for (ViewFit& view : camera.views) view.errors = std::vector<Vec2>();
  }
}

std::optional<std::size_t> BoardViewTerm::piece_of(std::size_t camera, std::size_t view,
                                                   const Trajectory& trajectory) const {
  const CameraExtrinsics& placed = extrinsics_.cameras[camera];
  if (!placed.attached[view]) return std::nullopt;
  return trajectory.piece_at(placed.clock.body_time(cameras_[camera].views[view].stamp));
}

void BoardViewTerm::add_views(std::size_t camera, Problem& problem, Trajectory& trajectory) {
  const CameraState& source = cameras_[camera];
  CameraExtrinsics& placed = extrinsics_.cameras[camera];
  const int group = add_view_noise(problem, uses_[camera].view_noise);
  const std::vector<FreeBlock> free_blocks = shared_.of(camera);
  const int size = source.model.free_size();

  struct Linearised {
    FoldedViews folded;
    std::unique_ptr<FrameCost> cost;  ///< Null for a view off the trajectory.
  };
  const auto linearise = [&](std::size_t i) {
    const ViewFit& view = source.views[i];
    if (count_inliers(view) == 0) return Linearised();
    ReducedView reduced = reduce(view_equations(source.model, view, view.T_cam_board, true));
    reduced.jacobian /= uses_[camera].view_noise;
    reduced.residual /= uses_[camera].view_noise;
    Linearised own{size > 0 ? FoldedViews::of(reduced, size) : FoldedViews()};
    if (const std::optional<std::size_t> piece = piece_of(camera, i, trajectory))
      own.cost = std::make_unique<FrameCost>(trajectory.pieces[*piece], view, reduced,
                                             placed.T_cam_rig, extrinsics_.T_rig_body[placed.rig],
                                             placed.clock, free_blocks);
    return own;
  };
  // In batches, since a splined lens's views are large.
  constexpr std::size_t kBatch = 128;
  std::vector<Linearised> batch(kBatch);
  std::array<FoldedViews, kTimeBlocks> folded;
  folded.fill({MatX::Zero(size + 1, size + 1)});
  for (std::size_t i = 0; i < source.views.size(); ++i) {
    if (i % kBatch == 0)
      parallel_for(std::min(kBatch, source.views.size() - i),
                   [&](std::size_t k) { batch[k] = linearise(i + k); });
    Linearised& own = batch[i % kBatch];
    // Views off the trajectory may outlast it, and would then crowd into one block.
    const int block =
        own.cost ? trajectory.time_block(placed.clock.body_time(source.views[i].stamp))
                 : time_block_at(static_cast<double>(i) / static_cast<double>(source.views.size()));
    if (own.folded.normal.size() > 0) folded[block].add(own.folded);
    if (!own.cost) continue;
    problem.set_time_block(block);
    problem.add(std::move(own.cost), {{group, 6}});
  }
  for (int block = 0; block < kTimeBlocks; ++block) {
    problem.set_time_block(block);
    folded[block].add_to(problem, free_blocks, group);
  }
}

void BoardViewTerm::update_view(std::size_t camera, std::size_t index,
                                const Trajectory& trajectory) {
  constexpr double kMotionStep = 0.01;  // Seconds: about half a readout.
  const CornerModel& model = cameras_[camera].model;
  ViewFit& view = cameras_[camera].views[index];
  const std::optional<std::size_t> piece = piece_of(camera, index, trajectory);
  if (!piece) {
    refine_pose(model, view);
    return;
  }
  const double time = extrinsics_.cameras[camera].clock.body_time(view.stamp);
  const auto pose_at = [&](double later) {
    return extrinsics_.T_cam_body(camera) *
           trajectory.pieces[*piece].evaluate(time + later).T_world_body.inverse();
  };
  view.T_cam_board = pose_at(0);
  if (model.readout_is_free || model.readout != 0)
    set_motion(view, pose_at(-kMotionStep), kMotionStep, pose_at(kMotionStep), kMotionStep);
}

void BoardViewTerm::take_solution(const Trajectory& trajectory) {
  for (PoseBlock& T_rig_body : extrinsics_.T_rig_body) T_rig_body.rebase();
  shared_.write_back();
  for (std::size_t i = 0; i < cameras_.size(); ++i)
    parallel_for(cameras_[i].views.size(),
                 [&](std::size_t view) { update_view(i, view, trajectory); });
}

void BoardViewTerm::reject_outliers() {
  parallel_for_each(cameras_, [](CameraState& camera) { calib::reject_outliers(camera); });
}

void BoardViewTerm::report(const Trajectory& trajectory, CalibrationResult& result) const {
  for (std::size_t i = 0; i < cameras_.size(); ++i) {
    const CameraClock& clock = extrinsics_.cameras[i].clock;
    Camera& camera = result.calibration.rig.cameras[i];
    camera.T_cam_body = extrinsics_.T_cam_body(i);
    camera.T_cam_body.t *= 1 + trajectory.scale_error;
    camera.timeshift = clock.timeshift - trajectory.time_of(clock.epoch);
    camera.clock_drift = clock.drift;
    if (uses_[i].drift == Use::kOn)
      camera.drift_reference = clock.epoch + to_nanoseconds(clock.reference);
  }
}

}  // namespace boresight::calib
