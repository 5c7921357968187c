
#include <algorithm>
#include <cstddef>
#include <limits>
#include <memory>
#include <vector>

#include "math/parallel/loops.h"
#include "vio/estimators/direct/frame_store.h"
#include "vio/estimators/graph/start.h"
#include "vio/shared/estimators.h"
#include "vio/shared/health.h"

namespace boresight::vio {
namespace {

/// The filter on its way through a recording. It goes as far as the frames that have been read.
class DirectPass {
 public:
  DirectPass(const OdometryPass& pass, const Progress& progress)
      : input_(pass.input),
        schedule_(features::schedule_frames(input_.rig, input_.tracks)),
        result_{find_start(input_, schedule_, pass.options, progress)} {
    if (!result_.initial) return;
    state_.emplace(input_.rig, *result_.initial, pass.options.online_calibration);
    patches_.emplace(input_.tracks.size(), result_.initial->inverse_distance);
    ahead_ = schedule_;
    while (!ahead_.empty() && exposure_of(ahead_.front()) < result_.initial->stamp)
      ahead_ = ahead_.subspan(1);
  }

  bool is_done() const { return ahead_.empty(); }

  /// The stamp of the first of a camera's frames that it has still to use.
  Stamp next_stamp(std::size_t camera) const {
    for (const FrameSet& set : ahead_) {
      const auto at = std::ranges::find(set, camera, &FrameIndex::camera);
      if (at != set.end()) return input_.frame(*at).stamp;
    }
    return std::numeric_limits<Stamp>::max();
  }

  void advance(const FrameStore& store) {
    const auto is_read = [&](FrameIndex at) { return store.find(at) != nullptr; };
    while (!ahead_.empty() && std::ranges::all_of(ahead_.front(), is_read))
      ahead_ = ahead_.subspan(update(ahead_.front(), store) ? 1 : ahead_.size());
  }

  Odometry finish() {
    if (state_ && !result_.divergence && state_->is_calibrating())
      result_.calibrations.push_back(state_->snapshot());
    return std::move(result_);
  }

 private:
  Stamp exposure_of(const FrameSet& set) const {
    return features::imu_time(state_.value().rig().cameras[set.front().camera],
                              input_.frame(set.front()).stamp);
  }

  /// Returns whether the pass goes on.
  bool update(const FrameSet& set, const FrameStore& store) {
    RobocentricState& state = state_.value();
    if (exposure_of(set) > input_.samples.back().stamp) return false;
    // A time shift that moves can put two cameras out of order. The frame is then a little early.
    const Stamp now = std::max(exposure_of(set), state.stamp());
    std::vector<IntensityFrame> frames;
    for (const FrameIndex at : set) {
      if (const IntensityImage& image = *store.find(at); !image.levels[0].empty())
        frames.push_back({at.camera, input_.frame(at).stamp, image});
    }
    state.propagate(input_.samples, now);
    if (features::is_stationary(input_.tracks[set.front().camera], set.front().frame))
      state.zero_velocity_update();
    result_.steps.push_back(patches_.value().update(state, frames));
    result_.divergence =
        detect_divergence(state.imu(), speed_sigma(state.covariance()), result_.steps);
    if (result_.divergence) return false;
    if (result_.trajectory.poses.empty() || result_.trajectory.poses.back().stamp != now)
      state.record(result_);
    return true;
  }

  const OdometryInput& input_;
  std::vector<FrameSet> schedule_;
  std::span<const FrameSet> ahead_;
  Odometry result_;
  std::optional<RobocentricState> state_;  ///< These two are absent if it never started.
  std::optional<PatchUpdate> patches_;
};

}  // namespace

std::vector<Odometry> run_direct_together(std::span<const OdometryPass> passes,
                                          const Progress& progress) {
  constexpr std::size_t kBatch = 8;  // Frame sets. One batch is used while the next is read.
  std::vector<std::unique_ptr<DirectPass>> filters(passes.size());
  parallel_for(passes.size(), [&](std::size_t i) {
    filters[i] = std::make_unique<DirectPass>(passes[i], progress);
  });
  const auto first_wanted = [&](std::size_t camera) {
    Stamp first = std::numeric_limits<Stamp>::max();
    for (const auto& pass : filters) first = std::min(first, pass->next_stamp(camera));
    return first;
  };
  const OdometryInput& input = passes.front().input;
  const std::vector<FrameSet> schedule = features::schedule_frames(input.rig, input.tracks);
  FrameStore store(input);
  for (std::size_t next = 0; !std::ranges::all_of(filters, &DirectPass::is_done);) {
    progress.update("Navigating", static_cast<double>(next) / std::ssize(schedule));
    std::vector<FrameSet> batch;
    for (; next < schedule.size() && batch.size() < kBatch; ++next) {
      FrameSet set = schedule[next];
      std::erase_if(set,
                    [&](FrameIndex at) { return input.frame(at).stamp < first_wanted(at.camera); });
      if (!set.empty()) batch.push_back(std::move(set));
    }
    FrameStore::Frames fresh;
    parallel_invoke(
        [&] { fresh = store.read(batch); },
        [&] { parallel_for_each(filters, [&](const auto& pass) { pass->advance(store); }); });
    store.add(std::move(fresh));
    for (std::size_t camera = 0; camera < input.tracks.size(); ++camera)
      store.release(camera, first_wanted(camera));
  }
  std::vector<Odometry> results;
  for (const auto& pass : filters) results.push_back(pass->finish());
  return results;
}

Odometry run_direct(const OdometryInput& input, const OdometryOptions& options,
                    const Progress& progress) {
  const OdometryPass pass{input, options};
  return std::move(run_direct_together({&pass, 1}, progress).front());
}

}  // namespace boresight::vio
