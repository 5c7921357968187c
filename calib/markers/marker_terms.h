#pragma once

#include <memory>
#include <optional>

#include "calib/cameras/rig_links.h"
#include "calib/markers/marker_model.h"
#include "calib/trajectory/joint_solver.h"

namespace boresight::calib {

// A marker's poses in either solver. A model must outlive its term.

/// For a rig with an IMU, from the first trajectory.
std::optional<MarkerModel> start_marker(const PoseTrack& given, const Trajectory& trajectory,
                                        Findings& findings);
std::unique_ptr<Term> trajectory_term(MarkerModel& marker);

/// For linked cameras alone. Views of a symmetric board are renumbered to agree with the poses.
std::optional<MarkerModel> start_marker(const PoseTrack& given, std::span<CameraState> cameras,
                                        const RigLinks& links,
                                        std::span<const targets::BoardSymmetry> symmetries,
                                        Findings& findings);
std::unique_ptr<BundleTerm> bundle_term(MarkerModel& marker, bool is_timed);

}  // namespace boresight::calib
