#include "vio/estimators/msckf/visual_update.h"

#include <Eigen/LU>
#include <cmath>

#include "math/linear/dense.h"
#include "math/statistics.h"

namespace boresight::vio {
namespace {

constexpr struct VisualUpdateOptions {
  std::size_t max_landmarks = 50;  ///< An update's time grows with their square.
  /// With which a sound track passes the chi-square test.
  double gate_probability = 0.99;
  std::size_t noise_memory = 300;  ///< Tracks, over which the pixel noise is measured.
  double max_depth_error = 0.3;    ///< As a share. Beyond it the Jacobians are guesses.
  /// A landmark keeps its first estimate in its Jacobians, which must therefore be a good one.
  double max_landmark_depth_error = 0.12;
  /// One camera's error of scale is common to all landmarks, and their first estimates preserve it.
  /// On EuRoC V1_01, a limit of 6 % left the path 4 % short, and this one under 1 %.
  double max_scale_error = 0.04;
  Eigen::Index rows_at_once = 32;     ///< At about this size a row costs least.
  Stamp silent_camera = 300'000'000;  ///< After this, tracks no longer wait for a frame.
  int iterations = 4;
  double settled_shape = 0.01;    ///< As a share. The scale is biased by about its square.
  std::size_t min_landmarks = 5;  ///< That fix a camera's pose. With fewer, tracks go in batches.
  Stamp batch_span =
      250'000'000;  ///< A quarter of the window. Longer waits leave the pose to drift.
} kVisual;

double gate_for(const VecX& residual) {
  return chi_square_quantile(static_cast<double>(residual.size()), kVisual.gate_probability);
}

bool passes_gate(const MsckfState& state, const Measurement& measurement, OdometryStep& step) {
  const double limit = gate_for(measurement.residual);
  // The state's uncertainty can only shorten the residual, so a short one needs no more work.
  const bool passes =
      measurement.residual.squaredNorm() < limit || state.mahalanobis_squared(measurement) < limit;
  ++step.tested;
  step.accepted += passes ? 1 : 0;
  return passes;
}

/// How far a step moves the clones from the oldest, as a share of their distance from it.
double change_of_shape(const MsckfState& state, const VecX& step) {
  const auto shift = [&](std::size_t i) { return step.segment<3>(state.clone_column(i) + 3); };
  double change = 0;
  double extent = 0;
  for (std::size_t i = 1; i < state.clones().size(); ++i) {
    change += (shift(i) - shift(0)).squaredNorm();
    extent += (state.clones()[i].T_world_imu.t - state.clones()[0].T_world_imu.t).squaredNorm();
  }
  return std::sqrt(change / extent);
}

/// One measurement from many. With more rows than columns, it is compressed to a square one.
Measurement stack(std::span<const Measurement> parts) {
  Measurement all;
  Eigen::Index rows = 0;
  for (const Measurement& part : parts) {
    all.columns.insert(all.columns.end(), part.columns.begin(), part.columns.end());
    rows += part.residual.size();
  }
  std::ranges::sort(all.columns);
  all.columns.erase(std::unique(all.columns.begin(), all.columns.end()), all.columns.end());
  MatX wide = MatX::Zero(rows, parts.empty() ? 0 : all.columns.back() + 1);
  all.residual.resize(rows);
  for (const auto& [columns, jacobian, residual] : parts) {
    rows -= residual.size();
    wide(Eigen::seqN(rows, residual.size()), columns) = jacobian;
    all.residual.segment(rows, residual.size()) = residual;
  }
  all.jacobian = wide(Eigen::indexing::all, all.columns);
  if (all.jacobian.rows() <= all.jacobian.cols()) return all;
  SquareRoot root =
      square_root(gram(all.jacobian), all.jacobian.transpose().lazyProduct(all.residual));
  return {std::move(all.columns), std::move(root.jacobian), std::move(root.residual)};
}

}  // namespace

bool VisualUpdate::is_batching(const MsckfState& state) {
  return state.landmarks().size() < kVisual.min_landmarks;
}

Measurement VisualUpdate::Candidate::constraint(double sigma_px) const {
  const auto& [columns, jacobian, residual] = rows.measurement;
  const Eigen::Index count = residual.size() - 3;
  return {columns, jacobian.bottomRows(count) / sigma_px, residual.tail(count) / sigma_px};
}

Measurement VisualUpdate::stack_constraints(std::span<const Candidate> candidates) const {
  std::vector<Measurement> parts;
  for (const Candidate& candidate : candidates) parts.push_back(candidate.constraint(sigma_px()));
  return stack(parts);
}

void VisualUpdate::relinearise(const MsckfState& state, std::vector<Candidate>& candidates) const {
  VecX before = VecX::Zero(state.covariance().rows());
  for (int i = 0; i < kVisual.iterations && !candidates.empty(); ++i) {
    const VecX step = state.step_for(stack_constraints(candidates));
    if (!(change_of_shape(state, step - before) > kVisual.settled_shape)) return;
    before = step;
    MsckfState at = state;
    at.correct(step);
    std::erase_if(candidates, [&](Candidate& candidate) {
      const std::optional<features::Triangulation> point = triangulate(at, candidate.observations);
      if (!point || point->behind) return true;
      std::optional<PointMeasurement> rows =
          measure_point(at, candidate.observations, point->position, point->position);
      if (!rows) return true;
      project_to_null_space(*rows);
      candidate.point = *point;
      candidate.rows = std::move(*rows);
      // The first test was against a wide prior, which lets false tracks through.
      const VecX left = candidate.constraint(sigma_px()).residual;
      if (left.squaredNorm() > gate_for(left)) return true;
      auto& [columns, jacobian, residual] = candidate.rows.measurement;
      residual += jacobian.lazyProduct(VecX(step(columns)));
      return false;
    });
  }
}

void VisualUpdate::record_noise(const Candidate& candidate) {
  const VecX& residual = candidate.rows.measurement.residual;
  const Eigen::Index rows = residual.size() - 3;
  recent_noise_.push_back(std::sqrt(residual.tail(rows).squaredNorm() /
                                    chi_square_quantile(static_cast<double>(rows), 0.5)));
  if (recent_noise_.size() > kVisual.noise_memory) recent_noise_.pop_front();
}

void VisualUpdate::update_landmarks(MsckfState& state, OdometryStep& step) {
  std::vector<Measurement> batch;
  Eigen::Index rows = 0;
  std::vector<bool> drop;
  for (std::size_t i = 0; i < state.landmarks().size(); ++i) {
    Landmark& landmark = state.landmark(i);
    if (const auto seen = open_.extract(landmark.id)) {
      landmark.last_seen = state.stamp();
      ++landmark.rejections;
      if (std::optional<PointMeasurement> point =
              measure_point(state, seen.mapped(), landmark.position, landmark.fej_position)) {
        Measurement measurement{
            std::move(point->measurement.columns), {}, point->measurement.residual / sigma_px()};
        append_range(measurement.columns, state.landmark_column(i), state.landmark_column(i + 1));
        measurement.jacobian.resize(measurement.residual.size(), std::ssize(measurement.columns));
        measurement.jacobian << point->measurement.jacobian, point->d_point;
        measurement.jacobian /= sigma_px();
        if (passes_gate(state, measurement, step)) {
          landmark.rejections = 0;
          rows += measurement.residual.size();
          batch.push_back(std::move(measurement));
        }
      }
    }
    drop.push_back(landmark.rejections >= 2 || has_ended(landmark.last_seen));
    if (rows < kVisual.rows_at_once && i + 1 < state.landmarks().size()) continue;
    state.update(stack(batch));
    batch.clear();
    rows = 0;
  }
  state.drop_landmarks(drop);
}

std::vector<VisualUpdate::Candidate> VisualUpdate::take_finished_tracks(const MsckfState& state,
                                                                        bool window_is_full,
                                                                        OdometryStep& step) {
  const Stamp leaving = window_is_full ? state.clones().front().stamp : 0;
  std::vector<Candidate> candidates;
  // Tracks that began by this clone are used now.
  const Stamp due = leaving + (is_batching(state) ? kVisual.batch_span : 0);
  const bool waits = is_batching(state) && (!window_is_full || leaving <= used_until_);
  if (!waits) used_until_ = due;
  for (auto track = open_.begin(); track != open_.end();) {
    std::vector<CloneObservation>& observations = track->second;
    const bool ended = !waits && has_ended(observations.back().clone);
    if (!ended && !(window_is_full && observations.front().clone <= due)) {
      ++track;
      continue;
    }
    const bool long_enough =
        observations.size() >= 3 && observations.front().clone != observations.back().clone;
    const std::optional<features::Triangulation> point =
        long_enough && !waits ? triangulate(state, observations) : std::nullopt;
    std::optional<PointMeasurement> rows;
    if (point && !point->behind &&
        point->depth_error * std::min(sigma_px(), 1.0) < kVisual.max_depth_error) {
      rows = measure_point(state, observations, point->position, point->position);
    }
    if (point && point->behind && state.imu().velocity.norm() > 0.5) ++step.tested;
    if (rows) {
      project_to_null_space(*rows);
      const bool is_stereo =
          std::ranges::count(observations, observations[0].camera, &CloneObservation::camera) <
          std::ssize(observations);
      candidates.push_back(
          {track->first, !ended, is_stereo, *point, std::move(*rows), observations});
      record_noise(candidates.back());
      observations.clear();
    }
    // A track that has no depth yet waits for more parallax.
    std::erase_if(observations,
                  [&](const CloneObservation& obs) { return ended || obs.clone == leaving; });
    track = observations.empty() ? open_.erase(track) : std::next(track);
  }
  if (recent_noise_.size() >= 8) noise_px_ = median({recent_noise_.begin(), recent_noise_.end()});
  return candidates;
}

void VisualUpdate::update_from_tracks(MsckfState& state, std::vector<Candidate> candidates,
                                      OdometryStep& step) const {
  std::ranges::stable_sort(candidates, {}, [](const Candidate& c) { return c.point.depth_error; });
  const double scale_error = speed_sigma(state.covariance()) / state.imu().velocity.norm();
  std::erase_if(candidates, [&](const Candidate& candidate) {
    return !passes_gate(state, candidate.constraint(sigma_px()), step);
  });
  // Each new linearisation of the calibration would seem to measure what the motion cannot.
  if (!state.is_calibrating()) relinearise(state, candidates);
  for (const Candidate& candidate : candidates) {
    const Measurement& all = candidate.rows.measurement;
    if (!candidate.is_alive || state.landmarks().size() >= kVisual.max_landmarks ||
        std::hypot(candidate.point.depth_error * sigma_px() / kVisual.max_landmark_depth_error,
                   candidate.is_stereo ? 0 : scale_error / kVisual.max_scale_error) > 1)
      continue;
    const Mat3 d_pixels = Mat3(candidate.rows.d_point.topRows<3>()).inverse();
    const Vec3 position = candidate.point.position + d_pixels * all.residual.head<3>();
    state.add_landmark({candidate.id, position, candidate.point.position, state.stamp()},
                       {all.columns, product(-d_pixels, all.jacobian.topRows<3>())},
                       square(sigma_px()) * d_pixels * d_pixels.transpose());
  }
  state.update(stack_constraints(candidates));
}

OdometryStep VisualUpdate::update(MsckfState& state, std::span<const FeatureTracks> tracks,
                                  const FrameSet& frames, bool window_is_full) {
  OdometryStep step{state.stamp()};
  step.used.resize(tracks.size());
  last_frames_.resize(tracks.size(), state.stamp());
  for (Stamp& last : last_frames_) last = std::max(last, state.stamp() - kVisual.silent_camera);
  for (const FrameIndex at : frames) {
    const FeatureFrame& frame = tracks[at.camera][at.frame];
    last_frames_[at.camera] = state.stamp();
    step.tracked += static_cast<int>(frame.features.size());
    if (at.frame > 0) {
      for_common_features(tracks[at.camera][at.frame - 1], frame,
                          [&](const Feature&, const Feature&) { ++step.used[at.camera]; });
    }
    for (const Feature& feature : frame.features)
      open_[feature.id].push_back({state.stamp(), at.camera, frame.stamp, feature.pixel});
  }
  update_landmarks(state, step);
  update_from_tracks(state, take_finished_tracks(state, window_is_full, step), step);
  step.landmarks = static_cast<int>(state.landmarks().size());
  step.noise_px = noise_px_;
  return step;
}

}  // namespace boresight::vio
