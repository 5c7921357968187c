// The configuration of OKVIS2. Its parser needs every key, and tells integers from reals.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "core/catalogue/formats.h"
#include "io/calibrations/shared/okvis_sensors.h"

namespace boresight::io {
namespace {

constexpr std::string_view kOkvis2CameraSettings = R"(  timestamp_tolerance: 0.004
  # The calibration is trusted.
  online_calibration:
    do_extrinsics: false
    do_extrinsics_final_ba: false
    sigma_r: 0.002
    sigma_alpha: 0.005
    sigma_r_final_ba: 0.002
    sigma_alpha_final_ba: 0.005
)";

constexpr std::string_view kOkvis2Settings = R"(
frontend_parameters:
  detection_threshold: 36.0
  absolute_threshold: 80.0
  matching_threshold: 60.0
  octaves: 0
  max_num_keypoints: 600
  keyframe_overlap: 0.58
  use_cnn: false
  parallelise_detection: true
  num_matching_threads: 2

estimator_parameters:
  num_keyframes: 6
  num_loop_closure_frames: 4
  num_imu_frames: 3
  do_loop_closures: true
  do_final_ba: false
  enforce_realtime: false
  realtime_min_iterations: 3
  realtime_max_iterations: 12
  realtime_time_limit: 0.04
  realtime_num_threads: 2
  full_graph_iterations: 20
  full_graph_num_threads: 2
  p_dbow: 0.4
  drift_percentage_heuristic: 1.35

output_parameters:
  display_matches: false
  display_overhead: false
)";

std::vector<NamedFile> write_okvis2(const Calibration& calibration, Findings& findings) {
  const Rig& rig = calibration.rig;
  if (const double shift = rig.cameras.front().timeshift; shift != 0) {
    findings.push_back(
        {rules::kEstimatorCaveat, Severity::kInfo,
         fmt::format("Older versions of OKVIS2 (smartroboticslab's) ignore image_delay, which is "
                     "{:+.3f} ms.",
                     -1e3 * shift),
         "Use ethz-mrl's version, or subtract image_delay from the images' stamps."});
  }
  std::vector<int> places(rig.cameras.size());
  std::iota(places.begin(), places.end(), 0);
  return {{"okvis2.yaml",
           fmt::format(
               "{}\ncamera_parameters:\n  image_delay: {}\n  sync_cameras: [{}]\n{}\n"
               "imu_parameters:\n  use: true\n{}  g0: [0.0, 0.0, 0.0]\n  s_a: [1.0, 1.0, 1.0]\n{}",
               okvis_cameras_yaml(rig, "    camera_type: gray\n    slam_use: okvis\n"),
               okvis_image_delay(rig), fmt::join(places, ", "), kOkvis2CameraSettings,
               okvis_imu_yaml(rig.imus.front()), kOkvis2Settings)}};
}

Calibration read_okvis2(CalibrationSource& source) {
  const YamlNode top = source.yaml();
  return {read_okvis_rig(top["cameras"], top["imu_parameters"],
                         top["camera_parameters"]["image_delay"], source)};
}

bool is_okvis2(std::string_view text) {
  return has_yaml_key(text, "imu_parameters") && has_yaml_key(text, "cameras");
}

}  // namespace

extern const CalibrationFormat kOkvis2Format{
    "okvis2", "OKVIS2's configuration", kOkvisLimits, is_okvis2, read_okvis2, write_okvis2};

}  // namespace boresight::io
