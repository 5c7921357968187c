#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "calib/cameras/rig_links.h"
#include "calib/markers/marker_model.h"
#include "calib/markers/odometry_model.h"
#include "calib/trajectory/joint_solver.h"

namespace boresight::calib {

/// The input's poses and odometry, in either solver. Those that are not of the rig's motion are a
/// finding, and are left out. It must stay in place while its terms are used.
class RigMarkers {
 public:
  /// From the first trajectory. Without `has_unit` its lengths are arbitrary. Where no IMU shapes
  /// it, it holds only at the `moments` of the views, which must then be given in order.
  RigMarkers(const CalibrationInput& input, const Trajectory& trajectory, bool has_unit,
             Findings& findings, std::vector<Stamp> moments = {});
  /// For linked cameras alone. Views of a symmetric board are renumbered to agree with the poses.
  RigMarkers(const CalibrationInput& input, std::span<CameraState> cameras, const RigLinks& links,
             Findings& findings);

  std::vector<std::unique_ptr<Term>> trajectory_terms();
  /// Null if there is nothing to add.
  std::unique_ptr<BundleTerm> bundle_term();

  /// For a result that has its cameras' poses and time shifts.
  void report(std::span<const CameraState> cameras, CalibrationResult& fit) const;

 private:
  std::vector<Stamp> moments_;
  std::optional<MarkerModel> marker_;
  std::optional<OdometryModel> odometry_;
};

}  // namespace boresight::calib
