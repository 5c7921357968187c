#pragma once

#include <deque>
#include <map>
#include <vector>

#include <algorithm>
#include "vio/estimators/msckf/observations.h"
#include "vio/shared/health.h"

namespace boresight::vio {

/// Keeps the open tracks, and decides when and how each one updates the filter.
///
/// A track that ends, or that reaches back to the oldest clone, is triangulated and constrains its
/// clones without entering the state. One that goes on, and whose depth is known, becomes a
/// landmark.
///
/// One camera measures the shape of the clones' path and not its size, but only if its Jacobians
/// are taken at that shape. Taken at a noisy IMU's prediction, they lengthen the path at every
/// update, so the update is iterated. Iterating on a few tracks at a time shortens it instead,
/// since each finds a shape of its own. While no landmarks hold the shape, tracks are therefore
/// used in batches.
class VisualUpdate {
 public:
  /// Takes the frames of the newest clone. With `window_is_full`, uses up all that was seen from
  /// the oldest.
  OdometryStep update(MsckfState& state, std::span<const FeatureTracks> tracks,
                      const FrameSet& frames, bool window_is_full);

  /// Whether too few landmarks hold the path's shape.
  static bool is_batching(const MsckfState& state);

 private:
  struct Candidate {
    std::int64_t id = 0;
    bool is_alive = false;
    bool is_stereo = false;
    features::Triangulation point;
    PointMeasurement rows;
    std::vector<CloneObservation> observations;

    /// The rows that do not depend on the point, with unit noise.
    Measurement constraint(double sigma_px) const;
  };

  void update_landmarks(MsckfState& state, OdometryStep& step);
  std::vector<Candidate> take_finished_tracks(const MsckfState& state, bool window_is_full,
                                              OdometryStep& step);
  Measurement stack_constraints(std::span<const Candidate> candidates) const;
  /// The iterated EKF: while the update would change the shape of the clones' path, measures the
  /// tracks again at the state x_i that it leads to, as r = r(x_i) + H(x_i) (x_i - x).
  void relinearise(const MsckfState& state, std::vector<Candidate>& candidates) const;
  void update_from_tracks(MsckfState& state, std::vector<Candidate> candidates,
                          OdometryStep& step) const;
  bool has_ended(Stamp last_seen) const { return last_seen < std::ranges::min(last_frames_); }
  void record_noise(const Candidate& candidate);
  double sigma_px() const { return feature_sigma_px(noise_px_); }

  std::map<std::int64_t, std::vector<CloneObservation>> open_;
  std::vector<Stamp> last_frames_;  ///< For each camera, the clone of its latest frame.
  std::deque<double> recent_noise_;
  Stamp used_until_ = 0;  ///< The last clone whose tracks a batch has taken.
  double noise_px_ = 1;
};

}  // namespace boresight::vio
