#include "calib/cameras/bundle_adjustment.h"

#include <algorithm>
#include <deque>

#include "calib/cameras/view_cost.h"

namespace boresight::calib {

namespace {

/// The blocks and residuals of a Bundle.
class BundleProblem {
 public:
  explicit BundleProblem(Bundle& bundle);
  BundleSummary solve(const BundleOptions& options, const Progress& progress);

 private:
  ViewFit& view_at(ViewIndex at) const { return bundle_.cameras[at.camera].views[at.view]; }
  void add_frameset(const Frameset& frameset);
  void add_view(ViewIndex at, PoseBlock& T_rig_board, PoseBlock& T_cam_rig);

  /// Where the solver holds a view's pose.
  struct PlacedView {
    ViewIndex at;
    const PoseBlock* T_rig_board;
    const PoseBlock* T_cam_rig;
  };

  Bundle& bundle_;
  Problem problem_;
  SharedBlocks shared_;
  std::vector<PoseBlock> rig_;
  PoseBlock identity_;
  std::deque<PoseBlock> boards_;
  std::vector<PlacedView> views_;
  std::vector<double> view_noise_;
  std::vector<int> view_groups_;
  std::vector<std::vector<RowGroup>> link_groups_;
};

BundleProblem::BundleProblem(Bundle& bundle)
    : bundle_(bundle), shared_(bundle.cameras), view_noise_(bundle.cameras.size(), 1) {
  for (const Pose& T_cam_rig : bundle.T_cam_rig) rig_.push_back({T_cam_rig});
  shared_.add_to(problem_);
  for (std::size_t i = 0; i < rig_.size(); ++i) {
    view_groups_.push_back(add_view_noise(problem_, view_noise_[i]));
    if (i == 0 || bundle.rig_is_fixed) continue;
    problem_.add_shared_block(block_of(rig_[i].step));
    problem_.name(rig_[i].step.data(), parameter_names::pose(i));
  }
  for (FreeRunning& timing : bundle.free_running) {
    // The first camera has one too, as the rates fit best at a moment between the exposures.
    problem_.add_timeshift(timing.lag, {});
    link_groups_.push_back({{problem_.add_noise_level(timing.sigma_along, 1e-5, 1), 1},
                            {problem_.add_noise_level(timing.sigma_across, 1e-5, 1), 5}});
  }
  if (bundle.term) bundle.term->add_to(problem_);
  std::vector<Stamp> stamps;
  for (const Frameset& frameset : bundle.framesets) stamps.push_back(view_at(frameset[0]).stamp);
  std::ranges::sort(stamps);
  std::vector<const Frameset*> order;
  for (const Frameset& frameset : bundle.framesets) order.push_back(&frameset);
  // A term may tie neighbours together, which in order of time keeps the normal matrix banded.
  if (bundle.term)
    std::ranges::stable_sort(order, {},
                             [&](const Frameset* own) { return view_at(own->front()).stamp; });
  for (const Frameset* own : order) {
    const Frameset& frameset = *own;
    const auto before =
        std::ranges::lower_bound(stamps, view_at(frameset[0]).stamp) - stamps.begin();
    problem_.set_time_block(
        time_block_at(static_cast<double>(before) / static_cast<double>(stamps.size())));
    add_frameset(frameset);
  }
}

void BundleProblem::add_frameset(const Frameset& frameset) {
  const ViewIndex fullest =
      std::ranges::max(frameset, {}, [&](ViewIndex at) { return count_inliers(view_at(at)); });
  PoseBlock& board = boards_.emplace_back(
      PoseBlock{rig_[fullest.camera].base.inverse() * view_at(fullest).T_cam_board});
  if (count_inliers(view_at(fullest)) == 0) {
    for (const ViewIndex at : frameset) views_.push_back({at, &board, &rig_[at.camera]});
    return;
  }
  problem_.add_local_block(block_of(board.step));
  if (bundle_.term) bundle_.term->add_frameset(problem_, view_at(frameset.front()), board);
  for (const ViewIndex at : frameset) {
    if (bundle_.free_running.empty() || frameset.size() == 1) {
      add_view(at, board, rig_[at.camera]);
      continue;
    }
    FreeRunning& timing = bundle_.free_running[at.camera];
    PoseBlock& own = boards_.emplace_back(PoseBlock{view_at(at).T_cam_board});
    problem_.add_local_block(block_of(own.step));
    add_view(at, own, identity_);
    // Four sigmas leave 99 % of normal errors in six dimensions as they are.
    problem_.add(
        std::make_unique<LinkCost>(timing.motions[at.view].value(), own, board, rig_[at.camera],
                                   timing.lag, timing.sigma_along, timing.sigma_across),
        link_groups_[at.camera], Loss::huber(4));
  }
}

void BundleProblem::add_view(ViewIndex at, PoseBlock& T_rig_board, PoseBlock& T_cam_rig) {
  const CornerModel& model = bundle_.cameras[at.camera].model;
  problem_.add(
      std::make_unique<ViewCost>(model, view_at(at), T_rig_board, T_cam_rig, shared_.of(at.camera)),
      {{view_groups_[at.camera], 6 + model.free_size()}});
  views_.push_back({at, &T_rig_board, &T_cam_rig});
}

BundleSummary BundleProblem::solve(const BundleOptions& options, const Progress& progress) {
  BundleSummary summary{problem_.solve({options.max_iterations, options.cost_tolerance}, progress)};
  shared_.write_back();
  for (std::size_t i = 0; i < rig_.size(); ++i) {
    rig_[i].rebase();
    bundle_.T_cam_rig[i] = rig_[i].base;
  }
  for (const auto& [at, T_rig_board, T_cam_rig] : views_)
    view_at(at).T_cam_board = T_cam_rig->value() * T_rig_board->value();
  if (bundle_.term) bundle_.term->take_solution();
  summary.posterior.converged = summary.solve.converged;
  const bool with_covariance = options.with_covariance && problem_.shared_size() > 0;
  if (with_covariance || !bundle_.free_running.empty() || bundle_.term) problem_.estimate_noise();
  if (with_covariance) summary.posterior = problem_.posterior(summary.solve.converged);
  return summary;
}

}  // namespace

Bundle unlinked_bundle(std::span<CameraState> cameras) {
  Bundle bundle{cameras, std::vector<Pose>(cameras.size()), {}, true};
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    for (std::size_t view = 0; view < cameras[camera].views.size(); ++view)
      bundle.framesets.push_back({{camera, view}});
  }
  return bundle;
}

BundleSummary adjust(Bundle& bundle, const BundleOptions& options, const Progress& progress) {
  return BundleProblem(bundle).solve(options, progress);
}

}  // namespace boresight::calib
