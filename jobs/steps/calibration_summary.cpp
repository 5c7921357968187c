#include "jobs/steps/calibration_summary.h"

#include <nlohmann/json.hpp>

#include "jobs/steps/json_values.h"

namespace boresight::jobs {
namespace {

Json pose_sigma_details(const VecX& sigmas, const Rig& rig) {
  return {{"rotation_deg", json_list(to_degrees(1) * sigmas.head<3>())},
          {std::string("translation_") + rig.small_unit(), json_list(1e3 * sigmas.tail<3>())}};
}

Json sigma_details(const Calibration& calibration, std::size_t index) {
  const Covariance& covariance = calibration.covariance;
  const Lens& lens = calibration.rig.cameras[index].lens;
  const auto pose = covariance.sigmas(parameter_names::pose(index));
  Json sigma = pose ? pose_sigma_details(*pose, calibration.rig) : Json::object();
  if (const auto timeshift = covariance.sigmas(parameter_names::timeshift(index)))
    sigma["timeshift_ms"] = 1e3 * (*timeshift)[0];
  if (const auto delay = covariance.sigmas(parameter_names::line_delay(index)))
    sigma["line_delay_s"] = (*delay)[0];
  if (const auto drift = covariance.sigmas(parameter_names::clock_drift(index)))
    sigma["clock_drift_ppm"] = 1e6 * (*drift)[0];
  if (const auto values = covariance.sigmas(parameter_names::lens(index, lens))) {
    for (int i = 0; i < lens.readable_size(); ++i)
      sigma["lens"][std::string(lens.parameter_names()[i])] = (*values)[i];
  }
  return sigma;
}

Json camera_details(const calib::CalibrationResult& result, std::size_t index) {
  const Camera& camera = result.calibration.rig.cameras[index];
  const calib::CameraFit& fit = result.cameras[index];
  Json details{{"name", camera.name},    {"model", camera.lens.model()},
               {"frames", fit.frames},   {"frames_detected", fit.frames_detected},
               {"corners", fit.corners}, {"outliers", fit.outliers},
               {"rms_px", fit.rms_px},   {"sigma", sigma_details(result.calibration, index)}};
  if (camera.line_delay != 0) details["line_delay_s"] = camera.line_delay;
  if (camera.clock_drift != 0) details["clock_drift_ppm"] = -1e6 * camera.clock_drift;
  for (const calib::ModelScore& score : fit.candidates) {
    details["held_out_rms_px"][score.model] =
        score.held_out_rms_px ? Json(*score.held_out_rms_px) : Json();
  }
  return details;
}

Json imu_details(const Imu& imu, const calib::ImuFit& fit) {
  return {{"name", imu.name},
          {"samples", fit.samples.size()},
          {"gyro_rms_rad_s", fit.gyro_rms},
          {"accel_rms_m_s2", fit.accel_rms},
          {"noise_seen",
           {{"gyroscope_noise_density", fit.noise_seen.gyro_density},
            {"gyroscope_random_walk", fit.noise_seen.gyro_walk},
            {"accelerometer_noise_density", fit.noise_seen.accel_density},
            {"accelerometer_random_walk", fit.noise_seen.accel_walk},
            {"update_rate", fit.noise_seen.rate_hz}}}};
}

Json marker_details(const calib::CalibrationResult& result, std::size_t index) {
  const Calibration& calibration = result.calibration;
  const Marker& marker = calibration.rig.markers[index];
  const calib::MarkerFit& fit = result.markers[index];
  const auto [T_cam_marker, covariance] = calibration.marker_in_first_camera(index);
  Json sigma = pose_sigma_details(covariance.diagonal().cwiseSqrt(), calibration.rig);
  if (const auto seconds = calibration.covariance.sigmas(parameter_names::marker_timeshift(index)))
    sigma["timeshift_ms"] = 1e3 * (*seconds)[0];
  if (const auto share = calibration.covariance.sigmas(parameter_names::marker_scale(index)))
    sigma["scale"] = (*share)[0];
  Json details{{"name", marker.name},
               {"T_cam0_marker", json_rows(T_cam_marker.matrix())},
               {"timeshift_ms", 1e3 * marker.timeshift},
               {"scale", marker.scale},
               {"poses", fit.poses},
               {"outliers", fit.outliers},
               {"inverted", marker.reading.is_inverted},
               {"units_per_m", marker.reading.units_per_metre},
               {"noise",
                {{"rotation_deg", to_degrees(fit.sigma_rotation)},
                 {"translation_mm", 1e3 * fit.sigma_position}}},
               {"sigma", sigma}};
  if (marker.drifts)
    details["turn_scale"] = fit.turn_scale;
  else
    details.update(
        {{"T_world_board", json_rows(fit.T_world_board.matrix())}, {"rms_px", fit.rms_px}});
  return details;
}

Json board_details(const calib::BoardPlace& board, const Rig& rig) {
  Json details{{"board", board.description}, {"views", board.views}};
  if (!board.T_world_board) return details;
  details.update({{"T_world_board", json_rows(board.T_world_board->matrix())},
                  {"scale", board.scale},
                  {"sigma", pose_sigma_details(board.sigmas.head<6>(), rig)}});
  details["sigma"]["scale"] = board.sigmas[6];
  return details;
}

Json recording_details(const calib::RecordingFit& recording) {
  Json details{{"name", recording.name}, {"used", recording.is_used}};
  const Rig& rig = recording.calibration.rig;
  if (!rig.cameras.empty())
    details.update({{"frames_detected", recording.views}, {"rms_px", recording.rms_px}});
  for (std::size_t i = 0; i < rig.cameras.size(); ++i)
    details["cameras"].push_back(
        {{"name", rig.cameras[i].name}, {"sigma", sigma_details(recording.calibration, i)}});
  return details;
}

}  // namespace

Json calibration_details(const calib::CalibrationResult& result) {
  const Rig& rig = result.calibration.rig;
  Json details{{"source", calib::kSourceNames[static_cast<std::size_t>(result.source)]},
               {"length_unit", rig.is_metric ? "m" : "none"}};
  for (std::size_t i = 0; i < result.cameras.size(); ++i)
    details["cameras"].push_back(camera_details(result, i));
  for (std::size_t i = 0; i < result.markers.size(); ++i)
    details["poses"].push_back(marker_details(result, i));
  for (std::size_t i = 0; result.boards.size() > 1 && i < result.boards.size(); ++i)
    details["boards"].push_back(board_details(result.boards[i], rig));
  for (const calib::RecordingFit& recording : result.recordings)
    details["recordings"].push_back(recording_details(recording));
  if (result.board_scale)
    details["board_scale"] = {{"value", result.board_scale->value},
                              {"sigma", result.board_scale->sigma}};
  if (result.board)
    details[std::string("board_shape_") + rig.small_unit()] = {
        {"out_of_plane", 1e3 * result.board->out_of_plane},
        {"in_plane", 1e3 * result.board->in_plane}};
  for (std::size_t i = 0; i < result.imus.size(); ++i) {
    const Imu& imu = result.calibration.rig.imus[i];
    Json& entry = details["imus"].emplace_back(imu_details(imu, result.imus[i]));
    if (!imu.intrinsics.is_ideal())
      entry.update({{"gyro_matrix", json_rows(imu.intrinsics.gyro_matrix)},
                    {"accel_matrix", json_rows(imu.intrinsics.accel_matrix)},
                    {"g_sensitivity", json_rows(imu.intrinsics.g_sensitivity)}});
    const Covariance& covariance = result.calibration.covariance;
    if (const auto pose = covariance.sigmas(parameter_names::imu_pose(i))) {
      entry["sigma"] = pose_sigma_details(*pose, result.calibration.rig);
      entry["sigma"]["timeshift_ms"] =
          1e3 * covariance.sigmas(parameter_names::imu_timeshift(i)).value()[0];
    }
  }
  return details;
}

Json change_details(std::span<const ParameterChange> changes, std::size_t sensor, bool of_imu) {
  Json details = Json::object();
  for (const ParameterChange& change : changes) {
    if (change.sensor != sensor || is_of_imu(change.quantity) != of_imu) continue;
    const QuantityName& name = name_of(change.quantity);
    details[std::string(name.key)] = {{"size", change.size()},
                                      {"sigma", change.joint_sigma()},
                                      {"change", json_list(change.change)},
                                      {"unit", name.unit}};
  }
  return details;
}

Json lens_difference_details(const LensDifference& difference) {
  return {{"lens_px", difference.direct_rms_px},
          {"lens_after_rotation_px", difference.after_rotation_rms_px},
          {"implied_rotation_deg", to_degrees(difference.implied_rotation.norm())}};
}

}  // namespace boresight::jobs
