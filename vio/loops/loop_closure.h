#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include <utility>
#include "vio/loops/place_index.h"
#include "vio/loops/relocalise.h"
#include "vio/shared/odometry.h"

namespace boresight::vio {

/// A return to a place. What the odometry had gathered in between is its drift.
/// Its pose is the later one, as the earlier place's points have it.
struct Loop : Relocalisation {
  std::size_t earlier = 0;  ///< Indices of the trajectory's poses.
  std::size_t later = 0;
  double gap = 0;           ///< Metres from the odometry's own position,
  double angle = 0;         ///< and radians from its orientation.
  double path = 0;          ///< Metres travelled in between.
  bool after_loss = false;  ///< Tracking was lost in between, so the gap says nothing of drift.
};

struct LoopClosure {
  std::vector<Loop> loops;  ///< In order of their later ends.
  PoseTrack trajectory;     ///< With the loops closed. It has the odometry's stamps.
  double scale = 1;         ///< By which the IMU then asked for one camera's path to grow.

  /// Medians over the loops with no loss of tracking; nothing if there are none.
  struct Drift {
    double gap = 0;
    double path = 0;
    double share = 0;  ///< Of gap in path.
  };
  std::optional<Drift> drift() const;
  /// The first loop after each loss of tracking that reaches back to before it.
  std::vector<Loop> relocalisations;
};

/// Closes the loops of any number of trajectories through one recording.
class LoopCloser {
 public:
  /// The input and the places must outlive it. `batch` is run_batch()'s result, if that is at hand.
  LoopCloser(const OdometryInput& input, std::span<const Place> places,
             std::optional<Odometry> batch = {})
      : input_(input), places_(places), index_(places), batch_(std::move(batch)) {}

  LoopClosure close(const Odometry& odometry, const Progress& progress = {});

 private:
  const OdometryInput& input_;
  std::span<const Place> places_;
  PlaceIndex index_;
  std::optional<Odometry> batch_;
};

}  // namespace boresight::vio
