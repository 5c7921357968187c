#include "jobs/odometry_summary.h"

#include <nlohmann/json.hpp>

#include "jobs/calibration_summary.h"

namespace boresight {

Json trajectory_error_details(const TrajectoryErrors& errors) {
  Json details{{"ate_m", errors.position_rmse},
               {"ate_max_m", errors.position_max},
               {"ate_deg", to_degrees(errors.rotation_rmse)},
               {"alignment", to_string(errors.alignment)},
               {"scale", errors.scale},
               {"matched_poses", errors.poses.size()},
               {"true_distance_m", errors.distance},
               {"distance_error_percent", 100 * (errors.estimated_distance / errors.distance - 1)},
               {"end_error_m", errors.end_error},
               {"segments", Json::array()}};
  for (const SegmentError& segment : errors.segments) {
    details["segments"].push_back({{"length_m", segment.length},
                                   {"rpe_m", segment.translation},
                                   {"rpe_deg", to_degrees(segment.rotation)},
                                   {"count", segment.count}});
  }
  if (errors.consistency)
    details["nees"] = {{"rotation", errors.consistency->rotation_nees},
                       {"position", errors.consistency->position_nees}};
  return details;
}

Json validation_details(const Validation& validation) {
  const Odometry& run = validation.as_given;
  const std::vector<StampedPose>& poses = run.trajectory.poses;
  const InnovationEvidence fit = innovation_evidence(run);
  Json details{{"start", !run.start           ? "never"
                         : run.start->at_rest ? "at rest"
                                              : "in motion"},
               {"diverged", run.divergence.has_value()},
               {"poses", poses.size()},
               {"span_s", poses.empty() ? 0 : to_seconds(poses.back().stamp - poses.front().stamp)},
               {"distance_m", distance_travelled(run.trajectory)},
               {"start_to_end_m", start_to_end_gap(run.trajectory)},
               {"noise_px", fit.noise_px},
               {"accepted_fraction", fit.accepted}};
  if (validation.errors) details.update(trajectory_error_details(*validation.errors));
  for (std::size_t i = 0; i < validation.tracks.size(); ++i) {
    const Camera& camera = validation.given.rig.cameras[i];
    const TrackEvidence& tracks = validation.tracks[i];
    Json entry{{"name", camera.name},
               {"model", camera.lens.model()},
               {"frames", tracks.frames},
               {"features", tracks.features},
               {"track_survival", tracks.survival},
               {"track_s", tracks.track_seconds},
               {"changes", change_details(validation.changes, i)}};
    if (validation.epipolar_px[i]) entry["epipolar_px"] = *validation.epipolar_px[i];
    details["cameras"].push_back(entry);
  }
  return details;
}

}  // namespace boresight
