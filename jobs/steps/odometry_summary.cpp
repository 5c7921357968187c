#include "jobs/steps/odometry_summary.h"

#include <nlohmann/json.hpp>

#include "jobs/steps/calibration_summary.h"

namespace boresight::jobs {

namespace {

Json span_details(const vio::Validation& validation, std::span<const vio::TimeSpan> spans) {
  Json list = Json::array();
  for (const vio::TimeSpan& span : spans)
    list.push_back({validation.time_of(span.from), validation.time_of(span.to)});
  return list;
}

Json loss_details(const vio::Validation& validation) {
  Json list = Json::array();
  for (const vio::TrackingLoss& loss : validation.as_given.losses) {
    list.push_back({{"at_s", validation.time_of(loss.stamp)}, {"after_gap", loss.excused}});
    if (loss.restarted) list.back()["restarted_s"] = validation.time_of(*loss.restarted);
  }
  return list;
}

Json refit_details(const RefitEvidence& refit, std::size_t camera) {
  const RefitEvidence::CameraFit& fit = refit.cameras[camera];
  const Camera& found = refit.refined.value().rig.cameras[camera];
  return {{"observations", fit.observations},
          {"rms_px", fit.rms_px},
          {"outlier_fraction", fit.outliers},
          {"lens_misfit_px", fit.lens_misfit_px},
          {"lens_misfit_sigma_px", fit.lens_misfit_sigma_px},
          {"readout_ms", 1e3 * found.line_delay * found.size.height}};
}

Json closure_details(const vio::Validation& validation) {
  const vio::LoopClosure& closure = *validation.closure;
  const auto time = [&](std::size_t pose) {
    return validation.time_of(closure.trajectory.poses[pose].stamp);
  };
  Json details{
      {"loops", Json::array()}, {"relocalised_s", Json::array()}, {"loop_scale", closure.scale}};
  for (const vio::Loop& loop : closure.loops) {
    details["loops"].push_back({{"from_s", time(loop.earlier)},
                                {"to_s", time(loop.later)},
                                {"gap_m", loop.gap},
                                {"gap_deg", to_degrees(loop.angle)},
                                {"path_m", loop.path},
                                {"matches", loop.matches},
                                {"after_loss", loop.after_loss}});
  }
  for (const vio::Loop& loop : closure.relocalisations)
    details["relocalised_s"].push_back(time(loop.later));
  if (const auto drift = closure.drift()) details["loop_drift_percent"] = 100 * drift->share;
  if (validation.open_ate) details["ate_without_loops_m"] = *validation.open_ate;
  return details;
}

}  // namespace

Json trajectory_error_details(const vio::TrajectoryErrors& errors) {
  Json details{{"ate_m", errors.position_rmse},
               {"ate_max_m", errors.position_max},
               {"ate_deg", to_degrees(errors.rotation_rmse)},
               {"alignment", to_string(errors.alignment)},
               {"scale", errors.scale},
               {"matched_poses", errors.poses.size()},
               {"true_distance_m", errors.distance},
               {"distance_error_percent", errors.distance_error_percent()},
               {"end_error_m", errors.end_error},
               {"segments", Json::array()}};
  for (const vio::SegmentError& segment : errors.segments) {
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

Json validation_details(const vio::Validation& validation) {
  const vio::Odometry& run = validation.as_given;
  const std::vector<StampedPose>& poses = run.trajectory.poses;
  const vio::InnovationEvidence fit = vio::innovation_evidence(run);
  Json details{
      {"start", !run.initial           ? "never"
                : run.initial->at_rest ? "at rest"
                                       : "in motion"},
      {"diverged", run.divergence || (!run.losses.empty() && !run.losses.back().restarted)},
      {"losses", loss_details(validation)},
      {"poses", poses.size()},
      {"span_s", poses.empty() ? 0 : to_seconds(poses.back().stamp - poses.front().stamp)},
      {"distance_m", vio::distance_travelled(validation.trajectory())},
      {"start_to_end_m", vio::start_to_end_gap(validation.trajectory())},
      {"noise_px", fit.noise_px},
      {"accepted_fraction", fit.accepted},
      {"no_vision_s", span_details(validation, validation.integrity.unaided)}};
  if (run.initial) details["start_s"] = validation.time_of(run.initial->stamp);
  if (validation.closure) details.update(closure_details(validation));
  if (validation.errors) details.update(trajectory_error_details(*validation.errors));
  for (std::size_t i = 0; i < validation.tracks.size(); ++i) {
    const Camera& camera = validation.given.rig.cameras[i];
    const vio::TrackEvidence& tracks = validation.tracks[i];
    Json entry{{"name", camera.name},
               {"model", camera.lens.model()},
               {"frames", tracks.frames},
               {"features", tracks.features},
               {"track_survival", tracks.survival},
               {"track_s", tracks.track_seconds},
               {"changes", change_details(validation.refit.changes, i)}};
    if (run.initial && i < validation.integrity.blind.size())
      entry["blind_s"] = span_details(validation, validation.integrity.blind[i]);
    if (validation.refit.refined) entry["refit"] = refit_details(validation.refit, i);
    if (validation.epipolar_px[i]) entry["epipolar_px"] = *validation.epipolar_px[i];
    details["cameras"].push_back(entry);
  }
  return details;
}

}  // namespace boresight::jobs
