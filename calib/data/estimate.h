#pragma once

#include "calib/data/input.h"
#include "calib/data/result.h"
#include "math/linear/dense.h"
#include "math/solver/resampling.h"

namespace boresight::calib {

/// In a Posterior, but no part of a calibration.
inline constexpr const char* kScaleErrorName = "world.scale_error";

/// Likewise: the step of a board's pose in the world, and the logarithm of its scale.
inline std::vector<std::string> board_names(std::size_t board) {
  std::vector<std::string> names;
  for (const char* part : {"rx", "ry", "rz", "x", "y", "z", "scale"})
    names.push_back("world.board" + std::to_string(board) + '.' + part);
  return names;
}

/// What a solver knows of its own solution, in the order of the covariance's names.
struct Posterior {
  bool converged = false;
  /// The inverse of the normal matrix: it holds if the model is right and the noise is white.
  Covariance covariance;
  /// Errors that no residual shows, each a column of one sigma. The first is the step from the
  /// solution to the minimum, which differ where a term was held at zero.
  MatX unseen_errors;
  TimeBlocks by_time;  ///< In the solver's own parameters,
  MatX to_named;       ///< whose step this takes to that of the named ones.

  /// Marginalises these parameters.
  void forget(std::span<const std::string> dropped) {
    std::vector<std::string> kept = covariance.names;
    for (const std::string& name : dropped) std::erase(kept, name);
    const MatX keep = covariance.selector(kept);
    covariance = {kept, covariance.block(kept)};
    unseen_errors = product(keep, unseen_errors);
    to_named = product(keep, to_named);
  }

  /// From a covariance of the solver's own parameters.
  Covariance named(const MatX& own) const {
    const MatX mapped = product(product(to_named, own), to_named.transpose());
    return {covariance.names, 0.5 * (mapped + mapped.transpose())};
  }
};

/// How cameras with no IMU were paired in time.
struct Pairing {
  double interpolated = 0;  ///< The most seconds by which a view was moved along its motion.
  double largest_lag = 0;   ///< The most seconds that remain between the views of a frameset.
  std::size_t shared = 0;   ///< Framesets in which more than one camera saw the board,
  std::size_t split = 0;    ///< and of those, the ones in which they disagree on its pose.
  /// If each view was given a time of its own: by how many seconds, on average, each camera is
  /// exposed after the first, and the RMS of a view about that.
  std::vector<double> lags;
  double jitter = 0;
};

/// How much of the recording the trajectory and the first IMU cover.
struct Continuity {
  double duration = 0;  ///< Seconds, in all of the trajectory's pieces.
  std::size_t pieces = 0;
  std::size_t readings = 0;
  std::size_t saturated = 0;  ///< Readings at the end of the sensor's range.
  std::size_t bridged = 0;    ///< Readings that were missing, and interpolated.
  std::size_t long_gaps = 0;
  double filmed = 0;    ///< Seconds from the first view to the last,
  double with_imu = 0;  ///< and the part of them between the IMU's first and last samples.
};

/// What a scene offered, and what its features say of the lenses.
struct SceneSummary {
  /// Of the median landmark: how far its views move it against the far distance, in sigmas of a
  /// feature, and its distance.
  double parallax_sigmas = 0;
  double distance = 0;
  /// For each camera: how far a richer lens model moves the features, in pixels RMS, and its sigma.
  std::vector<Vec2> lens_misfits_px;
};

/// The solvers' answer, before anything is made of it.
struct Estimate {
  /// With no covariance yet, and only the findings on what was mended in the input or left out.
  CalibrationResult fit;
  Posterior posterior;
  Pairing pairing;
  Continuity continuity;
  double timeshift_wander = 0;  ///< Seconds RMS about the mean, if the time shift varies.
  double filter_spread = 0;     ///< The part of that which is the IMU's filter, and is not mended.
  std::string size_key;         ///< The target file's key for the board's size,
  double stated_size = 0;       ///< and its value.
  std::optional<SceneSummary> scene{};  ///< If there was no board.
  /// If nothing gave the rig a size: the length, as the solver has it, that is to count as 1.
  std::optional<double> unit{};
  std::vector<Height> heights{};  ///< As they were given.

  /// About how long the solver's unit of length is, as far as odometry tells.
  double unit_in_metres() const {
    const std::optional<std::size_t> base = fit.calibration.rig.find_marker(true);
    return base && unit ? fit.calibration.rig.markers[*base].scale : 1;
  }
};

}  // namespace boresight::calib
