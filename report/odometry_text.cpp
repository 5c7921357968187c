#include "report/odometry_text.h"

#include <fmt/core.h>

namespace boresight {

std::string trajectory_error_text(const TrajectoryErrors& errors) {
  return fmt::format(
      "ATE {:.6f} m, {:.3f} degrees RMS ({} poses, alignment {}); distance travelled off by "
      "{:+.2f} %, the end by {:.3f} m",
      errors.position_rmse, to_degrees(errors.rotation_rmse), errors.poses.size(),
      to_string(errors.alignment),
      errors.distance > 0 ? 100 * (errors.estimated_distance / errors.distance - 1) : 0,
      errors.end_error);
}

std::string odometry_text(const Validation& validation) {
  const Odometry& run = validation.as_given;
  if (run.trajectory.poses.empty()) return "The odometry gave no trajectory.";
  const InnovationEvidence fit = innovation_evidence(run);
  std::string text = fmt::format(
      "Odometry: {:.1f} m in {:.1f} s, from a start {}; feature error {:.2f} px, {:.0f} % accepted",
      distance_travelled(run.trajectory),
      to_seconds(run.trajectory.poses.back().stamp - run.start->stamp),
      run.start->at_rest ? "at rest" : "in motion", fit.noise_px, 100 * fit.accepted);
  return text + '\n' +
         (validation.errors ? trajectory_error_text(*validation.errors)
                            : fmt::format("No ground truth. It ends {:.3f} m from where it began.",
                                          start_to_end_gap(run.trajectory)));
}

}  // namespace boresight
